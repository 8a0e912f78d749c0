"""Slows the guessing of passwords and codes. The tries are in the database, so all servers share one count."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection

from inference.errors import LidwatchError
from server.auth import refusals
from server.storage import attempts
from server.storage.database import Database

QUARTER_HOUR = timedelta(minutes=15)
KEPT_FOR = timedelta(days=1)  # No limit may look further back.


@dataclass(frozen=True)
class Limit:
    """How many wrong tries are borne within a time, and what the caller is told after that."""

    window: timedelta
    at_target: int
    from_address: int
    words: str = "Too many attempts. Wait 15 minutes and try again."


class Throttled(LidwatchError):
    """There have been too many wrong tries."""

    def __init__(self, limit: Limit) -> None:
        super().__init__(limit.words)
        self.retry_after_s = round(limit.window.total_seconds())


def count_try(
    database: Database, limits: Sequence[Limit], *, target: str, address: str, actor: str = refusals.UNKNOWN
) -> int:
    """Stores a try and returns its number, or raises Throttled. The caller forgets a try that proves right.

    A try is stored before it is judged, so that many at once cannot slip under a limit.
    """
    now = datetime.now(UTC)
    with database.writing() as connection:
        forget_old(connection)
        number = attempts.add(connection, now, target, address)

    for limit in limits:
        with database.reading() as connection:
            tries = attempts.count(connection, since=now - limit.window, target=target, address=address)
        if tries.at_target > limit.at_target or tries.from_address > limit.from_address:
            with database.writing() as connection:
                attempts.forget(connection, number)
            refusals.record(database, actor, "was stopped after too many wrong tries")
            raise Throttled(limit)
    return number


def forget_old(connection: Connection) -> None:
    attempts.forget_before(connection, datetime.now(UTC) - KEPT_FOR)
