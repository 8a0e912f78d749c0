"""Where ratings meet epochs. They are joined only when asked for, so it never matters which came first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inference.epoch import EPOCH_S, Site, body_part
from inference.interpreting.day import Day
from inference.interpreting.lanes import Lane, State
from inference.observations import Part, Rating, as_held

UNRATED = -1
EDGE_S = 5  # An epoch is rated if one grade holds from this far into it until this near its end.


@dataclass(frozen=True, eq=False)
class RatedDay:
    """One person's day, with the grades that a clinician gave it."""

    person: str
    day: Day
    grades: dict[Part, NDArray[np.int8]]  # For each epoch of the day

    @classmethod
    def of(cls, person: str, day: Day, ratings: Sequence[Rating]) -> "RatedDay":
        """The day with these ratings. Time that a note leaves out counts as unrated."""
        held = as_held(ratings)
        starts_s = (day.first_slot + np.arange(len(day))) * EPOCH_S
        kept = day.timeline.state != State.LEFT_OUT
        grades = {}
        for part in dict.fromkeys(rating.part for rating in held):
            its_ratings = [rating for rating in held if rating.part == part]
            early = _grades_at(starts_s + EDGE_S, its_ratings)
            late = _grades_at(starts_s + EPOCH_S - EDGE_S, its_ratings)
            grades[part] = np.where((early == late) & kept, early, np.int8(UNRATED))
        return cls(person, day, grades)

    def sites_for(self, part: Part) -> list[Site]:
        """The bands that answer for a rated part. A band whose side is not known answers for either."""
        if part == "body":
            return list(self.day.lanes)
        fitting = [site for site in self.day.lanes if site in (part, body_part(part))]
        return fitting[:1]

    def beside(self, day: Day) -> Iterator[tuple[NDArray[np.int8], Lane]]:
        """Each part's ratings, with what `day` found there. It may be the same day by another model."""
        for part, grades in self.grades.items():
            sites = [site for site in self.sites_for(part) if site in day.lanes]
            if part == "body":
                yield grades, day.timeline
            elif sites:
                yield grades, day.lanes[sites[0]]
            else:
                yield grades, Lane.empty(len(day))


def _grades_at(moments_s: NDArray[np.int64], ratings: Sequence[Rating]) -> NDArray[np.int8]:
    grades = np.full(len(moments_s), UNRATED, np.int8)
    for rating in ratings:
        during = (moments_s >= rating.start.timestamp()) & (moments_s < rating.end.timestamp())
        grades[during] = rating.grade
    return grades
