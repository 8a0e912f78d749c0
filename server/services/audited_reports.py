"""The one way for a clinician to get a report, so that none is seen without being audited."""

from datetime import date, timedelta

from inference.errors import InputError
from inference.interpreting.day import slot_at
from inference.interpreting.model import Model
from inference.reporting.report import Report
from server.auth.callers import Caller
from server.services import reports
from server.storage import audit
from server.storage.database import Database
from server.storage.patients import Patient

MOST_DAYS = 31


def view(
    database: Database,
    caller: Caller,
    patient: Patient,
    first: date,
    last: date,
    *,
    what: str,
    model: Model | None = None,
) -> Report:
    if not 0 <= (last - first).days < MOST_DAYS:
        raise InputError(f"period: {first} to {last} will not do; choose from 1 to {MOST_DAYS} days")
    if slot_at(first, 0, patient.zone) == slot_at(last + timedelta(1), 0, patient.zone):
        raise InputError(f"day: {patient.zone} skipped {first}; choose another")
    note(database, caller, patient, f"saw the {what} of {first}" + (f" to {last}" if last != first else ""))
    with database.reading() as connection:
        return reports.report_for(connection, patient, first, last, model)


def note(database: Database, caller: Caller, patient: Patient, action: str) -> None:
    with database.writing() as connection:
        audit.record(connection, caller.name, action, patient.id)
