"""The figures in the list of patients. Each is kept with what it was made from, and checked against that when read."""

import hashlib
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from math import inf
from typing import Literal, NamedTuple

from pydantic import TypeAdapter, ValidationError, with_config
from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from inference.concluding.digest import Digest, digest_of
from inference.concluding.record import RatingCheck
from inference.epoch import EPOCH_S, slot_start
from inference.interpreting.day import DAY_EPOCHS, MARGIN_EPOCHS, dates_between, slots_of
from inference.reporting.burden import Burden, burden_of
from inference.reporting.change import EARLIER_DAYS, Change, change_of
from server.services import code_hash, reports
from server.services.day_cache import BYTES_AS_TEXT
from server.storage import epochs, list_figures, patients, stamps
from server.storage.database import Database
from server.storage.list_figures import Standing
from server.storage.patients import Patient

# A live gateway outdates a figure within a minute. One that is so little behind is still shown, and says that it is.
MOST_BEHIND_EPOCHS = 3600 // EPOCH_S
# The latest 24 hours, the rest of the day that they begin in, the earlier days, and a day for changes of zone
REACH_EPOCHS = (EARLIER_DAYS + 3) * DAY_EPOCHS + MARGIN_EPOCHS


@dataclass(frozen=True)
class LatestDays:
    """All that the answer needs of a patient's latest days, but for their doses and schedules."""

    digests: tuple[Digest, ...]
    rating_check: RatingCheck


@with_config(BYTES_AS_TEXT)
@dataclass(frozen=True)
class _Shown:
    """What a row of the list shows, with the stamps of the epochs that it was made from."""

    burden: Burden
    change: Change | None
    latest_days: LatestDays | None
    made: datetime
    settled_stamp: int
    live_stamp: int
    version: Literal[2] = 2


@with_config(BYTES_AS_TEXT)
@dataclass(frozen=True)
class _EarlierDay:
    """A day's figures, with the first and last hour that bear on them, and the stamp of those."""

    burden: Burden
    digest: Digest
    hours: tuple[int, int]
    stamp: int


_SHOWN = TypeAdapter(_Shown)
_DAYS = TypeAdapter(dict[date, _EarlierDay])


class Figures(NamedTuple):
    """What the list knows of one patient's data."""

    last_data: datetime | None
    burden: Burden | None = None  # None if there is no data, or it is not ready
    change: Change | None = None
    behind_since: datetime | None = None  # When it was made, if live epochs have come since
    latest_days: LatestDays | None = None  # None until it is ready

    @property
    def ready(self) -> bool:
        return self.last_data is None or self.latest_days is not None

    @property
    def lacks_burden(self) -> bool:
        return self.last_data is not None and self.burden is None


def read(database: Database, numbers: Collection[int]) -> dict[int, Figures]:
    """The cached figures, by patient. It interprets nothing, and leaves out an erased patient."""
    with database.snapshot() as connection:
        bases = _bases(connection, numbers)
        standings = list_figures.standings(connection, numbers)
    return {number: _checked(standing, bases[number]) for number, standing in standings.items()}


def work_out(
    database: Database, patient: Patient, deadline: float = inf, pause: Callable[[], None] = lambda: None
) -> None:
    """Fill the cache: the latest 24 hours, and then earlier days, each after a `pause`, until a monotonic deadline."""
    number = patient.number
    with database.snapshot() as connection:
        current = patients.find(connection, patient.id)
        last = epochs.last_slot(connection, number)
        if current is None or last is None:
            return
        answered = dates_between(*reports.period_ending_at(connection, current, last))
        basis = _bases(connection, [number])[number]
        first_hour = stamps.hour_of(last - REACH_EPOCHS)
        stamped = stamps.by_hour(connection, number, first_hour)
        first = last + 1 - DAY_EPOCHS
        first_date = current.date_at(slot_start(first))
        last_date = current.date_at(slot_start(last))
        report = reports.report_for(connection, current, first_date, last_date)
        rating_check = reports.rating_check_of(connection, current)
        kept = list_figures.days_of(connection, number, basis)

    burden = burden_of(report, first, last + 1)
    wanted = [first_date - timedelta(back + 1) for back in range(EARLIER_DAYS)]
    if not burden.enough:  # Then no change can be told, and only the answer needs earlier days.
        wanted = [day for day in wanted if day in answered]
    days = _unchanged(kept, stamped, wanted)
    for day in wanted:
        if day in days or time.monotonic() >= deadline:
            continue
        pause()  # With no snapshot open, since one would hold up an erasure and all who write after it
        found = _earlier_day(database, current, day, basis, stamped)
        if found:
            days[day] = found

    change = None
    latest_days = None
    if len(days) == len(wanted):
        change = change_of(burden, {day: each.burden for day, each in days.items()})
        digests = {day: each.digest for day, each in days.items()}
        digests |= {day.date: digest_of(day, report.model) for day in report.days}
        latest_days = LatestDays(tuple(digests[day] for day in answered), rating_check)
    live_hour = stamps.hour_of(last - MOST_BEHIND_EPOCHS)
    settled_stamp = _stamp(stamped, (first_hour, live_hour - 1))
    live_stamp = sum(stamped.values()) - settled_stamp
    shown = _Shown(burden, change, latest_days, datetime.now(UTC), settled_stamp, live_stamp)
    shown_text = _SHOWN.dump_json(shown).decode()
    days_text = _DAYS.dump_json(days).decode()
    with suppress(IntegrityError), database.writing() as connection:  # The patient may have been erased meanwhile.
        list_figures.put(connection, number, (first_hour, live_hour), basis, shown_text, days_text)


def _unchanged(kept: str | None, stamped: dict[int, int], wanted: list[date]) -> dict[date, _EarlierDay]:
    """The wanted days that are in the cache, and whose epochs are still the same."""
    try:
        days = _DAYS.validate_json(kept or "{}")
    except ValidationError:
        return {}
    return {day: days[day] for day in wanted if day in days and days[day].stamp == _stamp(stamped, days[day].hours)}


def _earlier_day(
    database: Database, patient: Patient, day: date, basis: str, stamped: dict[int, int]
) -> _EarlierDay | None:
    """One day's figures, or None if what they are made from has changed since `basis` and `stamped` were read."""
    first, end = slots_of(day, day, patient.zones)
    first_hour = stamps.hour_of(first - MARGIN_EPOCHS)
    hours = first_hour, stamps.hour_of(end + MARGIN_EPOCHS)
    with database.snapshot() as connection:
        if _bases(connection, [patient.number]).get(patient.number) != basis:
            return None
        report = reports.report_for(connection, patient, day, day)
        stamp = _stamp(stamps.by_hour(connection, patient.number, first_hour), hours)
    if stamp != _stamp(stamped, hours):
        return None
    return _EarlierDay(burden_of(report, first, end), digest_of(report.days[0], report.model), hours, stamp)


def _stamp(stamped: dict[int, int], hours: tuple[int, int]) -> int:
    """One stamp for the hours from a first to a last."""
    first, last = hours
    return sum(stamp for hour, stamp in stamped.items() if first <= hour <= last)


def _bases(connection: Connection, numbers: Collection[int]) -> dict[int, str]:
    """For each patient, a hash of all that their figures rest on, but for the epochs."""
    found = list_figures.settings(connection, numbers)
    return {number: hashlib.sha256(f"{code_hash.CODE} {each}".encode()).hexdigest() for number, each in found.items()}


def _checked(standing: Standing, basis: str) -> Figures:
    """The cached figures, if they are still true or only a little behind."""
    if standing.last_slot is None:
        return Figures(None)
    end = standing.last_slot + 1
    not_ready = Figures(slot_start(end))
    if standing.basis != basis:
        return not_ready
    try:
        shown = _SHOWN.validate_json(standing.shown or "")
    except ValidationError:
        return not_ready
    ahead = end - shown.burden.end_slot
    if shown.settled_stamp != standing.settled_stamp or not 0 <= ahead <= MOST_BEHIND_EPOCHS:
        return not_ready
    behind_since = None
    if ahead or shown.live_stamp != standing.live_stamp:
        behind_since = shown.made
    return Figures(slot_start(end), shown.burden, shown.change, behind_since, shown.latest_days)
