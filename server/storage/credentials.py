"""The random secrets that let something in: sessions, tokens, links and codes. Only their hashes are kept."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from sqlalchemy import ColumnElement, Connection, Executable, bindparam, delete, insert, or_, select, update

from server.storage import care
from server.storage.database import upsert
from server.storage.schema import credentials, patients, phone_secrets, users

_CODE_LETTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"  # None that is easily taken for another
_LABEL_LENGTH = 12

_c = credentials.c
_UNEXPIRED = (
    select(_c.hash, _c.kind, _c.created, _c.expires, _c.username, users.c.role, patients.c.id)
    .add_columns(_c.printout, _c.device, _c.last_used, _c.method, _c.made_by, _c.patient)
    .select_from(credentials.outerjoin(users).outerjoin(patients))
    .where(or_(_c.expires.is_(None), _c.expires > bindparam("now")))
    .where(users.c.disabled.is_not(True))
    .order_by(_c.created)
)
_BY_HASH = _UNEXPIRED.where(_c.hash == bindparam("hash"))  # Built once: every request runs it.


class Kind(StrEnum):
    """What a secret is for. It works as nothing else."""

    SESSION = "session"
    API_TOKEN = "api_token"
    PHONE = "phone"
    GATEWAY = "gateway"
    PHONE_LINK = "phone_link"
    PHONE_CODE = "phone_code"
    GATEWAY_CODE = "gateway_code"
    HALF_SIGNED_IN = "half_signed_in"  # The password was right, and a second factor is due.
    RECOVERY_CODE = "recovery_code"
    INVITATION = "invitation"
    RESET_LINK = "reset_link"
    PROVIDER_LINK = "provider_link"


class Method(StrEnum):
    """How a session was signed in."""

    PASSWORD = "password"
    PASSWORD_AND_CODE = "password_and_code"
    PASSWORD_AND_RECOVERY_CODE = "password_and_recovery_code"
    PROVIDER = "provider"


OF_PHONES = {Kind.PHONE, Kind.PHONE_LINK, Kind.PHONE_CODE}
USERS_LINKS = (Kind.INVITATION, Kind.RESET_LINK, Kind.PROVIDER_LINK)
DEVICES_CODES = (Kind.PHONE_LINK, Kind.PHONE_CODE, Kind.GATEWAY_CODE)
LIFETIMES = {
    Kind.SESSION: timedelta(minutes=30),  # Since its last use
    Kind.API_TOKEN: timedelta(days=90),
    Kind.PHONE: timedelta(days=180),  # Since its last use
    Kind.PHONE_LINK: timedelta(days=7),
    Kind.PHONE_CODE: timedelta(days=7),
    Kind.GATEWAY_CODE: timedelta(days=7),
    Kind.HALF_SIGNED_IN: timedelta(minutes=15),  # Time enough to install an app
    Kind.INVITATION: timedelta(days=7),
    Kind.RESET_LINK: timedelta(days=1),
    Kind.PROVIDER_LINK: timedelta(days=7),
}
# Groups of four letters, for those that are typed
_GROUPS = {
    Kind.GATEWAY_CODE: 3,  # 59 bits, for a carer
    Kind.PHONE_CODE: 2,  # 39 bits, with a throttle, for an unsteady hand
    Kind.RECOVERY_CODE: 6,  # 117 bits, since it never expires and its hash is in every backup
}


@dataclass(frozen=True)
class Credential:
    """What is known of a secret: its kind, whose it is, and how long it lasts."""

    hash: str
    kind: Kind
    created: datetime
    expires: datetime | None
    username: str | None
    role: str | None
    patient_id: str | None
    printout: str | None
    device: str | None
    last_used: datetime | None
    method: str | None
    made_by: str | None  # The user who made this link or code, or the one that this device joined by
    patient: int | None

    @property
    def label(self) -> str:
        """Enough to tell it from the others, on a page or in the audit log."""
        return self.hash[:_LABEL_LENGTH]

    @property
    def signed_in_by(self) -> Method:
        """How a session began. Earlier releases had only passwords, and did not record it."""
        return Method(self.method or Method.PASSWORD)


def hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def label_of(token: str) -> str:
    """The label of this token's `Credential`."""
    return hashed(token)[:_LABEL_LENGTH]


def issue(
    connection: Connection,
    kind: Kind,
    *,
    username: str | None = None,
    patient: int | None = None,
    printout: str | None = None,
    method: Method | None = None,
    device: str | None = None,
    made_by: str | None = None,
) -> str:
    """Makes a secret, and stores its hash. Expired ones are cleared away."""
    now = datetime.now(UTC)
    secret = _new_secret(kind)
    secret_hash = _hash_for(kind, secret)
    expires = None
    if kind in LIFETIMES:
        expires = now + LIFETIMES[kind]
    connection.execute(delete(credentials).where(credentials.c.expires < now))
    row = {"kind": kind.value, "username": username, "patient": patient, "created": now, "expires": expires}
    details = {"printout": printout, "method": method, "device": device, "made_by": made_by}
    connection.execute(insert(credentials).values(hash=secret_hash, **row, **details))
    if kind in OF_PHONES:
        _remember_owner(connection, secret_hash, patient)
    return secret


def find(connection: Connection, secret: str, *kinds: Kind) -> Credential | None:
    """The unexpired credential that has this secret, if it is of one of these kinds."""
    for credential in _found(connection, _BY_HASH, hash=_hash_for(kinds[0], secret)):
        if credential.kind in kinds and not _has_outlived_its_maker(connection, credential):
            return credential
    return None


def issued_to(connection: Connection, secret: str, kind: Kind) -> str | None:
    """The id of the patient for whom a phone's link, code or token was made, even if it has since ended."""
    query = select(patients.c.id).join(phone_secrets).where(phone_secrets.c.hash == _hash_for(kind, secret))
    patient_id: str | None = connection.scalar(query)
    return patient_id


def spend(connection: Connection, secret: str, kind: Kind) -> Credential | None:
    """Uses up a single-use secret. Of two callers at once, only the one whose DELETE finds the row gets it."""
    credential = find(connection, secret, kind)
    if credential and revoke(connection, credential):
        return credential
    return None


def of_patient(connection: Connection, patient: int) -> list[Credential]:
    return _where(connection, credentials.c.patient == patient)


def of_user(connection: Connection, username: str, *kinds: Kind) -> list[Credential]:
    return _where(connection, _c.username == username, _c.kind.in_(kinds))


def of_kinds(connection: Connection, *kinds: Kind) -> list[Credential]:
    return _where(connection, _c.kind.in_(kinds))


def extend(connection: Connection, credential: Credential, until: datetime) -> None:
    connection.execute(update(credentials).where(credentials.c.hash == credential.hash).values(expires=until))


def replace_secret(connection: Connection, session: Credential, method: Method) -> str:
    """Gives a session a new secret, and returns it. It is no younger for that."""
    secret = _new_secret(Kind.SESSION)
    renewed = update(credentials).where(_c.hash == session.hash)
    connection.execute(renewed.values(hash=hashed(secret), method=method, offered_key=None, key_offered=None))
    return secret


def offered_key(connection: Connection, secret: str, *, since: datetime) -> str | None:
    """The key for an app that was offered to the sign-in with this secret, unless that was too long ago."""
    key: str | None = connection.scalar(
        select(_c.offered_key).where(_c.hash == hashed(secret), _c.key_offered >= since)
    )
    return key


def offer_key(connection: Connection, secret: str, key: str) -> None:
    found = update(credentials).where(_c.hash == hashed(secret))
    connection.execute(found.values(offered_key=key, key_offered=datetime.now(UTC)))


def note_use(connection: Connection, credential: Credential, time: datetime, device: str) -> None:
    found = update(credentials).where(credentials.c.hash == credential.hash)
    connection.execute(found.values(last_used=time, device=device))


def revoke(connection: Connection, credential: Credential) -> bool:
    return connection.execute(delete(credentials).where(credentials.c.hash == credential.hash)).rowcount == 1


def revoke_of_user(connection: Connection, username: str, *kinds: Kind, but: Credential | None = None) -> None:
    revoked = delete(credentials).where(_c.username == username, _c.kind.in_(kinds))
    if but:
        revoked = revoked.where(_c.hash != but.hash)
    connection.execute(revoked)


def revoke_made_by(connection: Connection, username: str, *kinds: Kind) -> None:
    connection.execute(delete(credentials).where(_c.made_by == username, _c.kind.in_(kinds)))


def _has_outlived_its_maker(connection: Connection, credential: Credential) -> bool:
    """Whether this is an unused code whose maker no longer sees the patient. They could have kept it for themselves."""
    if credential.kind not in DEVICES_CODES or credential.made_by is None or credential.patient is None:
        return False
    return not care.may_see(connection, credential.made_by, credential.patient)


def _new_secret(kind: Kind) -> str:
    if kind not in _GROUPS:
        return secrets.token_urlsafe(32)
    groups = []
    for _ in range(_GROUPS[kind]):
        groups.append("".join(secrets.choice(_CODE_LETTERS) for _ in range(4)))
    return "-".join(groups)


def _remember_owner(connection: Connection, secret_hash: str, patient: int | None) -> None:
    """A short code may come up again after years, and is then the later patient's."""
    row = upsert(connection, phone_secrets).values(hash=secret_hash, patient=patient)
    connection.execute(row.on_conflict_do_update(index_elements=["hash"], set_={"patient": patient}))


def _hash_for(kind: Kind, secret: str) -> str:
    """The hash that is stored. A typed code has the same one in any case, and with any spaces or hyphens."""
    if kind in _GROUPS:
        secret = "".join(filter(str.isalnum, secret.upper()))
    return hashed(secret)


def _where(connection: Connection, *conditions: ColumnElement[bool]) -> list[Credential]:
    return _found(connection, _UNEXPIRED.where(*conditions))


def _found(connection: Connection, query: Executable, **values: str) -> list[Credential]:
    rows = connection.execute(query, {"now": datetime.now(UTC), **values})
    return [Credential(row[0], Kind(row[1]), *row[2:]) for row in rows]
