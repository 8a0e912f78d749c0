"""How much of each kind of time a period held: on each day, and on the mean day."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date
from typing import NamedTuple

from inference.concluding.digest import Mark
from inference.concluding.period import Period
from inference.concluding.record import Record
from inference.interpreting.day import ENOUGH_ASSESSED_MINUTES
from inference.interpreting.lanes import minutes_of


@dataclass(frozen=True)
class Amounts:
    """Minutes of each kind of time."""

    dyskinesia: float = 0  # In spells, with their lulls
    severe: float = 0  # Of that, at grade 3 or more
    graded: float = 0  # With stray minutes, and without lulls
    large_movement: float = 0  # In spells, which could hide dyskinesia
    assessed: float = 0
    awake: float = 0
    still: float = 0
    left_out: float = 0
    worn: float = 0


class DayAmounts(NamedTuple):
    """One day's amounts, and how far they can be relied on."""

    date: date
    amounts: Amounts
    is_counted: bool  # It is over, and had enough wear.
    is_well_seen: bool  # Enough was assessed for a low figure to mean that there was little.
    by_old_rules: bool


class MeanDay(NamedTuple):
    """The amounts that an answer gives."""

    amounts: Amounts
    days: int  # How many they are the mean of. It is 1 for the total of one day, and 0 if nothing was worn.


def by_day(period: Period, record: Record) -> list[DayAmounts]:
    masks = {
        "dyskinesia": period.dyskinesia,
        "severe": period.severe,
        "graded": period.graded,
        "large_movement": period.large_movement,
        "assessed": period.assessed,
        "awake": period.awake,
        "still": period.marked(Mark.STILL),
        "left_out": period.marked(Mark.LEFT_OUT),
        "worn": period.worn,
    }
    days = []
    for digest in period.digests:
        rows = period.rows_of(digest)
        amounts = Amounts(**{name: minutes_of(mask[rows]) for name, mask in masks.items()})
        is_counted = digest.enough_wear and record.is_over(digest.date)
        is_well_seen = digest.enough_wear and amounts.assessed >= ENOUGH_ASSESSED_MINUTES
        days.append(DayAmounts(digest.date, amounts, is_counted, is_well_seen, digest.by_old_rules))
    return days


def mean_day(days: Sequence[DayAmounts], period: Period) -> MeanDay:
    """The mean of the counted days. If they are few, or lack most of what was found, it is that of all worn days."""
    worn = [day.amounts for day in days if day.amounts.worn]
    if not worn:
        return MeanDay(Amounts(), 0)
    if period.is_one_day:
        return MeanDay(_shared_out(worn, 1), 1)
    of_all = MeanDay(_shared_out(worn, len(worn)), len(worn))
    counted = [day.amounts for day in days if day.is_counted]
    if not counted:
        return of_all
    of_counted = MeanDay(_shared_out(counted, len(counted)), len(counted))
    if _lacks_most(of_counted.amounts, of_all.amounts):
        return of_all
    return of_counted


def _lacks_most(some: Amounts, every: Amounts) -> bool:
    """Whether one mean has under half of another's dyskinesia, or of its large movement if it has none."""
    if every.dyskinesia:
        return some.dyskinesia < every.dyskinesia / 2
    return some.large_movement < every.large_movement / 2


def _shared_out(each: Sequence[Amounts], days: int) -> Amounts:
    """The sum of the amounts, divided among so many days."""
    totals = {field.name: sum(getattr(amounts, field.name) for amounts in each) for field in fields(Amounts)}
    return Amounts(**{name: total / days for name, total in totals.items()})
