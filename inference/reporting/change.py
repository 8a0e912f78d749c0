"""Whether a patient's latest day differs from their earlier ones by more than days differ anyway."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import sqrt
from statistics import fmean
from typing import Literal

from inference.reporting.burden import NOTABLE_MINUTES, Burden
from inference.reporting.report import ENOUGH_DAYS

EARLIER_DAYS = 14
LONGEST_RUN_DAYS = 7  # A change stays in view from one weekly look to the next.
FALSE_ALARMS = 0.01  # For the latest day, and again for all runs together. At 5%, a list of 200 would always show ten.
LEAST_SPREAD = 0.5  # In roots of minutes: that of a count of chance minutes. A few like days do not prove less.

Verdict = Literal["more", "less", "unclear", "little_assessed", "few_days", "other_bands", "other_judge"]


@dataclass(frozen=True)
class Change:
    verdict: Verdict
    usual: float = 0  # Mean minutes of dyskinesia on the days compared with
    usual_still: float = 0
    days: int = 0
    since: date | None = None  # If it began before the latest day

    @property
    def is_clear(self) -> bool:
        return self.verdict in ("more", "less")

    @property
    def can_tell(self) -> bool:
        return self.is_clear or self.verdict == "unclear"


def change_of(latest: Burden, earlier: Mapping[date, Burden]) -> Change:
    if not latest.enough:
        return Change("little_assessed")
    dates = [day for day in sorted(earlier, reverse=True) if earlier[day].enough]
    if len(dates) < ENOUGH_DAYS:
        return Change("few_days")
    if len(dates := [day for day in dates if latest.same_bands(earlier[day])]) < ENOUGH_DAYS:
        return Change("other_bands")
    if len(dates := [day for day in dates if latest.same_judge(earlier[day])]) < ENOUGH_DAYS:
        return Change("other_judge")
    days = [latest, *(earlier[day] for day in dates)]
    # Runs too, or a change would join the days that it is compared with, and be gone by tomorrow.
    runs = range(1, min(LONGEST_RUN_DAYS, len(days) - ENOUGH_DAYS) + 1)
    clear = [(abs(t), t, run) for run in runs if (t := _clear_t(days[:run], days[run:]))]
    _, t, run = max(clear, default=(0, 0, 1))
    return Change(
        "more" if t > 0 else "less" if t < 0 else "unclear",
        fmean(day.dyskinesia for day in days[run:]),
        fmean(day.still for day in days[run:]),
        len(days) - run,
        dates[run - 2] if run > 1 else None,
    )


def _clear_t(after: Sequence[Burden], before: Sequence[Burden]) -> float:
    """Or 0. Minutes and share must agree, since either alone moves with the time that was assessed."""
    from scipy.special import stdtrit

    risk = FALSE_ALARMS / (1 if len(after) == 1 else LONGEST_RUN_DAYS - 1)
    limit = float(stdtrit(len(after) + len(before) - 2, 1 - risk / 2))
    assessed = fmean(day.assessed for day in before)
    by_minutes = _t(*([day.dyskinesia for day in side] for side in (after, before)))
    by_share = _t(*([day.dyskinesia / day.assessed * assessed for day in side] for side in (after, before)))
    sign = 1 if by_minutes > 0 else -1
    gains = [sign * (after[0].dyskinesia - day.dyskinesia) for day in before]
    # Where episodes are rare, t is too eager. So a day alone must lie beyond every other, and not only their mean.
    gain = min(gains) if len(after) == 1 else fmean(gains)
    return by_minutes if gain >= NOTABLE_MINUTES and min(sign * by_minutes, sign * by_share) > limit else 0


def _t(after: Sequence[float], before: Sequence[float]) -> float:
    """Student's, on roots: dyskinesia comes in episodes, so days with more of it also differ more."""
    sides = [[sqrt(minutes) for minutes in side] for side in (after, before)]
    means = [fmean(side) for side in sides]
    squares = sum((root - mean) ** 2 for side, mean in zip(sides, means, strict=True) for root in side)
    spread = max(sqrt(squares / (len(after) + len(before) - 2)), LEAST_SPREAD)
    return (means[0] - means[1]) / (spread * sqrt(1 / len(after) + 1 / len(before)))
