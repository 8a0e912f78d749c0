"""What recurs over several days. Days with too little wear are left out of every average."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from inference.doses import schedule_on
from inference.interpreting.day import Day, findings_of, local_half_hours
from inference.interpreting.lanes import EPOCH_MINUTES, State
from inference.reporting.report import Report

Floats = NDArray[np.float64]

LEAST_ASSESSED_MINUTES = 15  # Less than this says little about an hour.
LEAST_LEVEL_MG = 1  # Under this, a level is the sensor's noise.
FINDINGS = ("dyskinesia", "grade_2", "grade_1", "active", "still", "tremor")  # Those that are drawn as bars


def hour_of(day: Day) -> NDArray[np.intp]:
    """Each epoch's local hour."""
    return local_half_hours(day.first_slot, len(day), day.zone) // 2


def hours_of(day: Day) -> dict[str, Floats]:
    """Minutes of each finding in the 24 local hours. An hour's `length` is 0 or 120 when the clocks change."""
    hour = hour_of(day)
    lane = day.timeline
    masks = findings_of(lane) | {
        "length": np.ones(len(day), dtype=bool),
        "worn": lane.worn,
        "awake": lane.awake,
        "walking": lane.state == State.WALKING,
        "asleep": lane.state == State.ASLEEP,
        "left_out": lane.state == State.LEFT_OUT,
    }
    return {name: np.bincount(hour[mask], minlength=24) * np.float64(EPOCH_MINUTES) for name, mask in masks.items()}


def log_level(day: Day) -> Floats:
    """The logarithm of each epoch's level. It is 0 unless the patient is awake and not walking."""
    return np.log(np.where(day.timeline.awake, np.maximum(day.timeline.level_mg, LEAST_LEVEL_MG), 1))


@dataclass(frozen=True, eq=False)
class TypicalDay:
    """Several days as one, hour by hour. It is NaN for an hour that was seen awake on fewer than half of the days."""

    level_mg: Floats  # Three rows: the quartiles over days
    shares: dict[str, Floats]  # Of the time awake and not walking, by finding


def typical_day(days: Sequence[Day]) -> TypicalDay:
    by_day = [hours_of(day) | {"log_level": _log_level_by_hour(day)} for day in days]
    level_mg = np.full((3, 24), np.nan)
    shares = {name: np.full(24, np.nan) for name in FINDINGS}
    for hour in range(24):
        seen = [hours for hours in by_day if hours["awake"][hour] >= LEAST_ASSESSED_MINUTES]
        if not seen or len(seen) < len(days) / 2:
            continue
        means = [hours["log_level"][hour] / hours["awake"][hour] for hours in seen]
        level_mg[:, hour] = np.exp(np.percentile(means, (25, 50, 75)))
        awake_minutes = sum(hours["awake"][hour] for hours in seen)
        for name in FINDINGS:
            shares[name][hour] = sum(hours[name][hour] for hours in seen) / awake_minutes
    return TypicalDay(level_mg, shares)


def _log_level_by_hour(day: Day) -> Floats:
    """The sum over each hour's minutes."""
    return np.bincount(hour_of(day), log_level(day), 24) * np.float64(EPOCH_MINUTES)


def changes(report: Report) -> dict[date, list[str]]:
    """What changed on each day that could pass for a change in the patient."""
    later_schedules = sorted(schedule.since for schedule in report.schedules)[1:]
    found: dict[date, list[str]] = {}
    last_worn: Day | None = None
    for day in report.days:
        other_bands = False
        other_rules = False
        if day.sites and last_worn is not None:
            other_bands = day.sites != last_worn.sites
            other_rules = report.is_old(day) != report.is_old(last_worn)
        changed = {
            "schedule": day.date in later_schedules,
            "bands": other_bands,
            "time zone": day.zone != day.zones.on(day.date - timedelta(1)),
            "model": day.date in report.models_given or other_rules,
        }
        if any(changed.values()):
            found[day.date] = [name for name in changed if changed[name]]
        if day.sites:
            last_worn = day
    return found


def changed_within(report: Report) -> bool:
    """Whether the schedule changed between the days that are averaged."""
    in_force = [schedule_on(report.schedules, day.date) for day in report.counted_days]
    return len({schedule.since for schedule in in_force if schedule}) > 1
