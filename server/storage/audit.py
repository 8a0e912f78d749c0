"""Who saw or changed what. Nothing edits or deletes these rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection, func, insert, select

from server.storage.schema import audit

_SEARCHED_ROWS = 5000  # A repeat that lies further back is only recorded again.


@dataclass(frozen=True)
class Entry:
    time: datetime
    actor: str
    action: str
    patient_id: str | None


def record(connection: Connection, actor: str, action: str, patient_id: str | None = None) -> None:
    """Keep names, notes and clinical values out of `action`: the log outlives an erased patient."""
    connection.execute(insert(audit).values(time=datetime.now(UTC), actor=actor, action=action, patient_id=patient_id))


def record_for_each(
    connection: Connection, actor: str, action: str, patient_ids: Sequence[str], *, unless_within: timedelta
) -> None:
    """But not for a patient who has the same entry from so short a time ago."""
    c, now = audit.c, datetime.now(UTC)
    lately = c.number > (connection.scalar(select(func.max(c.number))) or 0) - _SEARCHED_ROWS
    same = select(c.patient_id).where(lately, c.actor == actor, c.action == action, c.time > now - unless_within)
    done = set(connection.scalars(same))
    if rows := [{"patient_id": each} for each in patient_ids if each not in done]:
        connection.execute(insert(audit).values(time=now, actor=actor, action=action), rows)


def newest(connection: Connection, *, limit: int | None, patient_id: str | None = None) -> list[Entry]:
    query = select(audit).where(audit.c.patient_id == patient_id) if patient_id else select(audit)
    rows = connection.execute(query.order_by(audit.c.number.desc()).limit(limit))
    return [Entry(row.time, row.actor, row.action, row.patient_id) for row in rows]
