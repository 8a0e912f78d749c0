"""The one way for a clinician to get a report, so that none is seen without being audited."""

from datetime import date, timedelta

from inference.epoch import slot_start
from inference.errors import InputError
from inference.interpreting.day import slots_of
from inference.interpreting.lanes import Rules
from inference.interpreting.model import default_model, first_default
from inference.reporting.comparison import Comparison, shared_sites, usual_sites
from inference.reporting.report import Report
from server.auth.callers import Caller
from server.services import reports
from server.storage import audit, epochs, schedules
from server.storage.database import Database
from server.storage.patients import Patient

MOST_DAYS = 31
REST_OF_WEEK = timedelta(6)

OpenSpan = tuple[date | None, date | None]


def view(database: Database, caller: Caller, patient: Patient, first: date, last: date, *, what: str) -> Report:
    if not 0 <= (last - first).days < MOST_DAYS:
        raise InputError(f"period: {first} to {last} will not do; choose from 1 to {MOST_DAYS} days")
    if not range(*slots_of(first, last, patient.zones)):
        raise InputError(f"day: {patient.zone} skipped {first}; choose another")
    with database.writing() as connection:
        action = f"saw the {what} of {first}" + (f" to {last}" if last != first else "")
        audit.record(connection, caller.name, action, patient.id)
    with database.reading() as connection:
        return reports.report_for(connection, patient, first, last)


def latest_date(database: Database, patient: Patient) -> date:
    """The last day with any data, or else today."""
    with database.reading() as connection:
        slot = epochs.last_slot(connection, patient.number)
    return patient.today if slot is None else patient.date_at(slot_start(slot))


def compare(database: Database, caller: Caller, patient: Patient, before: OpenSpan, after: OpenSpan) -> Comparison:
    """By default, the weeks either side of the last change of schedule."""
    latest = latest_date(database, patient)
    with database.reading() as connection:
        history = [schedule for schedule in schedules.history(connection, patient.number) if schedule.since <= latest]
    after_from = after[0] or (history[0].since if len(history) > 1 else latest - REST_OF_WEEK)
    after_to = after[1] or max(after_from, min(after_from + REST_OF_WEEK, latest))
    before_to = before[1] or after_from - timedelta(1)
    spans = (before[0] or before_to - REST_OF_WEEK, before_to), (after_from, after_to)
    seen = [view(database, caller, patient, *span, what="comparison") for span in spans]
    before_sites, after_sites = map(usual_sites, seen)
    shared = shared_sites(before_sites, after_sites)
    # One model, one set of rules and the same bands, or a change of those would pass for a change in the patient.
    old, model = any(report.has_old_epochs for report in seen), seen[0].model
    if model is not seen[1].model or (old and model.rules == Rules.CURRENT):
        model = first_default() if old else default_model()
    with database.reading() as connection:
        earlier, later = (
            report
            if report.model is model and (not shared or list(report.sites) == shared)
            else reports.report_for(connection, patient, *span, model, shared)
            for report, span in zip(seen, spans, strict=True)
        )
    return Comparison(earlier, later, (before_sites, after_sites))
