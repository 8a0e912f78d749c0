"""The cache behind the list of patients, and all that its figures depend on. Any row may be deleted at any time."""

from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, ScalarSelect, func, select

from server.storage.database import upsert
from server.storage.schema import epochs, list_figures, models, notes, patients, ratings, sources, stamps
from server.storage.stamps import REMOVAL

c = list_figures.c


class Standing(NamedTuple):
    """A patient's row, beside the epochs as they are at present."""

    last_slot: int | None
    basis: str | None
    shown: str | None
    settled_stamp: int  # Of the row's hours before its `live_hour`
    live_stamp: int  # Of all hours from that on


def standings(connection: Connection, numbers: Collection[int]) -> dict[int, Standing]:
    def stamp(*hours: ColumnElement[bool]) -> ScalarSelect[int]:
        total = select(func.coalesce(func.sum(stamps.c.stamp), 0))
        return total.where(stamps.c.patient == c.patient, *hours).scalar_subquery()

    hour = stamps.c.hour
    query = select(
        patients.c.number,
        select(func.max(epochs.c.slot)).where(epochs.c.patient == patients.c.number).scalar_subquery(),
        c.basis,
        c.shown,
        stamp(hour >= c.first_hour, hour < c.live_hour),
        stamp(hour >= c.live_hour),
    )
    rows = connection.execute(query.select_from(patients.outerjoin(list_figures)).where(patients.c.number.in_(numbers)))
    return {row[0]: Standing(row[1], row[2], row[3], int(row[4]), int(row[5])) for row in rows}


def settings(connection: Connection, numbers: Collection[int]) -> dict[int, list[str]]:
    """Whatever bears on a day's states and grades, or on the check against ratings, but for the epochs and the code."""
    rated = [ratings.c.start, ratings.c.end, ratings.c.part, ratings.c.grade]
    asked: list[tuple[Any, list[Any], list[ColumnElement[bool]]]] = [
        (patients.c.number, [patients.c.zone, patients.c.earlier_zones], []),
        (models.c.patient, [models.c.number], [models.c.withdrawn.is_(None)]),
        (notes.c.patient, [notes.c.start, notes.c.end], [notes.c.left_out, notes.c.removed.is_(None)]),
        (ratings.c.patient, rated, [ratings.c.removed.is_(None)]),
        (sources.c.patient, [sources.c.number], []),
        (stamps.c.patient, [stamps.c.stamp], [stamps.c.hour == REMOVAL]),
    ]
    found: dict[int, list[str]] = {number: [] for number in numbers}
    for owner, columns, conditions in asked:
        for number, *values in connection.execute(select(owner, *columns).where(owner.in_(numbers), *conditions)):
            found[number].append(f"{owner.table.name} {values}")
    return {number: sorted(each) for number, each in found.items()}


def days_of(connection: Connection, patient: int, basis: str) -> str | None:
    days: str | None = connection.scalar(select(c.days).where(c.patient == patient, c.basis == basis))
    return days


def put(connection: Connection, patient: int, hours: tuple[int, int], basis: str, shown: str, days: str) -> None:
    """A row says what it was made from, so it does no harm if an older one overwrites a newer."""
    values = {"first_hour": hours[0], "live_hour": hours[1], "basis": basis, "shown": shown, "days": days}
    row = upsert(connection, list_figures).values(patient=patient, **values)
    connection.execute(row.on_conflict_do_update(index_elements=["patient"], set_=values))
