"""Divides months into gaps and panels. No panel holds a gap or a change, so neither can hide in its average."""

from calendar import monthrange
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby, pairwise
from statistics import fmean

from inference.interpreting.day import ENOUGH_DAYS, dates_between
from inference.reporting.burden import NOTABLE_MINUTES
from inference.reporting.months.days import RecordedDay
from inference.reporting.rough import about
from inference.reporting.wording import counted

LEAST_GAP_DAYS = 7  # Fewer days without a band keep their strips, which show nothing measured.
MOST_PANEL_DAYS = 31  # A longer stretch is divided by calendar month.
DAYS_IN_A_MONTH = 365.25 / 12
LEAST_DAYS_SAID_IN_WEEKS = 14
LEAST_DAYS_SAID_IN_MONTHS = 120


@dataclass(frozen=True)
class DateRange:
    """Some days in a row."""

    first: date
    last: date

    def __len__(self) -> int:
        return (self.last - self.first).days + 1

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    @property
    def dates(self) -> list[date]:
        return dates_between(self.first, self.last)

    @property
    def label(self) -> str:
        """Such as "3 to 9 Mar 2026", or "March 2026"."""
        if self.first.day == 1 and len(self) == monthrange(self.first.year, self.first.month)[1]:
            return f"{self.first:%B %Y}"
        last = date_words(self.last)
        if self.first == self.last:
            return last
        if self.first.year != self.last.year:
            return f"{date_words(self.first)} to {last}"
        if self.first.month != self.last.month:
            return f"{self.first.day} {self.first:%b} to {last}"
        return f"{self.first.day} to {last}"


@dataclass(frozen=True)
class Gap(DateRange):
    """Days on which no band was worn."""

    @property
    def rough_length(self) -> tuple[int, str]:
        """A number, and its unit."""
        if len(self) >= LEAST_DAYS_SAID_IN_MONTHS:
            return round(len(self) / DAYS_IN_A_MONTH), "month"
        if len(self) >= LEAST_DAYS_SAID_IN_WEEKS:
            return round(len(self) / 7), "week"
        return len(self), "day"

    @property
    def words(self) -> str:
        return f"No recording for {counted(*self.rough_length)}"


@dataclass(frozen=True)
class Panel(DateRange):
    """Up to about a month of days, whose strips are drawn together."""

    recorded: Sequence[RecordedDay]

    @cached_property
    def rows(self) -> list[int]:
        """The place of each recorded day among its dates."""
        return [(day.date - self.first).days for day in self.recorded]

    @cached_property
    def average(self) -> float | None:
        """The mean minutes of dyskinesia a day, or None if too few days could be judged to be typical.

        What was seen on a day that was not judged can raise it, and never lowers it.
        """
        if len(judged(self.recorded)) < ENOUGH_DAYS or is_mostly_hidden(self.recorded):
            return None
        with_spells = [day for day in self.recorded if day.is_judged or day.facts.glance.dyskinesia]
        return max(_dyskinesia_a_day(judged(self.recorded)), _dyskinesia_a_day(with_spells))

    @property
    def is_lower_bound(self) -> bool:
        """Whether days that were not judged have raised its figure. They may have had more than was seen."""
        if self.average is None:
            return False
        return about(self.average) != about(_dyskinesia_a_day(judged(self.recorded)))

    @property
    def figure(self) -> str:
        """Its average in a few words."""
        if not self.recorded:
            return "No recording"
        if self.average is None and is_mostly_hidden(self.recorded):
            return "Cannot tell"
        if self.average is None:
            return "Too few days"
        if not self.average:
            return "None seen"
        if self.is_lower_bound:
            return f"At least {about(self.average)} a day"
        return f"{about(self.average)} a day"

    @property
    def footing(self) -> str:
        """How many days its figure rests on, and how much large movement there was that could not be judged."""
        said = f"{len(judged(self.recorded))} of {counted(len(self), 'day')} judged"
        large_minutes = large_movement_a_day(self.recorded)
        if large_minutes >= NOTABLE_MINUTES:
            said += f"; {about(large_minutes)} a day of large movement"
        return said

    @property
    def short_footing(self) -> str:
        """For where the footing has no room. It is empty if every day was judged."""
        days_judged = len(judged(self.recorded))
        if days_judged == len(self):
            return ""
        return f"{days_judged}/{len(self)} judged"


def date_words(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def judged(days: Sequence[RecordedDay]) -> list[RecordedDay]:
    return [day for day in days if day.is_judged]


def is_mostly_hidden(days: Sequence[RecordedDay]) -> bool:
    """Whether more days could have hidden dyskinesia than could be judged. The others would then mislead."""
    return sum(day.may_hide_dyskinesia for day in days) > len(judged(days))


def large_movement_a_day(days: Sequence[RecordedDay]) -> float:
    """The mean over the whole days, with those that it kept from being judged."""
    whole = [day for day in days if day.is_whole]
    if not whole:
        return 0
    return fmean(day.facts.glance.large_movement for day in whole)


def _dyskinesia_a_day(days: Sequence[RecordedDay]) -> float:
    return fmean(day.facts.glance.dyskinesia for day in days)


def gaps_in(whole: DateRange, recorded: Collection[date]) -> list[Gap]:
    """The gaps before, between and after the recorded dates, which must be in order."""
    one_day = timedelta(1)
    if not recorded:
        return [Gap(whole.first, whole.last)]
    ends = [whole.first - one_day, *recorded, whole.last + one_day]
    between = [(before, after) for before, after in pairwise(ends) if (after - before).days > LEAST_GAP_DAYS]
    return [Gap(before + one_day, after - one_day) for before, after in between]


def steady_stretches(whole: DateRange, gaps: Sequence[Gap], change_dates: Collection[date]) -> list[DateRange]:
    """The days outside the gaps, divided at each change."""
    one_day = timedelta(1)
    starts = {whole.first, *change_dates}
    starts.update(gap.first for gap in gaps)
    starts.update(gap.last + one_day for gap in gaps)
    starts.add(whole.last + one_day)
    stretches = [DateRange(start, following - one_day) for start, following in pairwise(sorted(starts))]
    return [stretch for stretch in stretches if not any(stretch.first in gap for gap in gaps)]


def panels_of(stretch: DateRange, recorded: Mapping[date, RecordedDay]) -> Iterator[Panel]:
    pieces = [stretch.dates]
    if len(stretch) > MOST_PANEL_DAYS:
        pieces = [list(dates) for _, dates in groupby(stretch.dates, key=lambda day: day.month)]
        # A day or two at either end could have no average, so they join their neighbour.
        if len(pieces[0]) < ENOUGH_DAYS:
            pieces[:2] = [pieces[0] + pieces[1]]
        if len(pieces[-1]) < ENOUGH_DAYS:
            pieces[-2:] = [pieces[-2] + pieces[-1]]
    for dates in pieces:
        yield Panel(dates[0], dates[-1], [recorded[day] for day in dates if day in recorded])
