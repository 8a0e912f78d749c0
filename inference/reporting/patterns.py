"""What recurs over several days. Days with too little wear are left out of every average."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from inference.doses import schedule_on
from inference.epoch import slot_start
from inference.interpreting.day import Day, findings_of
from inference.interpreting.lanes import EPOCH_MINUTES, State
from inference.reporting.report import Report

Floats = NDArray[np.float64]

LEAST_ASSESSED_MINUTES = 15  # Less than this says little about an hour.
LEAST_LEVEL_MG = 1  # Under this, a level is the sensor's noise.
_QUARTER_HOUR = 30  # In epochs. Clocks change only on a quarter hour.


def hour_of(day: Day) -> NDArray[np.intp]:
    """Each epoch's local hour."""
    quarters = range(day.first_slot, day.first_slot + len(day), _QUARTER_HOUR)
    hours = np.array([slot_start(slot).astimezone(day.zone).hour for slot in quarters], dtype=np.intp)
    return np.repeat(hours, _QUARTER_HOUR)[: len(day)]


def hours_of(day: Day) -> dict[str, Floats]:
    """Minutes of each finding in the 24 local hours. An hour's `length` is 0 or 120 when the clocks change."""
    hour, lane = hour_of(day), day.timeline
    masks = findings_of(lane) | {
        "length": np.ones(len(day), dtype=bool),
        "worn": lane.worn,
        "awake": lane.awake,
        "asleep": lane.state == State.ASLEEP,
        "left_out": lane.state == State.LEFT_OUT,
    }
    return {name: np.bincount(hour[mask], minlength=24) * np.float64(EPOCH_MINUTES) for name, mask in masks.items()}


def log_level(day: Day) -> Floats:
    """0 unless awake and not walking."""
    return np.log(np.where(day.timeline.awake, np.maximum(day.timeline.level_mg, LEAST_LEVEL_MG), 1))


@dataclass(frozen=True, eq=False)
class TypicalDay:
    """By hour. NaN for an hour that was seen awake on fewer than half of the days."""

    level_mg: Floats  # Three rows: the quartiles over days
    shares: dict[str, Floats]  # Of the time awake and not walking, by finding


def typical_day(days: Sequence[Day]) -> TypicalDay:
    each, level_mg = [hours_of(day) for day in days], np.full((3, 24), np.nan)
    logs = [np.bincount(hour_of(day), log_level(day), 24) * EPOCH_MINUTES for day in days]
    shares = {name: np.full(24, np.nan) for name in ("dyskinesia", "grade_2", "grade_1", "active", "still", "tremor")}
    for hour in range(24):
        seen = [number for number, hours in enumerate(each) if hours["awake"][hour] >= LEAST_ASSESSED_MINUTES]
        if seen and len(seen) >= len(days) / 2:
            means = [logs[number][hour] / each[number]["awake"][hour] for number in seen]
            level_mg[:, hour] = np.exp(np.percentile(means, (25, 50, 75)))
            for name, column in shares.items():
                column[hour] = sum(each[n][name][hour] for n in seen) / sum(each[n]["awake"][hour] for n in seen)
    return TypicalDay(level_mg, shares)


def changes(report: Report) -> dict[date, list[str]]:
    """What changed on each day that could pass for a change in the patient."""
    found: dict[date, list[str]] = {}
    before: Day | None = None
    for day in report.days:
        worn = bool(day.sites)
        changed = {
            "schedule": day.date in sorted(schedule.since for schedule in report.schedules)[1:],
            "bands": worn and before is not None and day.sites != before.sites,
            "time zone": day.zone != day.zones.on(day.date - timedelta(1)),
            "model": day.date in report.models_given
            or (worn and before is not None and report.is_old(day) != report.is_old(before)),
        }
        if names := [name for name, did in changed.items() if did]:
            found[day.date] = names
        before = day if worn else before
    return found


def changed_within(report: Report) -> bool:
    """The schedule, between the days that are averaged."""
    each = (schedule_on(report.schedules, day.date) for day in report.counted_days)
    return len({schedule.since for schedule in each if schedule}) > 1
