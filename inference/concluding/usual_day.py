"""A conclusion's days by the clock, to be drawn: the typical day, and the stretches of each day."""

from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from inference.concluding.conclusion import Conclusion, Doubt, Kind
from inference.concluding.times_of_day import HALF_HOURS, ByTheClock
from inference.spans import Mask, spans

Shade = Literal["severe", "mild", "look_alike", "large"]
LEAST_AWAKE_SHARE = 1 / 3  # Of a half hour's time, over the days with any data. Less would not be typical.


class HalfHour(NamedTuple):
    """One half hour of the typical day."""

    number: int  # From midnight
    shares: dict[Shade, float]  # Of its time awake


class Stretch(NamedTuple):
    """A part of one day. Its ends are shares of the day's length."""

    start: float
    end: float


def shades_of(conclusion: Conclusion) -> dict[Shade, Mask]:
    """The epochs of each kind that the answer speaks of. Stray minutes are in none."""
    period = conclusion.period
    shades: dict[Shade, Mask] = {}
    if conclusion.kind == Kind.DYSKINESIA:
        shades["severe"] = period.severe
        shades["mild"] = period.dyskinesia & ~period.severe
    if Doubt.LOOK_ALIKE in conclusion.doubts:
        shades["look_alike"] = period.dyskinesia
    shades["large"] = period.large_movement
    return {shade: mask for shade, mask in shades.items() if period.own_minutes(mask)}


def typical_day(conclusion: Conclusion) -> list[HalfHour]:
    """The half hours in which the patient was often seen awake, or which have something to show."""
    period = conclusion.period
    clock = ByTheClock(period, conclusion.record.zones)
    worn = clock.epochs(period.worn)
    every = clock.epochs(np.ones_like(period.awake))
    if conclusion.is_one_day:
        whole = every.max(axis=0)
    else:
        whole = every[worn.any(axis=1)].sum(axis=0)
    awake = clock.epochs(period.awake).sum(axis=0)
    found = {shade: clock.epochs(mask).sum(axis=0) for shade, mask in shades_of(conclusion).items()}
    half_hours = []
    for number in range(HALF_HOURS):
        least = LEAST_AWAKE_SHARE * whole[number]
        has_something = any(epochs[number] for epochs in found.values())
        if awake[number] > least or has_something:
            seen = max(awake[number], least)  # So that one restless night does not fill a bar
            half_hours.append(
                HalfHour(number, {shade: float(epochs[number] / seen) for shade, epochs in found.items()})
            )
    return half_hours


def stretches_by_day(conclusion: Conclusion, mask: Mask) -> dict[date, list[Stretch]]:
    period = conclusion.period
    by_day = {}
    for digest in period.digests:
        of_the_day = mask[period.rows_of(digest)]
        by_day[digest.date] = [
            Stretch(first / digest.epochs, last / digest.epochs) for first, last in spans(of_the_day)
        ]
    return by_day
