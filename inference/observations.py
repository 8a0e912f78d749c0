"""What people say of a stretch of time: a clinician's ratings and notes, and the patient's own word."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

from inference.epoch import EPOCH_S

Part = Literal["body", "head", "trunk", "left_wrist", "right_wrist", "left_leg", "right_leg"]
Feeling = Literal["stiff_or_slow", "good", "too_much_movement"]

GRADE_WORDS = (
    "No involuntary movement",
    "Slight: seen if you look for it, and in nobody's way",
    "Plain to see, but tasks are done much as usual",
    "Gets in the way: tasks are clearly harder",
    "Prevents tasks, or throws the body about",
)
PART_WORDS: dict[Part, str] = {
    "body": "Whole body",
    "head": "Head",
    "trunk": "Trunk",
    "left_wrist": "Left arm",
    "right_wrist": "Right arm",
    "left_leg": "Left leg",
    "right_leg": "Right leg",
}
FEELING_WORDS: dict[Feeling, str] = {
    "stiff_or_slow": "Stiff or slow",
    "good": "Good",
    "too_much_movement": "Too much movement",
}


@dataclass(frozen=True)
class Rating:
    start: datetime
    end: datetime  # When it lapses
    part: Part
    grade: int


@dataclass(frozen=True)
class Note:
    start: datetime
    end: datetime
    text: str
    left_out: bool

    @property
    def slots(self) -> tuple[int, int]:
        return int(self.start.timestamp()) // EPOCH_S, -(-int(self.end.timestamp()) // EPOCH_S)


@dataclass(frozen=True)
class Answer:
    time: datetime
    feeling: Feeling
    time_in_doubt: bool = False


def as_held(ratings: Sequence[Rating]) -> list[Rating]:
    """The ratings, in pieces that do not overlap within a part. They come in order of part, and then of time.

    Where two overlap, the one that began later holds, and then the other goes on. Of two that begin together, the
    shorter counts as the later, or else the last in `ratings`.
    """
    held: list[Rating] = []
    for rating in sorted(ratings, key=_order_of_holding):
        if rating.end <= rating.start:
            continue
        resumed: list[Rating] = []
        while held and held[-1].part == rating.part and held[-1].end > rating.start:
            earlier = held.pop()
            if earlier.end > rating.end:
                resumed.insert(0, replace(earlier, start=max(earlier.start, rating.end)))
            if earlier.start < rating.start:
                held.append(replace(earlier, end=rating.start))
        held += [rating, *resumed]
    return held


def _order_of_holding(rating: Rating) -> tuple[Part, datetime, timedelta]:
    length = rating.end - rating.start
    return rating.part, rating.start, -length
