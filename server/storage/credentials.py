"""Every secret that lets something in, but for passwords. Each is random, and only its hash is kept."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from sqlalchemy import ColumnElement, Connection, Executable, bindparam, delete, insert, or_, select, update

from server.storage.schema import credentials, patients, users

_CODE_LETTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"  # None that is easily taken for another

_c = credentials.c
_UNEXPIRED = (
    select(_c.hash, _c.kind, _c.created, _c.expires, _c.username, users.c.role, patients.c.id)
    .select_from(credentials.outerjoin(users).outerjoin(patients))
    .where(or_(_c.expires.is_(None), _c.expires > bindparam("now")))
    .order_by(_c.created)
)
_BY_HASH = _UNEXPIRED.where(_c.hash == bindparam("hash"))  # Built once: every request runs it.


class Kind(StrEnum):
    SESSION = "session"
    API_TOKEN = "api_token"
    PHONE = "phone"
    GATEWAY = "gateway"
    PHONE_LINK = "phone_link"
    PHONE_CODE = "phone_code"
    GATEWAY_CODE = "gateway_code"


LIFETIMES = {
    Kind.SESSION: timedelta(minutes=30),  # Since its last use
    Kind.API_TOKEN: timedelta(days=90),
    Kind.PHONE: timedelta(days=180),  # Since its last use
    Kind.PHONE_LINK: timedelta(days=7),
    Kind.PHONE_CODE: timedelta(days=7),
    Kind.GATEWAY_CODE: timedelta(days=7),
}
# Groups of four letters, for those that are typed: 59 bits for a carer, and 39, with a throttle, for an unsteady hand
_GROUPS = {Kind.GATEWAY_CODE: 3, Kind.PHONE_CODE: 2}


@dataclass(frozen=True)
class Credential:
    hash: str
    kind: Kind
    created: datetime
    expires: datetime | None
    username: str | None
    role: str | None
    patient_id: str | None

    @property
    def label(self) -> str:
        """Enough to tell it from the others, on a page or in the audit log."""
        return self.hash[:12]


def hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue(connection: Connection, kind: Kind, *, username: str | None = None, patient: int | None = None) -> str:
    now = datetime.now(UTC)
    secret = secrets.token_urlsafe(32)
    if kind in _GROUPS:
        secret = "-".join("".join(secrets.choice(_CODE_LETTERS) for _ in range(4)) for _ in range(_GROUPS[kind]))
    expires = now + LIFETIMES[kind] if kind in LIFETIMES else None
    connection.execute(delete(credentials).where(credentials.c.expires < now))
    row = {"kind": kind.value, "username": username, "patient": patient, "created": now, "expires": expires}
    connection.execute(insert(credentials).values(hash=_hash_for(kind, secret), **row))
    return secret


def find(connection: Connection, secret: str, *kinds: Kind) -> Credential | None:
    found = _found(connection, _BY_HASH, hash=_hash_for(kinds[0], secret))
    return next((credential for credential in found if credential.kind in kinds), None)


def spend(connection: Connection, secret: str, kind: Kind) -> Credential | None:
    """Of two callers at once, only the one whose DELETE finds the row gets it."""
    credential = find(connection, secret, kind)
    return credential if credential and revoke(connection, credential) else None


def of_patient(connection: Connection, patient: int) -> list[Credential]:
    return _where(connection, credentials.c.patient == patient)


def of_user(connection: Connection, username: str) -> list[Credential]:
    return _where(connection, credentials.c.username == username)


def extend(connection: Connection, credential: Credential, until: datetime) -> None:
    connection.execute(update(credentials).where(credentials.c.hash == credential.hash).values(expires=until))


def revoke(connection: Connection, credential: Credential) -> bool:
    return connection.execute(delete(credentials).where(credentials.c.hash == credential.hash)).rowcount == 1


def _hash_for(kind: Kind, secret: str) -> str:
    return hashed("".join(filter(str.isalnum, secret.upper())) if kind in _GROUPS else secret)


def _where(connection: Connection, condition: ColumnElement[bool]) -> list[Credential]:
    return _found(connection, _UNEXPIRED.where(condition))


def _found(connection: Connection, query: Executable, **values: str) -> list[Credential]:
    rows = connection.execute(query, {"now": datetime.now(UTC), **values})
    return [Credential(row[0], Kind(row[1]), *row[2:]) for row in rows]
