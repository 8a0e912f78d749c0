"""What followed one sitting of levodopa, on one day."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from inference.concluding.digest import Mark
from inference.concluding.dose_times import Sitting
from inference.concluding.period import Grades, Period
from inference.concluding.record import Record
from inference.concluding.spells import LEAST_GRADED_MINUTES
from inference.interpreting.lanes import EPOCH_MINUTES, minutes_of
from inference.spans import Mask

# A dose's phases, in minutes after it. Its level in the blood is rising before the first, and falling after the second.
PEAK_FROM = 45
PEAK_UNTIL = 150
PEAK_SHARE = 2 / 3  # Where the next dose comes soon, the peak ends at this share of the time until then.
WATCHED_FROM = 30  # "None seen" needs half of the time from this until PEAK_UNTIL to have been assessed.
LEAST_WATCHED_MINUTES = 15
HIDING_MINUTES = 30  # One entry in a motor diary


class Outcome(StrEnum):
    """What followed a dose. All but the first two are reasons that it cannot be told."""

    DYSKINESIA = auto()
    NONE_SEEN = auto()
    LOOK_ALIKE = auto()  # A spell was graded, but everyday movement could have given as much.
    LARGE_MOVEMENT = auto()
    LEFT_OUT = auto()
    ASLEEP = auto()
    LITTLE_ASSESSED = auto()
    TIME_IN_DOUBT = auto()
    OLD_RULES = auto()
    RATINGS = auto()
    TOO_EARLY = auto()  # The day is not over, and the hours after the dose may be still to come.


@dataclass(frozen=True, eq=False)
class Occasion:
    """One sitting, and the time until the next."""

    sitting: Sitting
    outcome: Outcome
    dyskinesia: Mask  # For each epoch from the dose's own: whether it lies in a spell
    grades: Grades
    large_minutes: float
    assessed_minutes: float

    @property
    def is_judged(self) -> bool:
        return self.outcome in (Outcome.DYSKINESIA, Outcome.NONE_SEEN)

    @property
    def minutes(self) -> float:
        return minutes_of(self.dyskinesia)

    @property
    def window_minutes(self) -> float:
        return len(self.dyskinesia) * EPOCH_MINUTES

    @property
    def onset_minutes(self) -> float | None:
        """From the dose to its first spell. None if there was none, or it had already begun."""
        if self.dyskinesia[:1].all() or not self.dyskinesia.any():
            return None
        return int(self.dyskinesia.argmax()) * EPOCH_MINUTES

    @property
    def late_onset_minutes(self) -> float | None:
        """From the dose to its first dyskinesia after the peak, if there was any."""
        _, peak_end = _peak_rows(len(self.dyskinesia))
        late = np.flatnonzero(self.dyskinesia[peak_end:])
        if not len(late):
            return None
        return (peak_end + int(late[0])) * EPOCH_MINUTES

    @property
    def minutes_by_phase(self) -> tuple[float, float, float]:
        """Its dyskinesia at the dose's start, at its peak, and at its end."""
        start, peak, end = np.split(self.dyskinesia, _peak_rows(len(self.dyskinesia)))
        return minutes_of(start), minutes_of(peak), minutes_of(end)


def occasions_of(
    sittings: Sequence[Sitting], period: Period, record: Record, *, spells_are_stray: bool = False
) -> list[Occasion]:
    """What followed each of the sittings, which must be in order."""
    occasions = []
    earlier = slice(0, 0)
    for sitting in sittings:
        rows = slice(period.row_at(sitting.dose.time), period.row_at(sitting.until))
        dyskinesia = period.dyskinesia[rows].copy()
        dyskinesia[: _tail_epochs(period, earlier, rows)] = False
        if spells_are_stray or minutes_of(dyskinesia) < LEAST_GRADED_MINUTES:
            dyskinesia[:] = False
        occasions.append(
            Occasion(
                sitting=sitting,
                outcome=_outcome(sitting, dyskinesia, rows, period, record),
                dyskinesia=dyskinesia,
                grades=Grades.among(period.marks[rows][dyskinesia]),
                large_minutes=minutes_of(period.large_movement[rows]),
                assessed_minutes=minutes_of(period.assessed[rows]),
            )
        )
        earlier = rows
    return occasions


def _peak_rows(window_epochs: int) -> tuple[int, int]:
    """The first row of the peak in a window that begins at the dose, and the row after its last."""
    first = _epochs(PEAK_FROM)
    last = min(_epochs(PEAK_UNTIL), round(PEAK_SHARE * window_epochs))
    return first, max(first, last)


def _tail_epochs(period: Period, earlier: slice, rows: slice) -> int:
    """The length of what is left of the earlier dose's spell: one that was there at its peak, and fades before ours."""
    _, peak_end = _peak_rows(earlier.stop - earlier.start)
    for first, last in period.spell_rows:
        if first < earlier.start + peak_end and rows.start < last <= rows.start + _epochs(PEAK_FROM):
            return int(last - rows.start)
    return 0


def _outcome(sitting: Sitting, dyskinesia: Mask, rows: slice, period: Period, record: Record) -> Outcome:
    if sitting.dose.time_in_doubt:
        return Outcome.TIME_IN_DOUBT
    if dyskinesia.any():
        return Outcome.DYSKINESIA
    if minutes_of(period.large_movement[rows]) >= HIDING_MINUTES:
        return Outcome.LARGE_MOVEMENT
    watched = slice(rows.start + _epochs(WATCHED_FROM), min(rows.start + _epochs(PEAK_UNTIL), rows.stop))
    assessed = period.assessed[watched]
    if minutes_of(assessed) < LEAST_WATCHED_MINUTES or assessed.mean() < 0.5:
        return _why_unassessed(sitting, watched, period, record)
    if period.by_old_rules[watched].any():
        return Outcome.OLD_RULES
    if record.rating_check.shows_a_miss:
        return Outcome.RATINGS
    return Outcome.NONE_SEEN


def _why_unassessed(sitting: Sitting, watched: slice, period: Period, record: Record) -> Outcome:
    """What took most of the time that was not assessed."""
    marks = period.marks[watched][~period.assessed[watched]]
    for mark, outcome in ((Mark.LEFT_OUT, Outcome.LEFT_OUT), (Mark.ASLEEP, Outcome.ASLEEP)):
        if (marks == mark).sum() > len(marks) / 2:
            return outcome
    data_ends_there = (period.marks[watched.stop - 1 :] == Mark.UNMEASURED).all()
    if data_ends_there and not record.is_over(record.zones.date_at(sitting.dose.time)):
        return Outcome.TOO_EARLY
    return Outcome.LITTLE_ASSESSED


def _epochs(minutes: float) -> int:
    return round(minutes / EPOCH_MINUTES)
