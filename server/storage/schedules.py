from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

from sqlalchemy import Connection, delete, select

from inference.doses import Entry, Schedule
from inference.drugs import amount_in
from server.storage.database import upsert
from server.storage.schema import schedules


def as_stored(schedule: Schedule) -> Schedule:
    """A schedule as it will be read back: in order, and with the amounts that its names hold."""
    ordered = sorted(schedule.entries, key=lambda entry: (entry.time is None, entry.time or "", entry.drug))
    return Schedule(schedule.since, [_with_amount(entry) for entry in ordered])


def put(connection: Connection, patient: int, schedule: Schedule) -> None:
    entries = [
        {"time": entry.time, "medication": entry.drug, "amount_mg": entry.amount_mg}
        for entry in as_stored(schedule).entries
    ]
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
    return histories(connection, [patient])[patient]


def histories(connection: Connection, patients: Collection[int]) -> dict[int, list[Schedule]]:
    """By patient, the newest first. One who has none has an empty list."""
    query = select(schedules).where(schedules.c.patient.in_(patients)).order_by(schedules.c.since.desc())
    found = defaultdict(list)
    for row in connection.execute(query):
        found[row.patient].append(Schedule(row.since, list(map(_entry, row.entries))))
    return found


def _entry(stored: dict[str, Any]) -> Entry:
    """An entry from its JSON. The first release kept the amount only in the name."""
    return _with_amount(Entry(stored["time"], stored["medication"], stored.get("amount_mg")))


def _with_amount(entry: Entry) -> Entry:
    return entry._replace(amount_mg=entry.amount_mg or amount_in(entry.drug))
