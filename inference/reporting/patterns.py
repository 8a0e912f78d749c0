"""What recurs over several days. Days with too little wear are left out of every average."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inference.epoch import slot_start
from inference.interpreting.day import EPOCH_MINUTES, Day
from inference.interpreting.episodes import RESPONSE_EPOCHS
from inference.interpreting.lanes import State
from inference.reporting.report import Report
from inference.spans import Mask

Floats = NDArray[np.float64]

LEAST_ASSESSED_MINUTES = 15  # A share of less than this says little about an hour.
BIN_MINUTES = 10
_QUARTER_HOUR = 30  # In epochs. Clocks change only on a quarter hour.


@dataclass(frozen=True, eq=False)
class Hours:
    """Minutes in each of the 24 local hours. An hour lasts 0 or 120 minutes when the clocks change."""

    length: Floats
    worn: Floats
    assessed: Floats
    asleep: Floats
    significant: Floats
    active: Floats


def hours_of(day: Day) -> Hours:
    quarters = range(day.first_slot, day.first_slot + len(day), _QUARTER_HOUR)
    hour = np.repeat([slot_start(slot).astimezone(day.zone).hour for slot in quarters], _QUARTER_HOUR)

    def minutes(mask: Mask) -> Floats:
        return np.bincount(hour[: len(mask)][mask].astype(int), minlength=24) * np.float64(EPOCH_MINUTES)

    lane = day.timeline
    return Hours(
        minutes(np.ones(len(day), dtype=bool)),
        *map(
            minutes,
            (lane.worn, lane.assessed, lane.state == State.ASLEEP, lane.significant, lane.state == State.ACTIVE),
        ),
    )


def typical_day(report: Report) -> tuple[Floats, Floats, Floats]:
    """For each hour, the quartiles over days of the percentage of assessed time at grade 3 or more.

    NaN for an hour that was assessed on fewer than half of the days.
    """
    days = [hours_of(day) for day in report.counted_days]
    quartiles = np.full((3, 24), np.nan)
    for hour in range(24):
        seen = [day for day in days if day.assessed[hour] >= LEAST_ASSESSED_MINUTES]
        if seen and len(seen) >= len(days) / 2:
            shares = [100 * day.significant[hour] / day.assessed[hour] for day in seen]
            quartiles[:, hour] = np.percentile(shares, (25, 50, 75))
    return quartiles[0], quartiles[1], quartiles[2]


def after_dose(report: Report) -> tuple[Floats, int]:
    """The same percentage for each ten minutes after a dose, pooled, and the number of doses."""
    responses = [
        response.after for day in report.counted_days for response in day.responses if response.first_of_sitting
    ]
    assessed, significant = np.zeros((2, RESPONSE_EPOCHS))
    for lane in responses:
        assessed[: len(lane.state)] += lane.assessed
        significant[: len(lane.state)] += lane.significant
    assessed, significant = (v.reshape(-1, round(BIN_MINUTES / EPOCH_MINUTES)).sum(1) for v in (assessed, significant))
    enough = assessed * EPOCH_MINUTES >= BIN_MINUTES
    return np.divide(100 * significant, assessed, out=np.full_like(assessed, np.nan), where=enough), len(responses)
