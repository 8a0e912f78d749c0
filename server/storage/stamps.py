"""A random number for each hour of a source's epochs, drawn again in every transaction that writes to that hour.

While the sum over some hours is the same, so are their epochs. Each source has its own, so that none waits for another.
"""

import secrets
from collections.abc import Iterable

from sqlalchemy import Connection, delete, func, select

from inference.epoch import EPOCH_S
from server.storage.schema import stamps

REMOVAL = -1  # The hour under which a source's removal is stamped

_INTO = "INSERT INTO stamps (patient, source, stamp, hour)"
_ON_CONFLICT = "ON CONFLICT (patient, hour, source) DO UPDATE SET stamp = excluded.stamp"


def hour_of(slot: int) -> int:
    return slot * EPOCH_S // 3600


def renew(connection: Connection, patient: int, source: int, hours: Iterable[int]) -> None:
    """In the driver's own SQL, since every upload comes this way."""
    marks = "?, ?, ?, ?" if connection.dialect.name == "sqlite" else "%s, %s, %s, %s"
    rows = [(patient, source, secrets.randbits(40), hour) for hour in sorted(set(hours))]
    connection.exec_driver_sql(f"{_INTO} VALUES ({marks}) {_ON_CONFLICT}", rows)


def note_removal(connection: Connection, patient: int, source: int) -> None:
    connection.execute(delete(stamps).where(stamps.c.patient == patient, stamps.c.source == source))
    renew(connection, patient, source, [REMOVAL])


def by_hour(connection: Connection, patient: int, first_hour: int) -> dict[int, int]:
    c = stamps.c
    query = select(c.hour, func.sum(c.stamp)).where(c.patient == patient, c.hour >= first_hour).group_by(c.hour)
    return {hour: int(stamp) for hour, stamp in connection.execute(query)}
