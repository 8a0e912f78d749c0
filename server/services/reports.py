"""Interprets what is stored. Nothing derived is kept, so late data shows at once."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from inference.epoch import slot_start
from inference.interpreting.day import DAY_EPOCHS, dates_between, minutes_in, slot_at, slots_needed
from inference.interpreting.lanes import Lane
from inference.interpreting.model import Model, load_model
from inference.interpreting.track import NOT_RUN, Track
from inference.measuring.classifier import Classifier, of_movement
from inference.reporting.report import Report, make_report
from server.storage import doses, epochs, models
from server.storage.patients import Patient

SCORED_SHARE = 0.98  # A few epochs with no rotation do not unseat a model. They show as no data.

default_model = cache(load_model)


class Recent(NamedTuple):
    minutes: dict[str, float]
    until: datetime
    model: Model


def report_for(connection: Connection, patient: Patient, first: date, last: date, model: Model | None = None) -> Report:
    start, end = slots_needed(first, last, patient.zone)
    logged = doses.between(connection, patient.number, slot_start(start), slot_start(end))
    tracks = epochs.tracks(connection, patient.number, start, end)
    days = slot_at(first, 0, patient.zone), slot_at(last + timedelta(1), 0, patient.zone)
    model = model or _able_model(
        models.newest_first(connection, patient.number), [t.between(*days) for t in tracks.values()]
    )
    return make_report(tracks, list(logged.values()), model, patient.zone, dates=dates_between(first, last))


def _able_model(given: Sequence[Model], tracks: Sequence[Track]) -> Model:
    """The newest whose classifiers scored these epochs. Gateways always run the default model's."""

    def scored(model: Model) -> int:
        each = (np.all([t.score(c.name) != NOT_RUN for c in model.classifiers], axis=0).sum() for t in tracks)
        return int(sum(each))

    candidates = [*given, default_model()]
    most = max(map(scored, candidates))
    return next(model for model in candidates if scored(model) >= SCORED_SHARE * most)


def classifiers_for(connection: Connection, patient: Patient) -> list[Classifier]:
    """For the gateway. The model before stays too, so that the day of the change can be judged by it."""
    return of_movement(c for model in models.newest_first(connection, patient.number)[:2] for c in model.classifiers)


def last_24_hours(connection: Connection, patient: Patient) -> Recent | None:
    """The minutes of the 24 hours that end with the latest epoch, and when that was."""
    if (last := epochs.last_slot(connection, patient.number)) is None:
        return None
    first = last + 1 - DAY_EPOCHS
    report = report_for(connection, patient, patient.date_at(slot_start(first)), patient.date_at(slot_start(last)))
    days = report.days
    timeline = Lane.joined([day.timeline for day in days])[first - days[0].first_slot :][:DAY_EPOCHS]
    return Recent(minutes_in(timeline), slot_start(last + 1), report.model)
