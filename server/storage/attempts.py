"""Recent tries at a password or a code, by which guessing is slowed."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, func, insert, select

from server.storage.schema import sign_in_attempts

_c = sign_in_attempts.c


class Tries(NamedTuple):
    """How many tries there have been."""

    at_target: int
    from_address: int


def add(connection: Connection, now: datetime, target: str, address: str) -> int:
    """Stores a try, and returns its number. Its `target` stands for what is being guessed."""
    added = insert(sign_in_attempts).values(time=now, name_hash=target, address=address)
    number: int = connection.execute(added.returning(_c.number)).scalar_one()
    return number


def count(connection: Connection, *, since: datetime, target: str, address: str) -> Tries:
    at_target = func.count().filter(_c.name_hash == target)
    from_address = func.count().filter(_c.address == address)
    row = connection.execute(select(at_target, from_address).where(_c.time >= since)).one()
    return Tries(*row)


def forget(connection: Connection, number: int) -> None:
    connection.execute(delete(sign_in_attempts).where(_c.number == number))


def forget_at(connection: Connection, target: str) -> None:
    connection.execute(delete(sign_in_attempts).where(_c.name_hash == target))


def forget_before(connection: Connection, time: datetime) -> None:
    connection.execute(delete(sign_in_attempts).where(_c.time < time))
