"""The figures in the list of patients. Each is kept with what it was made from, and checked against that when read."""

import hashlib
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from importlib.metadata import version
from math import inf
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import TypeAdapter, ValidationError
from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

import inference
from inference.epoch import EPOCH_S, slot_start
from inference.interpreting.day import DAY_EPOCHS, MARGIN_EPOCHS
from inference.reporting.burden import Burden, burden_of
from inference.reporting.change import EARLIER_DAYS, Change, change_of
from server.services import reports
from server.storage import epochs, list_figures, patients, stamps
from server.storage.database import Database
from server.storage.list_figures import Standing
from server.storage.patients import Patient

# A live gateway outdates a figure within a minute. One that is so little behind is still shown, and says that it is.
MOST_BEHIND_EPOCHS = 3600 // EPOCH_S
# The latest 24 hours, the rest of the day that they begin in, the earlier days, and a day for changes of zone
REACH_EPOCHS = (EARLIER_DAYS + 3) * DAY_EPOCHS + MARGIN_EPOCHS


def _digest_of_code() -> str:
    """So that nobody has to raise a number when a rule changes. Only sources, so two builds of a release agree."""
    digest = hashlib.sha256(version("lidwatch").encode())  # A wheel holds no sources of its kernels.
    for folder in (Path(inference.__file__).parent, Path(__file__).parent, Path(epochs.__file__).parent):
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".toml", ".pyx", ".h"):
                digest.update(path.read_bytes())
    return digest.hexdigest()


CODE = _digest_of_code()  # On import, since an upgrade replaces the files under a running server


@dataclass(frozen=True)
class _Shown:
    burden: Burden
    change: Change | None
    made: datetime
    settled_stamp: int
    live_stamp: int
    version: Literal[1] = 1


@dataclass(frozen=True)
class _EarlierDay:
    burden: Burden
    hours: tuple[int, int]
    stamp: int


_SHOWN, _DAYS = TypeAdapter(_Shown), TypeAdapter(dict[date, _EarlierDay])


class Figures(NamedTuple):
    last_data: datetime | None
    burden: Burden | None = None  # None if there is no data, or it is not ready
    change: Change | None = None
    behind_since: datetime | None = None  # When it was made, if live epochs have come since

    @property
    def ready(self) -> bool:
        return self.last_data is None or self.change is not None

    @property
    def lacks_burden(self) -> bool:
        return self.last_data is not None and self.burden is None


def read(database: Database, numbers: Collection[int]) -> dict[int, Figures]:
    """Interprets nothing. An erased patient is left out."""
    with database.snapshot() as connection:
        bases = _bases(connection, numbers)
        return {n: _checked(each, bases[n]) for n, each in list_figures.standings(connection, numbers).items()}


def work_out(
    database: Database, patient: Patient, deadline: float = inf, pause: Callable[[], None] = lambda: None
) -> None:
    """The latest 24 hours, and then earlier days, each after a `pause`, until the monotonic deadline."""
    number = patient.number
    with database.snapshot() as connection:
        current, last = patients.find(connection, patient.id), epochs.last_slot(connection, number)
        if current is None or last is None:
            return
        basis, first = _bases(connection, [number])[number], last + 1 - DAY_EPOCHS
        first_hour, live_hour = stamps.hour_of(last - REACH_EPOCHS), stamps.hour_of(last - MOST_BEHIND_EPOCHS)
        stamped = stamps.by_hour(connection, number, first_hour)
        dates = current.date_at(slot_start(first)), current.date_at(slot_start(last))
        burden = burden_of(reports.report_for(connection, current, *dates), first, last + 1)
        kept = list_figures.days_of(connection, number, basis)
    wanted = [dates[0] - timedelta(back + 1) for back in range(EARLIER_DAYS)]
    days = _unchanged(kept, stamped, wanted)
    for day in wanted:
        if day not in days and burden.enough and time.monotonic() < deadline:
            pause()  # With no snapshot open, since one would hold up an erasure and all who write after it
            if found := _earlier_day(database, current, day, basis, stamped):
                days[day] = found
    complete = len(days) == EARLIER_DAYS or not burden.enough
    change = change_of(burden, {day: each.burden for day, each in days.items()}) if complete else None
    settled = _stamp(stamped, (first_hour, live_hour - 1))
    shown = _Shown(burden, change, datetime.now(UTC), settled, sum(stamped.values()) - settled)
    texts = _SHOWN.dump_json(shown).decode(), _DAYS.dump_json(days).decode()
    with suppress(IntegrityError), database.writing() as connection:  # The patient may have been erased meanwhile.
        list_figures.put(connection, number, (first_hour, live_hour), basis, *texts)


def _unchanged(kept: str | None, stamped: dict[int, int], wanted: list[date]) -> dict[date, _EarlierDay]:
    try:
        days = _DAYS.validate_json(kept or "{}")
    except ValidationError:
        return {}
    return {day: days[day] for day in wanted if day in days and days[day].stamp == _stamp(stamped, days[day].hours)}


def _earlier_day(
    database: Database, patient: Patient, day: date, basis: str, stamped: dict[int, int]
) -> _EarlierDay | None:
    """None if what it is made from has changed since `basis` and `stamped` were read."""
    with database.snapshot() as connection:
        if _bases(connection, [patient.number]).get(patient.number) != basis:
            return None
        report = reports.report_for(connection, patient, day, day)
        first, end = report.days[0].first_slot, report.days[0].first_slot + len(report.days[0])
        hours = stamps.hour_of(first - MARGIN_EPOCHS), stamps.hour_of(end + MARGIN_EPOCHS)
        stamp = _stamp(stamps.by_hour(connection, patient.number, hours[0]), hours)
    return _EarlierDay(burden_of(report, first, end), hours, stamp) if stamp == _stamp(stamped, hours) else None


def _stamp(stamped: dict[int, int], hours: tuple[int, int]) -> int:
    return sum(stamp for hour, stamp in stamped.items() if hours[0] <= hour <= hours[1])


def _bases(connection: Connection, numbers: Collection[int]) -> dict[int, str]:
    found = list_figures.settings(connection, numbers)
    return {number: hashlib.sha256(f"{CODE} {each}".encode()).hexdigest() for number, each in found.items()}


def _checked(standing: Standing, basis: str) -> Figures:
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
    behind = ahead or shown.live_stamp != standing.live_stamp
    return Figures(slot_start(end), shown.burden, shown.change, shown.made if behind else None)
