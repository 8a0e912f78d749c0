"""Which labels count as positive and negative, and which people go in which set."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from inference.errors import InputError
from inference.recordings.sheets.label_file import Label
from inference.recordings.sheets.numbers import as_number
from inference.spans import Mask

SETS = ("training", "validation", "test")
THIRDS = (0, 1, 2)  # As in the 2017 papers
TWO_THIRDS_TRAINING = (0, 1, 2, 0, 0, 0)  # As in the 2014 paper


@dataclass(frozen=True)
class Classes:
    """Each side is values with commas between. A number also matches inside a range, such as 3-4."""

    column: str = "grade"
    positive: str = "3-4"
    negative: str = "0"

    def of(self, label: Label) -> bool | None:
        """None for a label on neither side."""
        sides = [_matches(label.text(self.column), values) for values in (self.positive, self.negative)]
        if all(sides):
            raise InputError(f"{label.origin}: it is both positive and negative; make --positive and --negative differ")
        return sides[0] if any(sides) else None

    def chosen(self, labels: Sequence[Label]) -> list[Label]:
        sides = [self.of(label) for label in labels]
        for side, values in ((True, self.positive), (False, self.negative)):
            if side not in sides:
                found = ", ".join(sorted({label.text(self.column) for label in labels})[:12])
                raise InputError(
                    f"only one class: no row has {self.column} {values}, and the values are {found}; "
                    "choose the classes with --label, --positive and --negative"
                )
        return [label for label, side in zip(labels, sides, strict=True) if side is not None]


def _matches(text: str, values: str) -> bool:
    number = as_number(text)
    for value in (value.strip() for value in values.split(",")):
        low, high = (as_number(end) for end in (value.split("-") * 2)[:2])
        if text.casefold() == value.casefold() or (
            None not in (number, low, high) and (low or 0) <= (number or 0) <= (high or 0)
        ):
            return True
    return False


def split_people(people: Sequence[str], positive: Mask, seed: int, pattern: Sequence[int] = THIRDS) -> NDArray[np.intp]:
    """Each row's set. People are dealt out by which classes they have, so that every set gets both."""
    has = {person: set[bool]() for person in sorted(set(people))}
    for person, side in zip(people, positive.tolist(), strict=True):
        has[person].add(side)
    for side, word in ((True, "positive"), (False, "negative")):
        if (count := sum(side in sides for sides in has.values())) < len(SETS):
            raise InputError(
                f"too few people: {count} have {word} examples, and training, validation and test need one each; "
                "add recordings of more people"
            )
    shuffled = [list(has)[place] for place in np.random.default_rng(seed).permutation(len(has))]
    both = [person for person in shuffled if len(has[person]) == 2]
    dealt: dict[str, int] = {}
    for only in ({True}, {False}):
        dealt |= zip(both + [person for person in shuffled if has[person] == only], cycle(pattern), strict=False)
    return np.array([dealt[person] for person in people])


def pseudonym(person: str) -> str:
    """For a classifier's provenance, so that `evaluate` can tell who was seen in training."""
    return hashlib.sha256(person.encode()).hexdigest()[:8]
