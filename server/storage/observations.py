"""Ratings and notes. Each has an id from its sender, so that a repeat adds nothing."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Table, select, update

from inference.observations import Note, Rating
from server.storage.database import upsert
from server.storage.schema import diary, notes, ratings

_TABLES = {Rating: ratings, Note: notes}


def put(
    connection: Connection, patient: int, key: str, stretch: Rating | Note, *, pressed_by: str | None = None
) -> None:
    """Adds a rating or a note, or corrects it. `pressed_by` is who gave a new rating on the rating page."""
    values = vars(stretch) | {"removed": None}
    row = upsert(connection, _TABLES[type(stretch)]).values(patient=patient, id=key, given=datetime.now(UTC), **values)
    if pressed_by:
        row = row.values(pressed_by=pressed_by)
    connection.execute(row.on_conflict_do_update(index_elements=["patient", "id"], set_=values))


def remove(connection: Connection, patient: int, key: str, kind: type[Rating | Note]) -> bool:
    """Removes a rating or a note, and says whether there was one. The row stays, for the record."""
    table = _TABLES[kind]
    found = update(table).where(table.c.patient == patient, table.c.id == key, table.c.removed.is_(None))
    return bool(connection.execute(found.values(removed=datetime.now(UTC))).rowcount)


def ratings_of(connection: Connection, patient: int) -> dict[str, Rating]:
    """All a patient's ratings, by id. Of two that begin together, the one that was given later comes last."""
    return _ratings(connection, patient)


def find_rating(connection: Connection, patient: int, key: str) -> Rating | None:
    return _ratings(connection, patient, ratings.c.id == key).get(key)


def presses_holding(connection: Connection, patient: int, now: datetime) -> dict[str, dict[str, Rating]]:
    """The ratings from the rating page that have yet to lapse: by who pressed them, and then by id."""
    c = ratings.c
    query = select(ratings).where(c.patient == patient, c.removed.is_(None), c.pressed_by.is_not(None), c.end > now)
    found: dict[str, dict[str, Rating]] = {}
    for row in connection.execute(query.order_by(c.part)):
        found.setdefault(row.pressed_by, {})[row.id] = _rating(row)
    return found


def notes_between(connection: Connection, patient: int, start: datetime, end: datetime) -> dict[str, Note]:
    return _notes(connection, patient, notes.c.end > start, notes.c.start < end)


def find_note(connection: Connection, patient: int, key: str) -> Note | None:
    return _notes(connection, patient, notes.c.id == key).get(key)


def everything(connection: Connection, patient: int) -> dict[str, list[dict[str, Any]]]:
    """The rows of a patient's ratings, notes and diary, with those that were removed."""

    def rows(table: Table) -> list[dict[str, Any]]:
        found = connection.execute(select(table).where(table.c.patient == patient)).mappings()
        return [{key: value for key, value in row.items() if key != "patient"} for row in found]

    return {table.name: rows(table) for table in (ratings, notes, diary)}


def _ratings(connection: Connection, patient: int, *conditions: ColumnElement[bool]) -> dict[str, Rating]:
    query = select(ratings).where(ratings.c.patient == patient, ratings.c.removed.is_(None), *conditions)
    rows = connection.execute(query.order_by(ratings.c.start, ratings.c.given))
    return {row.id: _rating(row) for row in rows}


def _rating(row: Row[Any]) -> Rating:
    return Rating(row.start, row.end, row.part, row.grade)


def _notes(connection: Connection, patient: int, *conditions: ColumnElement[bool]) -> dict[str, Note]:
    query = select(notes).where(notes.c.patient == patient, notes.c.removed.is_(None), *conditions)
    rows = connection.execute(query.order_by(notes.c.start))
    return {row.id: Note(row.start, row.end, row.text, row.left_out) for row in rows}
