"""One day at a glance: its spells' minutes, and a strip of its 24 hours. It is cached, and knows nothing of doses."""

import zlib
from dataclasses import dataclass, replace
from datetime import timedelta
from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from inference.concluding.digest import Digest, Mark, marks_of
from inference.concluding.dose_times import DAY_MINUTES
from inference.concluding.period import Period
from inference.interpreting.day import Day, local_minutes
from inference.interpreting.lanes import Lane, minutes_of
from inference.spans import Mask

CELL_MINUTES = 5
CELLS = DAY_MINUTES // CELL_MINUTES


class Tone(IntEnum):
    """What one cell of a strip shows."""

    UNMEASURED = 0
    NOT_JUDGED = auto()  # Walking, tremor, brief large movement, or left out
    ASLEEP = auto()
    NO_SPELL = auto()  # Assessed, with at most stray minutes
    LARGE_MOVEMENT = auto()
    MILDER = auto()
    GRADE_3 = auto()
    GRADE_4 = auto()


@dataclass(frozen=True)
class Glance:
    """A day's minutes as the answer counts them, and its strip."""

    dyskinesia: float  # In spells, with their lulls
    severe: float  # Of that, at grade 3 or more
    grade_4: float  # Of that again
    large_movement: float  # In spells, which could hide dyskinesia
    assessed: float
    awake: float
    worn: float
    strip: bytes  # A `Tone` for each cell, by the local clock


def glance_of(day: Day, digest: Digest) -> Glance:
    """The glance of a day. A spell that crosses either midnight counts on each side, as it does in a longer period."""
    period = Period([_hours_before(day, digest), digest])
    rows = period.rows_of(digest)
    cells = local_minutes(day.first_slot, len(day), day.zone) // CELL_MINUTES
    return Glance(
        dyskinesia=minutes_of(period.dyskinesia[rows]),
        severe=minutes_of(period.severe[rows]),
        grade_4=minutes_of(_at_grade_4(period)[rows]),
        large_movement=minutes_of(period.large_movement[rows]),
        assessed=minutes_of(period.assessed[rows]),
        awake=minutes_of(period.awake[rows]),
        worn=minutes_of(period.worn[rows]),
        strip=_strip(period, rows, cells).tobytes(),
    )


def _at_grade_4(period: Period) -> Mask:
    return period.severe & np.equal(period.marks, 4)


def _hours_before(day: Day, digest: Digest) -> Digest:
    """The end of the day before, as a digest of its own."""
    earlier = day.earlier_hours
    lane = Lane.joined([earlier, Lane.empty(len(day.next_hours))])  # The day's own marks replace those that run on.
    return replace(
        digest,
        date=day.date - timedelta(1),
        first_slot=day.first_slot - len(earlier),
        epochs=len(earlier),
        packed_marks=zlib.compress(marks_of(lane).tobytes()),
    )


def _strip(period: Period, rows: slice, cells: NDArray[np.intp]) -> NDArray[np.uint8]:
    """Each cell's tone. Any part of a spell shows, and other kinds of time only where they are most of the cell.

    An hour that the clocks skip is unmeasured, and one that they repeat has both in its cells.
    """

    def epochs(mask: Mask) -> NDArray[np.intp]:
        return np.bincount(cells[mask[rows]], minlength=CELLS)

    half = np.bincount(cells, minlength=CELLS) / 2
    in_spell = epochs(period.dyskinesia)
    graded = epochs(period.dyskinesia & period.graded)
    severe = epochs(period.severe)
    at_grade_4 = epochs(_at_grade_4(period))
    mostly_severe = (severe > 0) & (severe >= graded / 2)

    strip = np.full(CELLS, Tone.UNMEASURED, dtype=np.uint8)
    strip[epochs(period.worn) > half] = Tone.NOT_JUDGED
    strip[epochs(period.marked(Mark.ASLEEP)) > half] = Tone.ASLEEP
    strip[epochs(period.assessed) > half] = Tone.NO_SPELL
    strip[epochs(period.large_movement) > 0] = Tone.LARGE_MOVEMENT
    strip[in_spell > 0] = Tone.MILDER
    strip[mostly_severe] = Tone.GRADE_3
    strip[mostly_severe & (at_grade_4 >= severe / 2)] = Tone.GRADE_4
    return strip
