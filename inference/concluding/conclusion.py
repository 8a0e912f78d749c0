"""The answer about some days, as values."""

from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum, auto
from typing import NamedTuple

from inference.concluding.amounts import Amounts, DayAmounts
from inference.concluding.occasions import Occasion
from inference.concluding.period import Grades, Period
from inference.concluding.record import Record
from inference.concluding.times_of_day import TimeOfDay
from inference.concluding.usual_doses import UsualDose
from inference.doses import Dose


class Kind(StrEnum):
    """The three answers. Summaries give these words."""

    DYSKINESIA = auto()
    NONE_SEEN = auto()
    CANNOT_TELL = auto()


class Doubt(StrEnum):
    """A reason that dyskinesia may have been missed, the weightiest first."""

    RATINGS = auto()
    LARGE_MOVEMENT = auto()
    LOOK_ALIKE = auto()
    LEFT_OUT = auto()
    LITTLE_ASSESSED = auto()
    OLD_RULES = auto()
    DOSE_UNSEEN = auto()


class Spell(NamedTuple):
    """One spell of graded movement, by the clock."""

    start: datetime
    minutes: float
    grades: Grades


@dataclass(frozen=True, eq=False)
class Conclusion:
    """What some days show. With dyskinesia, a doubt means that there may be more."""

    kind: Kind
    doubts: Sequence[Doubt]
    amounts: Amounts  # Of the mean day
    days: Sequence[DayAmounts]
    grades: Grades  # In all its spells
    spells: Sequence[Spell]
    usual_doses: Sequence[UsualDose]
    occasions: Sequence[Occasion]
    followed_extra_doses: Sequence[Occasion]
    times_of_day: Sequence[TimeOfDay]  # Of the dyskinesia, or else of the large movement, where no dose explains it
    fills_the_day: bool
    unexplained_minutes: float  # A day's dyskinesia outside the doses that it follows
    minutes_after_rescue: float  # A day's dyskinesia that began while a rescue dose was acting
    pump_days: Set[date]  # No dose is followed on these.
    on_the_pump: "Conclusion | None"  # About those, if there are others too. Its own times are then the others'.
    period: Period
    record: Record

    @property
    def is_one_day(self) -> bool:
        """Whether it is about one day. Then the amounts are its totals."""
        return self.period.is_one_day

    @property
    def is_on_a_pump(self) -> bool:
        """Whether the patient was on a pump on all its days."""
        return len(self.pump_days) == len(self.days)

    @property
    def days_without_a_pump(self) -> list[DayAmounts]:
        """Those on which a band was worn, and doses could be followed."""
        return [day for day in self.days_worn if day.date not in self.pump_days]

    @property
    def followed_doses(self) -> list[UsualDose]:
        return [dose for dose in self.usual_doses if dose.is_followed]

    @property
    def days_worn(self) -> list[DayAmounts]:
        return [day for day in self.days if day.amounts.worn]

    @property
    def dose_times_changed(self) -> bool:
        """Whether there are more usual times than any one day has doses, so that their number would mislead."""
        counts = Counter(each.sitting.day for each in self.occasions)
        logged_times = sum(bool(dose.occasions) for dose in self.usual_doses)
        return logged_times > max(counts.values(), default=0)

    @property
    def worst_grade(self) -> int:
        """The highest grade that was kept up in one spell, or after one dose. Moments of it over weeks do not count."""
        in_spells = [spell.grades.worst for spell in self.spells]
        after_doses = [dose.worst_grade for dose in self.usual_doses if dose.worst_grade]
        return max([self.grades.usual, *in_spells, *after_doses])

    @property
    def may_be_hidden(self) -> bool:
        """Whether there is a sign of dyskinesia that could not be counted, and not just a lack of data."""
        return any(doubt in self.doubts for doubt in (Doubt.RATINGS, Doubt.LARGE_MOVEMENT, Doubt.LOOK_ALIKE))

    def occasion_of(self, dose: Dose) -> Occasion | None:
        """What followed a logged dose. None if it is not followed, or is counted with the dose just before."""
        for occasion in self.occasions:
            if occasion.sitting.dose == dose:
                return occasion
        return None
