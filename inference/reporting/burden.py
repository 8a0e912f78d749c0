"""A day's dyskinesia in a few figures, with what is needed to tell whether two days can be compared."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from inference.epoch import Site
from inference.interpreting.day import (
    DAYTIME_HOURS,
    ENOUGH_ASSESSED_MINUTES,
    ENOUGH_WEAR_MINUTES,
    Day,
    findings_in,
    minutes_in,
    slot_at,
)
from inference.interpreting.lanes import EPOCH_MINUTES, Lane, Rules, minutes_of
from inference.reporting.report import Report

NOTABLE_MINUTES = 30  # One entry in a motor diary
SAME_WEAR = 0.25  # Of the worn time. A band may be off to charge, and the day still be like the others.

RulesInWords = Literal["new", "old", "both"]
_RULES_IN_WORDS: dict[Rules, RulesInWords] = {
    Rules.NONE: "new",
    Rules.CURRENT: "new",
    Rules.FIRST: "old",
    Rules.BOTH: "both",
}


@dataclass(frozen=True)
class Burden:
    """The figures of one day, or of any 24 hours. Times are in minutes."""

    end_slot: int
    dyskinesia: float  # At grade 3 or more
    assessed: float
    unassessed: float
    active: float
    still: float
    daytime_wear: float
    worn: dict[Site, float]  # Each band's share of the time that any was worn
    model: str
    rules: RulesInWords
    grade_2: float | None = None  # None where it was not looked for

    @property
    def grade_2_or_more(self) -> float:
        return self.dyskinesia + (self.grade_2 or 0)

    @property
    def enough(self) -> bool:
        """Whether enough was seen for a low figure to mean that there was little."""
        return self.daytime_wear >= ENOUGH_WEAR_MINUTES and self.assessed >= ENOUGH_ASSESSED_MINUTES

    def same_bands(self, other: "Burden") -> bool:
        sites = self.worn | other.worn
        return all(abs(self.worn.get(site, 0) - other.worn.get(site, 0)) <= SAME_WEAR for site in sites)

    def same_judge(self, other: "Burden") -> bool:
        """Whether one model and one set of rules judged both."""
        return self.model == other.model and self.rules == other.rules and self.rules != "both"


def burden_of(report: Report, first: int, end: int) -> Burden:
    """The burden of the report's slots from `first` to before `end`, which must lie within its days."""
    parts = [Lane.empty(0)]  # A day that its zone skipped has no slots.
    worn_epochs: Counter[Site] = Counter()
    daytime_wear = 0.0
    for day in report.days:
        rows = slice(max(first - day.first_slot, 0), min(end - day.first_slot, len(day)))
        if rows.start >= rows.stop:
            continue
        parts.append(day.timeline[rows])
        for site, lane in day.lanes.items():
            worn_epochs[site] += int(lane[rows].worn.sum())
        daytime_wear += _daytime_wear(day, rows)

    timeline = Lane.joined(parts)
    minutes = minutes_in(timeline)
    found = findings_in(timeline)
    any_worn = int(timeline.worn.sum())
    return Burden(
        end_slot=end,
        dyskinesia=found["dyskinesia"],
        assessed=found["assessed"],
        unassessed=(end - first) * EPOCH_MINUTES - found["assessed"],
        active=minutes["active"],
        still=found["still"],
        daytime_wear=daytime_wear,
        worn={site: count / any_worn for site, count in worn_epochs.items() if count},
        model=report.model.name,
        rules=_RULES_IN_WORDS[report.rules_in(timeline)],
        grade_2=report.mild_minutes(2, timeline),
    )


def _daytime_wear(day: Day, rows: slice) -> float:
    """The minutes worn by day in a part of a day. It bears all of the day's doubtful wear, which has no times."""
    morning, night = (slot_at(day.date, hour, day.zone) - day.first_slot for hour in DAYTIME_HOURS)
    by_day = day.timeline[max(rows.start, morning) : min(rows.stop, night)]
    return max(minutes_of(by_day.worn) - day.doubtful_minutes, 0)
