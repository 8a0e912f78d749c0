from datetime import datetime

from sqlalchemy import Connection, select

from inference.doses import Dose
from server.database import upsert
from server.schema import doses


def add(connection: Connection, patient: int, dose_id: str, dose: Dose) -> None:
    """A repeat changes nothing, even one that comes after the dose was corrected or removed."""
    row = {"patient": patient, "id": dose_id, "time": dose.time, "note": dose.note}
    connection.execute(upsert(connection, doses).values(row).on_conflict_do_nothing())


def between(connection: Connection, patient: int, start: datetime, end: datetime) -> dict[str, Dose]:
    c = doses.c
    query = select(doses).where(c.patient == patient, c.time >= start, c.time < end, c.removed.is_(None))
    return {row.id: Dose(row.time, row.note) for row in connection.execute(query.order_by(c.time, c.id))}
