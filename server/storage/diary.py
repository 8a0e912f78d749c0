"""The patient's own word. Each answer has an id from its sender, so that a repeat adds nothing."""

from datetime import UTC, datetime

from sqlalchemy import Connection, select, update

from inference.observations import Answer
from server.storage.database import upsert
from server.storage.schema import diary


def put(connection: Connection, patient: int, key: str, answer: Answer) -> None:
    """Adds an answer. The same id again corrects a slip of the finger, and keeps the first time."""
    row = upsert(connection, diary).values(patient=patient, id=key, **vars(answer))
    correction = {"feeling": answer.feeling}
    connection.execute(row.on_conflict_do_update(index_elements=["patient", "id"], set_=correction))


def remove(connection: Connection, patient: int, key: str) -> bool:
    """Removes an answer, and says whether there was one. The row stays, so that a late repeat cannot bring it back."""
    found = update(diary).where(diary.c.patient == patient, diary.c.id == key, diary.c.removed.is_(None))
    return connection.execute(found.values(removed=datetime.now(UTC))).rowcount == 1


def between(connection: Connection, patient: int, start: datetime, end: datetime) -> dict[str, Answer]:
    """The answers of a stretch of time, in order, by id."""
    c = diary.c
    query = select(diary).where(c.patient == patient, c.time >= start, c.time < end, c.removed.is_(None))
    rows = connection.execute(query.order_by(c.time))
    return {row.id: Answer(row.time, row.feeling, row.time_in_doubt) for row in rows}
