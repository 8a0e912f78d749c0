"""What people have recorded of a patient, as far as it bears on the answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from inference.concluding.digest import Digest, Mark
from inference.concluding.period import Period
from inference.doses import Dose, Schedule
from inference.interpreting.lanes import minutes_of
from inference.observations import Rating, as_held
from inference.zones import Zones

LEAST_RATED_GRADE = 2  # The default model claims no grade 1.
LEAST_RATED_MINUTES = 5  # One press in the clinic holds for so long.


@dataclass(frozen=True)
class RatingCheck:
    """The minutes that the clinic rated as dyskinesia while a band was worn, and how many of them we found."""

    rated: float = 0
    found: float = 0  # At any grade
    rated_severe: float = 0  # At grade 3 or more
    found_severe: float = 0

    @property
    def shows_a_miss(self) -> bool:
        return self.rated >= LEAST_RATED_MINUTES and self.found < self.rated / 2

    @property
    def shows_low_grades(self) -> bool:
        return self.rated_severe >= LEAST_RATED_MINUTES and self.found_severe < self.rated_severe / 2


NOT_RATED = RatingCheck()


@dataclass(frozen=True)
class Record:
    """The record around some days. What notes leave out is already marked in the days themselves."""

    zones: Zones
    doses: Sequence[Dose] = ()  # With those of the hours before and after
    schedules: Sequence[Schedule] = ()
    rating_check: RatingCheck = NOT_RATED
    today: date | None = None  # It and any later day are not over.

    def is_over(self, day: date) -> bool:
        return self.today is None or day < self.today


def check_ratings(ratings: Sequence[Rating], rated_days: Sequence[Digest]) -> RatingCheck:
    """Set the ratings against the patient's timeline.

    Any part of the body counts, even one with no band: the answer is about the patient, and misses that too.
    """
    if not rated_days:
        return NOT_RATED
    rated_grades = []
    our_grades = []
    held = as_held(ratings)
    for digest in rated_days:
        day = Period([digest])
        grades = np.zeros(day.own_epochs, dtype=np.int8)
        for rating in held:
            rows = slice(max(day.row_at(rating.start), 0), max(day.row_at(rating.end), 0))
            grades[rows] = np.maximum(grades[rows], rating.grade)
        # A walk is never graded, for anyone, so it says nothing of this patient.
        counted = ~np.isin(day.marks[: day.own_epochs], (Mark.WALKING, Mark.LEFT_OUT, Mark.UNMEASURED))
        rated_grades.append(grades[counted])
        our_grades.append((day.marks * day.graded)[: day.own_epochs][counted])
    theirs = np.concatenate(rated_grades)
    ours = np.concatenate(our_grades)
    return RatingCheck(
        rated=minutes_of(theirs >= LEAST_RATED_GRADE),
        found=minutes_of((theirs >= LEAST_RATED_GRADE) & (ours > 0)),
        rated_severe=minutes_of(theirs >= 3),
        found_severe=minutes_of((theirs >= 3) & (ours >= 3)),
    )
