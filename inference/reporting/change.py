"""Whether a patient's latest day differs from their earlier ones by more than days differ anyway."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import copysign, sqrt
from statistics import fmean
from typing import Literal, NamedTuple

from inference.interpreting.day import ENOUGH_DAYS
from inference.reporting.burden import NOTABLE_MINUTES, Burden

EARLIER_DAYS = 14
LONGEST_RUN_DAYS = 7  # A change stays in view from one weekly look to the next.
FALSE_ALARMS = 0.01  # For the latest day, and again for all runs together. At 5%, a list of 200 would always show ten.
LEAST_SPREAD = 0.5  # In roots of minutes: that of a count of chance minutes. A few like days do not prove less.

Verdict = Literal["more", "less", "unclear", "little_assessed", "few_days", "other_bands", "other_judge"]
MinutesOf = Callable[[Burden], float]
# Where grade 3 or more and grade 2 or more disagree, the greater news is told.
_NEWS: dict[Verdict, int] = {"unclear": 0, "less": 1, "more": 2}


@dataclass(frozen=True)
class Change:
    """How the latest day stands against the earlier ones, or why that cannot be told."""

    verdict: Verdict
    usual: float = 0  # Mean minutes at grade 3 or more on the days compared with
    usual_still: float = 0
    days: int = 0
    since: date | None = None  # If it began before the latest day
    usual_grade_2: float | None = None  # None unless it was looked for on every day
    with_grade_2: bool = False  # The verdict is on grade 2 or more, and not on grade 3 or more.

    @property
    def is_clear(self) -> bool:
        return self.verdict in ("more", "less")

    @property
    def can_tell(self) -> bool:
        return self.is_clear or self.verdict == "unclear"

    def minutes_gained(self, latest: Burden) -> float:
        """How far the latest day is above the usual one, in the grades that the verdict is on."""
        if self.with_grade_2:
            return latest.grade_2_or_more - self.usual - (self.usual_grade_2 or 0)
        return latest.dyskinesia - self.usual


class _Shift(NamedTuple):
    """A run of the latest days, set against those before it."""

    t: float  # Above 0 for more and under 0 for less. It is 0 if the run does not stand out.
    days: int

    @property
    def verdict(self) -> Verdict:
        if self.t > 0:
            return "more"
        if self.t < 0:
            return "less"
        return "unclear"


def change_of(latest: Burden, earlier: Mapping[date, Burden]) -> Change:
    """The change in the latest day, against the earlier days that are like it."""
    if not latest.enough:
        return Change("little_assessed")
    dates = [day for day in sorted(earlier, reverse=True) if earlier[day].enough]
    if len(dates) < ENOUGH_DAYS:
        return Change("few_days")
    dates = [day for day in dates if latest.same_bands(earlier[day])]
    if len(dates) < ENOUGH_DAYS:
        return Change("other_bands")
    dates = [day for day in dates if latest.same_judge(earlier[day])]
    if len(dates) < ENOUGH_DAYS:
        return Change("other_judge")

    days = [latest, *(earlier[day] for day in dates)]
    shift = _clearest_shift(days, lambda day: day.dyskinesia)
    has_grade_2 = all(day.grade_2 is not None for day in days)
    with_grade_2 = False
    if has_grade_2:
        # The sum, since grade 2 alone falls when dyskinesia worsens into grade 3.
        shift_of_sum = _clearest_shift(days, lambda day: day.grade_2_or_more)
        if _NEWS[shift_of_sum.verdict] > _NEWS[shift.verdict]:
            shift = shift_of_sum
            with_grade_2 = True

    before = days[shift.days :]
    usual_grade_2 = None
    if has_grade_2:
        usual_grade_2 = fmean(day.grade_2 or 0 for day in before)
    since = None
    if shift.days > 1:
        since = dates[shift.days - 2]
    return Change(
        verdict=shift.verdict,
        usual=fmean(day.dyskinesia for day in before),
        usual_still=fmean(day.still for day in before),
        days=len(before),
        since=since,
        usual_grade_2=usual_grade_2,
        with_grade_2=with_grade_2,
    )


def _clearest_shift(days: Sequence[Burden], minutes_of: MinutesOf) -> _Shift:
    """The run of the latest days that stands out most. The days come latest first."""
    clearest = _Shift(t=0, days=1)
    # Runs too, or a change would join the days that it is compared with, and be gone by tomorrow.
    longest = min(LONGEST_RUN_DAYS, len(days) - ENOUGH_DAYS)
    for run in range(1, longest + 1):
        t = _clear_t(days[:run], days[run:], minutes_of)
        if abs(t) > abs(clearest.t):
            clearest = _Shift(t, run)
    if not clearest.t:
        return clearest
    return _traced_back(clearest, [minutes_of(day) for day in days])


def _traced_back(found: _Shift, minutes: Sequence[float]) -> _Shift:
    """The shift, from where it truly began. An older change still shows in a short run, as if it had begun there."""
    shift = found
    for run in range(found.days + 1, len(minutes)):
        t = _t(minutes[:run], minutes[run:])
        if t / shift.t > 1:
            shift = _Shift(t, run)
    if len(minutes) - shift.days < ENOUGH_DAYS:
        return _Shift(t=0, days=1)  # Too few days before it are left to say what it was.
    return shift


def _clear_t(after: Sequence[Burden], before: Sequence[Burden], minutes_of: MinutesOf) -> float:
    """Student's t for the difference in minutes, or 0 if the difference is not clear.

    Minutes and share must agree, since either alone moves with the time that was assessed.
    """
    from scipy.special import stdtrit

    usual_assessed = fmean(day.assessed for day in before)

    def as_if_usually_assessed(days: Sequence[Burden]) -> list[float]:
        return [minutes_of(day) / day.assessed * usual_assessed for day in days]

    by_minutes = _t([minutes_of(day) for day in after], [minutes_of(day) for day in before])
    by_share = _t(as_if_usually_assessed(after), as_if_usually_assessed(before))
    sign = copysign(1, by_minutes)
    gains = [sign * (minutes_of(after[0]) - minutes_of(day)) for day in before]
    if len(after) == 1:
        # Where episodes are rare, t is too eager. So a day alone must lie beyond every other, not only their mean.
        gain = min(gains)
        risk = FALSE_ALARMS
    else:
        gain = fmean(gains)
        risk = FALSE_ALARMS / (LONGEST_RUN_DAYS - 1)
    limit = float(stdtrit(len(after) + len(before) - 2, 1 - risk / 2))
    if gain >= NOTABLE_MINUTES and min(sign * by_minutes, sign * by_share) > limit:
        return by_minutes
    return 0


def _t(after: Sequence[float], before: Sequence[float]) -> float:
    """Student's t, on roots: dyskinesia comes in episodes, so days with more of it also differ more."""
    roots_after = [sqrt(minutes) for minutes in after]
    roots_before = [sqrt(minutes) for minutes in before]
    squares = _squares_about_mean(roots_after) + _squares_about_mean(roots_before)
    spread = max(sqrt(squares / (len(after) + len(before) - 2)), LEAST_SPREAD)
    difference = fmean(roots_after) - fmean(roots_before)
    return difference / (spread * sqrt(1 / len(after) + 1 / len(before)))


def _squares_about_mean(values: Sequence[float]) -> float:
    mean = fmean(values)
    return sum((value - mean) ** 2 for value in values)
