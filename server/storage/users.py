"""The staff: clinicians and administrators."""

import re
from dataclasses import dataclass

from sqlalchemy import Connection, select, update

from server.storage.database import upsert
from server.storage.schema import users

USERNAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")


@dataclass(frozen=True)
class User:
    """A member of staff."""

    username: str
    role: str
    password_hash: str | None
    disabled: bool = False


def add(connection: Connection, user: User) -> bool:
    """Stores a user. It is False if the name is taken."""
    added = upsert(connection, users).values(vars(user)).on_conflict_do_nothing().returning(users.c.username)
    return connection.scalar(added) is not None


def everyone(connection: Connection) -> list[User]:
    return [User(*row) for row in connection.execute(select(users).order_by(users.c.username))]


def find(connection: Connection, username: str) -> User | None:
    if not USERNAME.fullmatch(username):
        return None
    row = connection.execute(select(users).where(users.c.username == username)).first()
    if row is None:
        return None
    return User(*row)


def set_password_hash(connection: Connection, username: str, password_hash: str | None) -> None:
    connection.execute(update(users).where(users.c.username == username).values(password_hash=password_hash))


def set_disabled(connection: Connection, username: str, *, disabled: bool) -> None:
    connection.execute(update(users).where(users.c.username == username).values(disabled=disabled))
