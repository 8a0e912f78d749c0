"""Interprets what is stored. Nothing derived is kept, so late data shows at once."""

from datetime import UTC, date, datetime

from sqlalchemy import Connection

from inference.day import dates_between, slots_needed
from inference.epoch import slot_start
from inference.model import Model
from inference.report import Report, make_report
from server.storage import doses, epochs
from server.storage.patients import Patient


def report_for(connection: Connection, patient: Patient, model: Model, first: date, last: date) -> Report:
    start, end = slots_needed(first, last, patient.zone)
    logged = doses.between(connection, patient.number, slot_start(start), slot_start(end))
    tracks = epochs.tracks(connection, patient.number, start, end)
    return make_report(tracks, list(logged.values()), model, patient.zone, dates=dates_between(first, last))


def latest_date(connection: Connection, patient: Patient) -> date:
    """The last day with any data, or else today."""
    slot = epochs.last_slot(connection, patient.number)
    return (datetime.now(UTC) if slot is None else slot_start(slot)).astimezone(patient.zone).date()
