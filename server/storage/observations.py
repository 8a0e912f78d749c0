"""Ratings, notes and the diary. Each has an id from its sender, so that a repeat adds nothing."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Table, select, update

from inference.observations import Note, Rating
from server.storage.database import upsert
from server.storage.schema import diary, notes, ratings


def put(connection: Connection, patient: int, key: str, stretch: Rating | Note) -> None:
    """Adds it, or corrects it."""
    values = vars(stretch) | {"removed": None}
    insert = upsert(connection, ratings if isinstance(stretch, Rating) else notes)
    row = insert.values(patient=patient, id=key, given=datetime.now(UTC), **values)
    connection.execute(row.on_conflict_do_update(index_elements=["patient", "id"], set_=values))


def remove(connection: Connection, patient: int, key: str, kind: type[Rating | Note]) -> bool:
    """The row stays, for the record."""
    table = ratings if kind is Rating else notes
    found = update(table).where(table.c.patient == patient, table.c.id == key, table.c.removed.is_(None))
    return bool(connection.execute(found.values(removed=datetime.now(UTC))).rowcount)


def ratings_of(connection: Connection, patient: int) -> dict[str, Rating]:
    query = select(ratings).where(ratings.c.patient == patient, ratings.c.removed.is_(None))
    rows = connection.execute(query.order_by(ratings.c.start, ratings.c.given))
    return {row.id: Rating(row.start, row.end, row.part, row.grade) for row in rows}


def notes_between(connection: Connection, patient: int, start: datetime, end: datetime) -> dict[str, Note]:
    c = notes.c
    query = select(notes).where(c.patient == patient, c.end > start, c.start < end, c.removed.is_(None))
    return {
        row.id: Note(row.start, row.end, row.text, row.left_out) for row in connection.execute(query.order_by(c.start))
    }


def everything(connection: Connection, patient: int) -> dict[str, list[dict[str, Any]]]:
    """With what was removed."""

    def rows(table: Table) -> list[dict[str, Any]]:
        found = connection.execute(select(table).where(table.c.patient == patient)).mappings()
        return [{key: value for key, value in row.items() if key != "patient"} for row in found]

    return {table.name: rows(table) for table in (ratings, notes, diary)}
