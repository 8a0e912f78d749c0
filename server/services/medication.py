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
DOUBT = timedelta(minutes=5)  # A smaller error changes no reading of a dose's effect. phone-clock.js has the same.
RECENT = timedelta(hours=25)  # The longest day


def log_dose(database: Database, caller: Caller, patient: Patient, dose_id: str, dose: Dose) -> None:
    with database.writing() as connection:
        if doses.add(connection, patient.number, dose_id, _not_in_future(dose), logged_by=caller.role):
            audit.record(connection, caller.name, f"logged dose {dose_id}", patient.id)


def with_scheduled_drug(database: Database, patient: Patient, dose: Dose) -> Dose:
    """A tapped dose, with the drug and amount that the schedule plainly means for that time."""
    if dose.time_in_doubt:
        return dose
    with database.reading() as connection:
        day = patient.date_at(dose.time)
        due = due_around(schedules.history(connection, patient.number), day, patient.zone_on(day))
        logged = doses.between(connection, patient.number, dose.time - timedelta(1), dose.time + timedelta(1))
    entry = meant_by_tap(dose.time, due, list(logged.values()))
    if entry is None:
        return dose
    return replace(dose, drug=entry.drug, amount_mg=entry.amount_mg)


def tapped_dose(*, tapped: datetime, sent: datetime, in_doubt: bool | None = None) -> Dose:
    """The dose that a tap on a phone stands for, at its time by our clock.

    A page that says whether the time is in doubt has allowed for its own clock. Else both times are by that clock.
    """
    now = datetime.now(UTC)
    waited = now - tapped
    if in_doubt is None:
        waited = sent - tapped
    if not -SLOW_REQUEST <= waited <= LONGEST_WAIT:
        raise InputError("time: the phone's clock has been changed since; ask the clinic to enter this dose")
    if in_doubt is None:
        clock_error = abs(now - sent)
        # Nothing tells whether a clock that is wrong now was as wrong at a tap long ago.
        in_doubt = min(clock_error, waited) > DOUBT
        if clock_error > SLOW_REQUEST:
            tapped = now - waited
    return Dose(min(tapped, now), time_in_doubt=in_doubt)


def correct_dose(
    database: Database, caller: Caller, patient: Patient, dose_id: str, dose: Dose, *, time_is_right: bool = False
) -> None:
    """A doubt about the time lasts until the time is changed or vouched for. A form gives it to the minute."""
    with database.writing() as connection:
        if not (found := doses.find(connection, patient.number, dose_id)):
            raise InputError("dose: it has been removed; add it afresh")
        untouched = dose.time.timestamp() // 60 == found[0].time.timestamp() // 60 and not time_is_right
        dose = replace(dose, time_in_doubt=found[0].time_in_doubt and untouched)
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
    """A day's doses, by id. Getting the `Day` was audited."""
    start, end = slot_start(day.first_slot), slot_start(day.first_slot + len(day))
    with database.reading() as connection:
        return doses.between(connection, patient.number, start, end)


def last_dose(database: Database, patient: Patient) -> Dose | None:
    with database.reading() as connection:
        return doses.latest(connection, patient.number, datetime.now(UTC) + DOSE_LEAD)


def recent_doses(database: Database, patient: Patient) -> dict[str, tuple[Dose, str]]:
    """The latest doses by id, each with the role that logged it. All of today's are among them."""
    with database.reading() as connection:
        return doses.since(connection, patient.number, datetime.now(UTC) - RECENT)


def schedule_on(database: Database, patient: Patient, day: date) -> Schedule | None:
    with database.reading() as connection:
        return prescribed.schedule_on(schedules.history(connection, patient.number), day)


def schedule_history(database: Database, actor: str, patient: Patient) -> list[Schedule]:
    """Every schedule, the newest first."""
    with database.writing() as connection:
        audit.record(connection, actor, "saw the schedule", patient.id)
        return schedules.history(connection, patient.number)


def set_schedule(
    database: Database,
    actor: str,
    patient: Patient,
    since: date,
    entries: list[Entry],
    *,
    replaces: date | None = None,
    offered: date | None = None,
) -> None:
    """`offered` is the day that the form came with, and whose schedule it showed. No other is overwritten unseen."""
    with database.writing() as connection:
        taken = any(
            each.since == since and (replaces or list(each.entries) != entries)
            for each in schedules.history(connection, patient.number)
        )
        if taken and (replaces or offered or since) != since:
            raise InputError(f"since: another schedule begins on {since}; choose another day, or correct that one")
        if replaces and replaces != since and schedules.remove(connection, patient.number, replaces):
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
