"""All that a day's facts are made from, as one hash. A cached day is true for as long as its basis is the same."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import date

from sqlalchemy import Connection

from inference.epoch import slot_start
from inference.interpreting.day import MARGIN_EPOCHS, slots_of
from inference.interpreting.model import Model
from server.services import code_hash
from server.storage import epochs, observations, stamps
from server.storage.patients import Patient
from server.storage.per_span import PatientSpan


def bases_of(
    connection: Connection, patient: Patient, dates: Sequence[date], models: Sequence[Model]
) -> dict[date, str]:
    """The basis of each of these days that has data. `models` are those that might judge it, the newest first."""
    needed = {day: _with_margins(span) for day, span in _with_data(connection, patient, dates).items()}
    if not needed:
        return {}
    spans = list(needed.values())
    left_out = _left_out(connection, patient, spans)
    shared = [code_hash.CODE, *(model.key for model in models)]
    bases = {}
    for (day, span), stamp in zip(needed.items(), stamps.of_slots(connection, spans), strict=True):
        nearby = [(first, end) for first, end in left_out if first < span.end and end > span.first]
        made_from = (shared, patient.zone_on(day).key, span.first, span.end, stamp, nearby)
        bases[day] = hashlib.sha256(repr(made_from).encode()).hexdigest()
    return bases


def _with_data(connection: Connection, patient: Patient, dates: Sequence[date]) -> Mapping[date, PatientSpan]:
    """The slots of each of these days that has an epoch."""
    zones = patient.zones
    spans = [PatientSpan(patient.number, *slots_of(day, day, zones)) for day in dates]
    has_data = epochs.any_in(connection, spans)
    return {day: span for day, span, found in zip(dates, spans, has_data, strict=True) if found}


def _with_margins(span: PatientSpan) -> PatientSpan:
    return PatientSpan(span.patient, span.first - MARGIN_EPOCHS, span.end + MARGIN_EPOCHS)


def _left_out(connection: Connection, patient: Patient, spans: Sequence[PatientSpan]) -> list[tuple[int, int]]:
    """The stretches of slots that notes leave out, from the first of these spans to the last."""
    start = slot_start(min(span.first for span in spans))
    end = slot_start(max(span.end for span in spans))
    notes = observations.notes_between(connection, patient.number, start, end).values()
    return sorted(note.slots for note in notes if note.left_out)
