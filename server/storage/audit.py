"""Who saw or changed what. Nothing edits or deletes these rows."""

from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import Connection, insert, select

from server.storage.schema import audit


@dataclass(frozen=True)
class Entry:
    time: datetime
    actor: str
    action: str
    patient_id: str | None


def record(connection: Connection, actor: str, action: str, patient_id: str | None = None) -> None:
    """Keep names, notes and clinical values out of `action`: the log outlives an erased patient."""
    connection.execute(insert(audit).values(time=datetime.now(UTC), actor=actor, action=action, patient_id=patient_id))


def newest(connection: Connection, *, limit: int | None, patient_id: str | None = None) -> list[Entry]:
    query = select(audit).where(audit.c.patient_id == patient_id) if patient_id else select(audit)
    rows = connection.execute(query.order_by(audit.c.number.desc()).limit(limit))
    return [Entry(row.time, row.actor, row.action, row.patient_id) for row in rows]
