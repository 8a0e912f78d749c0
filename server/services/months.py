"""A patient's months, from the cache of days and the record. Every look at them is audited."""

from datetime import date

from sqlalchemy import Connection

from inference.epoch import slot_start
from inference.errors import InputError
from inference.interpreting.day import slots_of
from inference.reporting.months import ranges
from inference.reporting.months.changes import GivenModel
from inference.reporting.months.panels import DateRange, date_words
from inference.reporting.months.view import Months, months_of
from server.auth.callers import Caller
from server.services import audited_reports, day_cache, recent_days, reports
from server.services.day_cache import CachedDays
from server.storage import audit, epochs, models
from server.storage.database import Database
from server.storage.patients import Patient


def dates_for(database: Database, patient: Patient, since: date | None, until: date | None) -> DateRange:
    """The dates that were asked for, without any that are still to come. They end with the latest data by default."""
    latest = audited_reports.latest_date(database, patient)
    last = min(until or latest, max(patient.today, latest))
    if since is None:
        return _holding_every_recording(database, patient, last)
    if since > patient.today and since > latest:
        raise InputError(f"since: {date_words(since)} is still to come; choose an earlier day")
    if until is None and since > latest:
        last = patient.today
    return ranges.checked(since, last)


def _holding_every_recording(database: Database, patient: Patient, last: date) -> DateRange:
    """From the first data of the two years that end on a day. It is at least a month."""
    earliest, _ = slots_of(ranges.months_up_to(last, ranges.MOST_MONTHS).first, last, patient.zones)
    with database.reading() as connection:
        first_slot = epochs.first_slot(connection, patient.number, earliest)
    first = ranges.months_up_to(last, 1).first
    if first_slot is not None:
        first = min(first, patient.date_at(slot_start(first_slot)))
    return DateRange(first, last)


def view(database: Database, caller: Caller, patient: Patient, dates: DateRange, *, what: str) -> Months | CachedDays:
    """The months, or else what is known of their days, if any is not ready. `what` names the page or file."""
    with day_cache.reading(database, patient) as reader:
        days = recent_days.between(reader, dates.first, dates.last)
        given = _models_given(reader.connection, reader.patient)
    if isinstance(days, CachedDays):
        return days
    with database.writing() as connection:
        audit.record(connection, caller.name, f"saw the {what} of {dates.first} to {dates.last}", patient.id)
    return months_of(days, given)


def _models_given(connection: Connection, patient: Patient) -> list[GivenModel]:
    given = models.with_times_given(connection, patient.number)
    return [GivenModel(patient.date_at(time), reports.as_of_today(model).name) for time, model in given]
