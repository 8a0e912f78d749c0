"""Where ratings meet epochs. They are joined only when asked for, so it never matters which came first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from inference.epoch import EPOCH_S, Site, body_part
from inference.interpreting.day import Day
from inference.interpreting.lanes import Lane, State
from inference.observations import Part, Rating

UNRATED = -1
EDGE_S = 5  # An epoch is rated if one grade holds from this far into it until this near its end.


def as_held(ratings: Sequence[Rating]) -> list[Rating]:
    """Each ends when it lapses, or when the next of its part begins. Of two that begin together, the last stands."""
    held, ordered = [], sorted(ratings, key=lambda rating: (rating.part, rating.start))
    for rating, after in zip(ordered, [*ordered[1:], None], strict=False):
        end = min(rating.end, after.start) if after and after.part == rating.part else rating.end
        if end > rating.start:
            held.append(replace(rating, end=end))
    return held


@dataclass(frozen=True, eq=False)
class RatedDay:
    person: str
    day: Day
    grades: dict[Part, NDArray[np.int8]]  # For each epoch of the day

    @classmethod
    def of(cls, person: str, day: Day, ratings: Sequence[Rating]) -> "RatedDay":
        starts_s = (day.first_slot + np.arange(len(day))) * EPOCH_S
        moments_s = np.array([starts_s + EDGE_S, starts_s + EPOCH_S - EDGE_S])
        ends: dict[Part, NDArray[np.int8]] = {}
        for rating in as_held(ratings):
            during = (moments_s >= rating.start.timestamp()) & (moments_s < rating.end.timestamp())
            ends.setdefault(rating.part, np.full(moments_s.shape, UNRATED, np.int8))[during] = rating.grade
        kept = day.timeline.state != State.LEFT_OUT
        return cls(person, day, {part: np.where((a == b) & kept, a, np.int8(UNRATED)) for part, (a, b) in ends.items()})

    def sites_for(self, part: Part) -> list[Site]:
        """A band whose side is not known answers for either."""
        if part == "body":
            return list(self.day.lanes)
        return [site for site in self.day.lanes if site in (part, body_part(part))][:1]

    def beside(self, day: Day) -> Iterator[tuple[NDArray[np.int8], Lane]]:
        """Each part's ratings, with what `day` found there. It may be the same day by another model."""
        for part, grades in self.grades.items():
            sites = [site for site in self.sites_for(part) if site in day.lanes]
            yield grades, day.timeline if part == "body" else day.lanes[sites[0]] if sites else Lane.empty(len(day))
