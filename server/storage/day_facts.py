"""The cache of each day's facts. Any row may be deleted at any time."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, select

from server.storage.database import upsert
from server.storage.schema import day_facts

c = day_facts.c


class StoredDay(NamedTuple):
    """A day's row."""

    basis: str  # A hash of all that it was made from
    made: datetime
    facts: str | None  # None if the day could not be worked out


def of_dates(connection: Connection, patient: int, dates: Sequence[date]) -> dict[date, StoredDay]:
    query = select(c.date, c.basis, c.made, c.facts).where(c.patient == patient, c.date.in_(dates))
    return {day: StoredDay(basis, made, facts) for day, basis, made, facts in connection.execute(query).all()}


def put(connection: Connection, patient: int, days: Mapping[date, StoredDay]) -> None:
    """Store some days. A row says what it was made from, so it does no harm if an older one overwrites a newer."""
    for day in sorted(days):  # In one order, so that two servers cannot deadlock
        values = days[day]._asdict()
        row = upsert(connection, day_facts).values(patient=patient, date=day, **values)
        connection.execute(row.on_conflict_do_update(index_elements=["patient", "date"], set_=values))


def remove(connection: Connection, patient: int, first: date, last: date) -> None:
    connection.execute(delete(day_facts).where(c.patient == patient, c.date.between(first, last)))
