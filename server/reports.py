"""Interprets what is stored. Nothing derived is kept, so late data shows at once."""

from datetime import date, datetime
from functools import cache
from typing import NamedTuple

from sqlalchemy import Connection

from inference.day import DAY_EPOCHS, dates_between, minutes_in, slots_needed
from inference.epoch import slot_start
from inference.model import Model, load_model
from inference.report import Report, make_report
from inference.states import Lane
from server.storage import doses, epochs
from server.storage.patients import Patient

default_model = cache(load_model)


class Recent(NamedTuple):
    minutes: dict[str, float]
    until: datetime
    model: Model


def report_for(connection: Connection, patient: Patient, first: date, last: date) -> Report:
    start, end = slots_needed(first, last, patient.zone)
    logged = doses.between(connection, patient.number, slot_start(start), slot_start(end))
    tracks = epochs.tracks(connection, patient.number, start, end)
    return make_report(tracks, list(logged.values()), default_model(), patient.zone, dates=dates_between(first, last))


def latest_date(connection: Connection, patient: Patient) -> date:
    """The last day with any data, or else today."""
    slot = epochs.last_slot(connection, patient.number)
    return patient.today if slot is None else patient.date_at(slot_start(slot))


def last_24_hours(connection: Connection, patient: Patient) -> Recent | None:
    """The minutes of the 24 hours that end with the latest epoch, and when that was."""
    if (last := epochs.last_slot(connection, patient.number)) is None:
        return None
    first = last + 1 - DAY_EPOCHS
    report = report_for(connection, patient, patient.date_at(slot_start(first)), patient.date_at(slot_start(last)))
    days = report.days
    timeline = Lane.joined([day.timeline for day in days])[first - days[0].first_slot :][:DAY_EPOCHS]
    return Recent(minutes_in(timeline), slot_start(last + 1), report.model)
