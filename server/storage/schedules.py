from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, select

from server.storage.database import upsert
from server.storage.schema import schedules


@dataclass(frozen=True)
class Schedule:
    since: date
    entries: list[tuple[str, str]]  # A local time as HH:MM, and the medication


def put(connection: Connection, patient: int, schedule: Schedule) -> None:
    entries = [{"time": time, "medication": medication} for time, medication in sorted(schedule.entries)]
    insert = upsert(connection, schedules).values(patient=patient, since=schedule.since, entries=entries)
    connection.execute(
        insert.on_conflict_do_update(
            index_elements=list(schedules.primary_key), set_={"entries": insert.excluded.entries}
        )
    )


def history(connection: Connection, patient: int) -> list[Schedule]:
    """The newest first."""
    rows = connection.execute(
        select(schedules).where(schedules.c.patient == patient).order_by(schedules.c.since.desc())
    )
    return [Schedule(row.since, [(entry["time"], entry["medication"]) for entry in row.entries]) for row in rows]


def on(connection: Connection, patient: int, day: date) -> Schedule | None:
    return next((schedule for schedule in history(connection, patient) if schedule.since <= day), None)
