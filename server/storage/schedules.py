from datetime import date
from typing import Any

from sqlalchemy import Connection, delete, select

from inference.doses import Entry, Schedule
from inference.drugs import amount_in
from server.storage.database import upsert
from server.storage.schema import schedules


def put(connection: Connection, patient: int, schedule: Schedule) -> None:
    ordered = sorted(schedule.entries, key=lambda entry: (entry.time is None, entry.time or "", entry.drug))
    entries = [{"time": time, "medication": drug, "amount_mg": amount_mg} for time, drug, amount_mg in ordered]
    insert = upsert(connection, schedules).values(patient=patient, since=schedule.since, entries=entries)
    connection.execute(
        insert.on_conflict_do_update(
            index_elements=list(schedules.primary_key), set_={"entries": insert.excluded.entries}
        )
    )


def remove(connection: Connection, patient: int, since: date) -> bool:
    return bool(
        connection.execute(delete(schedules).where(schedules.c.patient == patient, schedules.c.since == since)).rowcount
    )


def history(connection: Connection, patient: int) -> list[Schedule]:
    """The newest first."""
    rows = connection.execute(
        select(schedules).where(schedules.c.patient == patient).order_by(schedules.c.since.desc())
    )
    return [Schedule(row.since, list(map(_entry, row.entries))) for row in rows]


def _entry(stored: dict[str, Any]) -> Entry:
    """The first release kept the amount in the text."""
    return Entry(stored["time"], stored["medication"], stored.get("amount_mg") or amount_in(stored["medication"]))
