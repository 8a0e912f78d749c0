import re
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, delete, func, insert, select, update

from server.storage.database import upsert
from server.storage.schema import sign_in_attempts, users

USERNAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")


@dataclass(frozen=True)
class User:
    username: str
    role: str
    password_hash: str | None


def add(connection: Connection, user: User) -> bool:
    added = upsert(connection, users).values(vars(user)).on_conflict_do_nothing().returning(users.c.username)
    return connection.scalar(added) is not None


def everyone(connection: Connection) -> list[User]:
    return [User(*row) for row in connection.execute(select(users).order_by(users.c.username))]


def find(connection: Connection, username: str) -> User | None:
    if not USERNAME.fullmatch(username):
        return None
    row = connection.execute(select(users).where(users.c.username == username)).first()
    return User(*row) if row else None


def set_password_hash(connection: Connection, username: str, password_hash: str | None) -> None:
    connection.execute(update(users).where(users.c.username == username).values(password_hash=password_hash))


def add_attempt(connection: Connection, now: datetime, name_hash: str, address: str) -> int:
    added = insert(sign_in_attempts).values(time=now, name_hash=name_hash, address=address)
    number: int = connection.execute(added.returning(sign_in_attempts.c.number)).scalar_one()
    return number


def count_attempts(connection: Connection, *, since: datetime, name_hash: str, address: str) -> tuple[int, int]:
    """For the name, and from the address."""
    c = sign_in_attempts.c
    connection.execute(delete(sign_in_attempts).where(c.time < since))
    counts = select(func.count().filter(c.name_hash == name_hash), func.count().filter(c.address == address))
    by_name, by_address = connection.execute(counts).one()
    return by_name, by_address


def forget_attempt(connection: Connection, number: int) -> None:
    connection.execute(delete(sign_in_attempts).where(sign_in_attempts.c.number == number))


def forget_attempts(connection: Connection, name_hash: str) -> None:
    connection.execute(delete(sign_in_attempts).where(sign_in_attempts.c.name_hash == name_hash))
