"""The figures in the list of patients. Each is kept with what it was made from, and checked against that when read.

They are put together from the cache of days, so that a long list need read only one row for each patient.
"""

import hashlib
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from itertools import islice
from math import inf
from typing import Literal, NamedTuple

from pydantic import TypeAdapter, ValidationError, with_config
from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from inference.concluding.digest import Digest
from inference.concluding.record import RatingCheck
from inference.epoch import slot_start
from inference.interpreting.day import DAY_EPOCHS, MARGIN_EPOCHS, dates_between, slots_needed
from inference.reporting.burden import Burden, burden_of
from inference.reporting.change import EARLIER_DAYS, Change, change_of
from inference.reporting.day_facts import digests_of
from server.services import code_hash, day_cache, reports
from server.services.day_cache import BYTES_AS_TEXT, DayReader
from server.storage import epochs, list_figures, stamps
from server.storage.database import Database
from server.storage.list_figures import Standing
from server.storage.patients import Patient
from server.storage.per_span import PatientSpan
from server.storage.stamps import HOUR_EPOCHS

# A live gateway outdates a figure within a minute. One that is so little behind is still shown, and says that it is.
MOST_BEHIND_EPOCHS = HOUR_EPOCHS
# The latest 24 hours, the rest of the day that they begin in, the earlier days, and a day for changes of zone
REACH_EPOCHS = (EARLIER_DAYS + 3) * DAY_EPOCHS + MARGIN_EPOCHS
LAST_SLOT = 2**31 - 1


@dataclass(frozen=True)
class LatestDays:
    """All that the answer needs of a patient's latest days, but for their doses and schedules."""

    digests: tuple[Digest, ...]
    rating_check: RatingCheck


@with_config(BYTES_AS_TEXT)
@dataclass(frozen=True)
class Figures:
    """What the list knows of one patient's data. It has a burden, a change and latest days, or none of the three."""

    last_data: datetime | None
    burden: Burden | None = None
    change: Change | None = None
    latest_days: LatestDays | None = None
    behind_since: datetime | None = None  # When it was made, if live epochs have come since
    has_failed: bool = False  # Some day could not be worked out.

    @property
    def ready(self) -> bool:
        """Whether there is nothing to wait for."""
        return self.last_data is None or self.latest_days is not None or self.has_failed


@with_config(BYTES_AS_TEXT)
@dataclass(frozen=True)
class _Shown:
    """A patient's figures, with the stamps of the epochs that they were made from."""

    figures: Figures
    made: datetime
    last_slot: int
    spans: list[PatientSpan]  # The live hours come last.
    stamps: list[int]  # One for each span
    version: Literal[3] = 3


_SHOWN = TypeAdapter(_Shown)


class _Dates(NamedTuple):
    """The days that a patient's figures are made from."""

    latest: list[date]  # Those that the latest 24 hours touch
    earlier: list[date]  # Those that a change is told from
    answered: list[date]
    rated: list[date]

    @property
    def besides_latest(self) -> list[date]:
        return sorted({*self.earlier, *self.answered, *self.rated} - set(self.latest))


def read(database: Database, numbers: Collection[int]) -> dict[int, Figures]:
    """The cached figures, by patient. It interprets nothing, and leaves out an erased patient."""
    with database.snapshot() as connection:
        bases = _bases(connection, numbers)
        standings = list_figures.standings(connection, numbers)
        rows = _with_basis(standings, bases)
        all_stamps = iter(stamps.of_slots(connection, [span for shown in rows.values() for span in shown.spans]))
    present = {number: list(islice(all_stamps, len(shown.spans))) for number, shown in rows.items()}
    figures = {}
    for number, standing in standings.items():
        if standing.last_slot is None:
            figures[number] = Figures(None)
        elif number in rows:
            figures[number] = _checked(rows[number], standing.last_slot, present[number])
        else:
            figures[number] = _not_ready(standing.last_slot)
    return figures


def _bases(connection: Connection, numbers: Collection[int]) -> dict[int, str]:
    """For each patient, a hash of all that their figures rest on, but for the epochs."""
    found = list_figures.settings(connection, numbers)
    return {number: hashlib.sha256(f"{code_hash.CODE} {each}".encode()).hexdigest() for number, each in found.items()}


def _with_basis(standings: Mapping[int, Standing], bases: Mapping[int, str]) -> dict[int, _Shown]:
    """The rows that still have their basis, and can be read."""
    rows = {}
    for number, standing in standings.items():
        if standing.shown and standing.basis == bases[number]:
            with suppress(ValidationError):
                rows[number] = _SHOWN.validate_json(standing.shown)
    return rows


def _checked(shown: _Shown, last_slot: int, present_stamps: list[int]) -> Figures:
    """The cached figures, if they are still true or only a little behind."""
    *settled_then, live_then = shown.stamps
    *settled_now, live_now = present_stamps
    ahead = last_slot - shown.last_slot
    if settled_now != settled_then or not 0 <= ahead <= MOST_BEHIND_EPOCHS:
        return _not_ready(last_slot)
    if shown.figures.has_failed and day_cache.is_time_to_retry(shown.made):
        return _not_ready(last_slot)
    if ahead or live_now != live_then:
        return replace(shown.figures, last_data=slot_start(last_slot + 1), behind_since=shown.made)
    return shown.figures


def _not_ready(last_slot: int) -> Figures:
    return Figures(last_data=slot_start(last_slot + 1))


def work_out(
    database: Database, patient: Patient, deadline: float = inf, pause: Callable[[], None] = lambda: None
) -> None:
    """Work out a patient's missing days, each after a `pause`, and then their figures.

    At a monotonic deadline it stops, and leaves the figures not ready. The days that are done stay cached.
    """
    for day in _missing_days(database, patient):
        if time.monotonic() >= deadline:
            return
        pause()  # With no snapshot open, since one would hold up an erasure and all who write after it
        day_cache.work_out(database, patient, [day])
    _put_together(database, patient)


def _missing_days(database: Database, patient: Patient) -> list[date]:
    """The days that are not cached, but for those of the latest 24 hours, which are always interpreted afresh."""
    with day_cache.reading(database, patient) as reader:
        last_slot = epochs.last_slot(reader.connection, patient.number)
        if last_slot is None:
            return []
        return reader.read(_dates(reader, last_slot).besides_latest).waiting


def _put_together(database: Database, patient: Patient) -> None:
    """Make a patient's row from one snapshot, and store it."""
    number = patient.number
    with day_cache.reading(database, patient) as reader:
        last_slot = epochs.last_slot(reader.connection, number)
        if last_slot is None:
            return
        first_hour = stamps.hour_of(last_slot - REACH_EPOCHS)
        live_hour = stamps.hour_of(last_slot - MOST_BEHIND_EPOCHS)
        dates = _dates(reader, last_slot)
        figures = _figures(reader, dates, last_slot)
        spans = _spans(reader.patient, dates, first_hour * HOUR_EPOCHS, live_hour * HOUR_EPOCHS)
        shown = _Shown(figures, datetime.now(UTC), last_slot, spans, stamps.of_slots(reader.connection, spans))
        basis = _bases(reader.connection, [number])[number]
    text = _SHOWN.dump_json(shown).decode()
    with suppress(IntegrityError), database.writing() as connection:  # The patient may have been erased meanwhile.
        list_figures.put(connection, number, first_hour=first_hour, live_hour=live_hour, basis=basis, shown=text)


def _dates(reader: DayReader, last_slot: int) -> _Dates:
    patient = reader.patient
    first = patient.date_at(slot_start(last_slot + 1 - DAY_EPOCHS))
    last = patient.date_at(slot_start(last_slot))
    return _Dates(
        latest=dates_between(first, last),
        earlier=dates_between(first - timedelta(EARLIER_DAYS), first - timedelta(1)),
        answered=dates_between(*reports.period_ending_at(reader.connection, patient, last_slot)),
        rated=reader.rated_dates,
    )


def _figures(reader: DayReader, dates: _Dates, last_slot: int) -> Figures:
    last_data = slot_start(last_slot + 1)
    burden = _latest_burden(reader, dates.latest, last_slot + 1)
    days = reader.fill([*dates.besides_latest, *dates.latest])
    if burden is None or not days.is_complete:
        return Figures(last_data, has_failed=True)
    earlier = {day: facts.burden for day, facts in days.facts.items() if day in dates.earlier}
    digests = digests_of(dates.answered, days.facts, reader.patient.zones)
    latest_days = LatestDays(tuple(digests), reader.rating_check(days))
    return Figures(last_data, burden, change_of(burden, earlier), latest_days)


def _latest_burden(reader: DayReader, dates: list[date], end: int) -> Burden | None:
    """The burden of the 24 hours before a slot, judged by one model. None if they cannot be worked out."""
    each_day = reader.interpret(dates)
    if not each_day:
        return None
    report = replace(each_day[-1], days=[day for each in each_day for day in each.days])
    if any(each.model is not report.model for each in each_day):
        report = reports.report_for(reader.connection, reader.patient, dates[0], dates[-1])
    return burden_of(report, end - DAY_EPOCHS, end)


def _spans(patient: Patient, dates: _Dates, first_slot: int, live_slot: int) -> list[PatientSpan]:
    """The slots that bear on the figures: those of days rated long ago, the settled ones, and last the live ones."""
    spans = []
    for day in dates.rated:
        start, end = slots_needed(day, day, patient.zones)
        if start < first_slot:
            spans.append(PatientSpan(patient.number, start, min(end, first_slot)))
    spans.append(PatientSpan(patient.number, first_slot, live_slot))
    spans.append(PatientSpan(patient.number, live_slot, LAST_SLOT))
    return spans
