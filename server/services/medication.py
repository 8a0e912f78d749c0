"""The doses that were taken, and the schedule that was prescribed."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from inference import doses as prescribed
from inference.doses import Dose, Entry, Schedule
from inference.epoch import slot_start
from inference.errors import InputError
from inference.interpreting.day import Day
from inference.reporting.medication import due_around, meant_by_tap
from server.auth.callers import Caller
from server.storage import audit, doses, schedules
from server.storage.database import Database
from server.storage.patients import Patient

DOSE_LEAD = timedelta(minutes=15)  # For a clock that runs fast
SLOW_REQUEST = timedelta(minutes=1)  # A smaller difference may be the network and not the phone's clock.
LONGEST_WAIT = timedelta(days=90)


def log_dose(database: Database, caller: Caller, patient: Patient, dose_id: str, dose: Dose) -> None:
    with database.writing() as connection:
        if doses.add(connection, patient.number, dose_id, _not_in_future(dose), logged_by=caller.role):
            audit.record(connection, caller.name, f"logged dose {dose_id}", patient.id)


def with_scheduled_drug(database: Database, patient: Patient, dose: Dose) -> Dose:
    """A tap says only when. The schedule says what, where that is plain."""
    with database.reading() as connection:
        day = patient.date_at(dose.time)
        due = due_around(schedules.history(connection, patient.number), day, patient.zone_on(day))
        logged = doses.between(connection, patient.number, dose.time - timedelta(1), dose.time + timedelta(1))
    entry = meant_by_tap(dose.time, due, list(logged.values()))
    return replace(dose, drug=entry.drug, amount_mg=entry.amount_mg) if entry else dose


def tapped_dose(*, tapped: datetime, sent: datetime) -> Dose:
    """Both times are by the phone's clock, which may be wrong."""
    now = datetime.now(UTC)
    if not -SLOW_REQUEST <= sent - tapped <= LONGEST_WAIT:
        raise InputError("time: the phone's clock has been changed since; ask the clinic to enter this dose")
    return Dose(min(tapped + (now - sent) if abs(now - sent) > SLOW_REQUEST else tapped, now))


def correct_dose(database: Database, caller: Caller, patient: Patient, dose_id: str, dose: Dose) -> None:
    with database.writing() as connection:
        if not doses.find(connection, patient.number, dose_id):
            raise InputError("dose: it has been removed; add it afresh")
        doses.correct(connection, patient.number, dose_id, _not_in_future(dose))
        audit.record(connection, caller.name, f"corrected dose {dose_id}", patient.id)


def remove_dose(database: Database, caller: Caller, patient: Patient, dose_id: str) -> None:
    """Removing what is already gone is no error, so that an undo can be sent twice."""
    with database.writing() as connection:
        if found := doses.find(connection, patient.number, dose_id):
            if caller.role not in ("clinician", found[1]):
                raise InputError("dose: somebody else logged it; ask the clinic to remove it")
            doses.remove(connection, patient.number, dose_id)
            audit.record(connection, caller.name, f"removed dose {dose_id}", patient.id)


def doses_of(database: Database, patient: Patient, day: Day) -> dict[str, Dose]:
    """By id. Getting the `Day` was audited."""
    start, end = slot_start(day.first_slot), slot_start(day.first_slot + len(day))
    with database.reading() as connection:
        return doses.between(connection, patient.number, start, end)


def last_dose(database: Database, patient: Patient) -> Dose | None:
    with database.reading() as connection:
        return doses.latest(connection, patient.number, datetime.now(UTC) + DOSE_LEAD)


def schedule_on(database: Database, patient: Patient, day: date) -> Schedule | None:
    with database.reading() as connection:
        return prescribed.schedule_on(schedules.history(connection, patient.number), day)


def schedule_history(database: Database, actor: str, patient: Patient) -> list[Schedule]:
    """The newest first."""
    with database.writing() as connection:
        audit.record(connection, actor, "saw the schedule", patient.id)
        return schedules.history(connection, patient.number)


def set_schedule(
    database: Database, actor: str, patient: Patient, since: date, entries: list[Entry], *, replaces: date | None = None
) -> None:
    with database.writing() as connection:
        if replaces and replaces != since:
            if any(schedule.since == since for schedule in schedules.history(connection, patient.number)):
                raise InputError(f"since: another schedule begins on {since}; choose another day, or delete that one")
            if schedules.remove(connection, patient.number, replaces):
                audit.record(connection, actor, f"deleted the schedule from {replaces}", patient.id)
        schedules.put(connection, patient.number, Schedule(since, entries))
        audit.record(connection, actor, f"set the schedule from {since}", patient.id)


def delete_schedule(database: Database, actor: str, patient: Patient, since: date) -> None:
    """The one before it is then in force again."""
    with database.writing() as connection:
        if schedules.remove(connection, patient.number, since):
            audit.record(connection, actor, f"deleted the schedule from {since}", patient.id)


def _not_in_future(dose: Dose) -> Dose:
    if dose.time > datetime.now(UTC) + DOSE_LEAD:
        raise InputError("time: it is in the future; log a dose once it has been taken")
    return dose
