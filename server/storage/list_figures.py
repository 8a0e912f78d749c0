"""The cache behind the list of patients, and all that its figures depend on. Any row may be deleted at any time."""

from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, delete, func, select

from server.storage.database import upsert
from server.storage.schema import epochs, list_figures, models, notes, patients, ratings, sources, stamps
from server.storage.stamps import REMOVAL

c = list_figures.c

_RATED = (ratings.c.start, ratings.c.end, ratings.c.part, ratings.c.grade)
# Each query gives the patient's number first. Sources count, so that no figure is ever behind by more than live epochs.
_SETTINGS: dict[str, Select[*tuple[Any, ...]]] = {
    "zones": select(patients.c.number, patients.c.zone, patients.c.earlier_zones),
    "model": select(models.c.patient, models.c.number).where(models.c.withdrawn.is_(None)),
    "left out": select(notes.c.patient, notes.c.start, notes.c.end).where(notes.c.left_out, notes.c.removed.is_(None)),
    "rating": select(ratings.c.patient, *_RATED).where(ratings.c.removed.is_(None)),
    "source": select(sources.c.patient, sources.c.number),
    "removal": select(stamps.c.patient, stamps.c.stamp).where(stamps.c.hour == REMOVAL),
}


class Standing(NamedTuple):
    """A patient's row, if they have one, beside their last epoch at present."""

    last_slot: int | None
    basis: str | None
    shown: str | None


def standings(connection: Connection, numbers: Collection[int]) -> dict[int, Standing]:
    last_slot = select(func.max(epochs.c.slot)).where(epochs.c.patient == patients.c.number).scalar_subquery()
    query = select(patients.c.number, last_slot, c.basis, c.shown).select_from(patients.outerjoin(list_figures))
    rows = connection.execute(query.where(patients.c.number.in_(numbers)))
    return {number: Standing(*values) for number, *values in rows}


def settings(connection: Connection, numbers: Collection[int]) -> dict[int, list[str]]:
    """Whatever bears on a day's states and grades, or on the check against ratings, but for the epochs and the code."""
    found: dict[int, list[str]] = {number: [] for number in numbers}
    for name, query in _SETTINGS.items():
        owner = query.selected_columns[0]
        for number, *values in connection.execute(query.where(owner.in_(numbers))):
            found[number].append(f"{name} {values}")
    return {number: sorted(each) for number, each in found.items()}


def put(connection: Connection, patient: int, *, first_hour: int, live_hour: int, basis: str, shown: str) -> None:
    """Store a row. It says what it was made from, so it does no harm if an older one overwrites a newer."""
    values = {"first_hour": first_hour, "live_hour": live_hour, "basis": basis, "shown": shown}
    row = upsert(connection, list_figures).values(patient=patient, **values)
    connection.execute(row.on_conflict_do_update(index_elements=["patient"], set_=values))


def remove(connection: Connection, patient: int) -> None:
    connection.execute(delete(list_figures).where(c.patient == patient))
