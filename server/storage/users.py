"""The staff: clinicians and administrators, and their ways to sign in."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, and_, delete, insert, select, update

from server.storage.database import upsert
from server.storage.schema import former_identities, users

USERNAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")


@dataclass(frozen=True)
class Identity:
    """An account at an OpenID provider. The issuer and the subject say which."""

    issuer: str
    subject: str
    # Its address or name, only to be shown. None until it has signed in.
    known_as: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class User:
    """A member of staff."""

    username: str
    role: str
    password_hash: str | None = field(default=None, repr=False)
    disabled: bool = False
    invited: bool = False  # They have not yet had any way to sign in.
    last_signed_in: datetime | None = None
    totp_secret: str | None = field(default=None, repr=False)
    identity: Identity | None = None
    by_claim: bool = False  # A claim let them in, and must go on doing so.

    @property
    def has_second_factor(self) -> bool:
        return self.totp_secret is not None

    @property
    def has_untried_identity(self) -> bool:
        """Whether an administrator typed their identity, and nobody has signed in with it yet."""
        return self.identity is not None and self.identity.known_as is None


def add(connection: Connection, user: User) -> bool:
    """Stores a new user. It is False if the name is taken."""
    row = {"username": user.username, "role": user.role, "password_hash": user.password_hash, "invited": user.invited}
    added = upsert(connection, users).values(row).on_conflict_do_nothing().returning(users.c.username)
    return connection.scalar(added) is not None


def remove(connection: Connection, username: str) -> None:
    connection.execute(delete(users).where(users.c.username == username))


def everyone(connection: Connection) -> list[User]:
    return [_user(row) for row in connection.execute(select(users).order_by(users.c.username))]


def find(connection: Connection, username: str) -> User | None:
    if not USERNAME.fullmatch(username):
        return None
    row = connection.execute(select(users).where(users.c.username == username)).first()
    if row is None:
        return None
    return _user(row)


def linked_to(connection: Connection, identity: Identity) -> User | None:
    query = select(users).where(users.c.issuer == identity.issuer, users.c.subject == identity.subject)
    row = connection.execute(query).first()
    if row is None:
        return None
    return _user(row)


def formerly_linked_to(connection: Connection, identity: Identity) -> str | None:
    """The name of the user whose identity this was, until it was unlinked or replaced."""
    username: str | None = connection.scalar(select(former_identities.c.username).where(_is_former(identity)))
    return username


def set_password_hash(connection: Connection, username: str, password_hash: str) -> None:
    _set(connection, username, password_hash=password_hash, invited=False)


def remove_password(connection: Connection, username: str) -> None:
    _set(connection, username, password_hash=None)


def set_disabled(connection: Connection, username: str, *, disabled: bool) -> None:
    _set(connection, username, disabled=disabled)


def note_sign_in(connection: Connection, username: str, time: datetime) -> None:
    _set(connection, username, last_signed_in=time)


def link(connection: Connection, username: str, identity: Identity, *, by_claim: bool) -> None:
    """Gives a user an identity, which must not be linked to another."""
    unlink(connection, username)
    connection.execute(delete(former_identities).where(_is_former(identity)))
    _set(
        connection,
        username,
        issuer=identity.issuer,
        subject=identity.subject,
        known_as=identity.known_as,
        by_claim=by_claim,
        invited=False,
    )


def set_known_as(connection: Connection, username: str, known_as: str | None) -> None:
    _set(connection, username, known_as=known_as)


def unlink(connection: Connection, username: str) -> None:
    """Makes a user's identity a former one, if they have any."""
    user = find(connection, username)
    if user is None or user.identity is None:
        return
    former = {"issuer": user.identity.issuer, "subject": user.identity.subject, "username": username}
    connection.execute(insert(former_identities).values(former))
    _set(connection, username, issuer=None, subject=None, known_as=None, by_claim=False)


def set_totp(connection: Connection, username: str, secret: str | None, used_step: int | None = None) -> None:
    _set(connection, username, totp_secret=secret, totp_step=used_step)


def spend_totp_step(connection: Connection, username: str, step: int) -> bool:
    """Uses up the code of a step of time, and all earlier ones. It is False if that was done already."""
    unspent = update(users).where(users.c.username == username, users.c.totp_step < step)
    return connection.execute(unspent.values(totp_step=step)).rowcount == 1


def _is_former(identity: Identity) -> ColumnElement[bool]:
    return and_(former_identities.c.issuer == identity.issuer, former_identities.c.subject == identity.subject)


def _set(connection: Connection, username: str, **values: object) -> None:
    connection.execute(update(users).where(users.c.username == username).values(values))


def _user(row: Row[Any]) -> User:
    identity = None
    if row.issuer:
        identity = Identity(row.issuer, row.subject, row.known_as)
    return User(
        username=row.username,
        role=row.role,
        password_hash=row.password_hash,
        disabled=row.disabled,
        invited=row.invited,
        last_signed_in=row.last_signed_in,
        totp_secret=row.totp_secret,
        identity=identity,
        by_claim=row.by_claim,
    )
