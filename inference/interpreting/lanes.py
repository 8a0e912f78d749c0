"""A state and a grade for each epoch: of one band, or of all of them combined into the patient's timeline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.spans import Mask


class State(IntEnum):
    """Where bands differ and none has a grade, the highest stands for the patient."""

    NO_DATA = 0
    NOT_WORN = 1
    UNRELIABLE = 2
    ASSESSED = 3
    ASLEEP = 4
    TREMOR = 5
    ACTIVE = 6  # Large movement that may be purposeful, and has no steps
    WALKING = 7


@dataclass(frozen=True, eq=False)
class Lane:
    """A state and a grade for each of a row of epochs. The grade is 0 unless the state is assessed."""

    state: NDArray[np.int8]
    grade: NDArray[np.int8]

    @classmethod
    def empty(cls, length: int) -> "Lane":
        return cls(np.full(length, State.NO_DATA, dtype=np.int8), np.zeros(length, dtype=np.int8))

    @classmethod
    def joined(cls, parts: Sequence["Lane"]) -> "Lane":
        return cls(np.concatenate([part.state for part in parts]), np.concatenate([part.grade for part in parts]))

    def __getitem__(self, rows: slice) -> "Lane":
        return Lane(self.state[rows], self.grade[rows])

    def copy(self) -> "Lane":
        return Lane(self.state.copy(), self.grade.copy())

    @property
    def assessed(self) -> Mask:
        return np.equal(self.state, State.ASSESSED)

    @property
    def worn(self) -> Mask:
        return self.state >= State.ASSESSED

    @property
    def significant(self) -> Mask:
        return self.grade >= 3


def combine(lanes: Mapping[Site, Lane], length: int) -> Lane:
    """The highest grade at any site. Where there is none, the highest state."""
    state, grade = np.zeros(length, dtype=np.int8), np.zeros(length, dtype=np.int8)
    for lane in lanes.values():
        state, grade = np.maximum(state, lane.state), np.maximum(grade, lane.grade)
    # Tremor is often one-sided. Were the other side's calm dropped and its grades kept, every share would swell.
    unseen = np.zeros(length, dtype=bool)
    for part in {body_part(site) for site in lanes}:
        sides = [lane for site, lane in lanes.items() if body_part(site) == part]
        unseen |= np.any([s.state == State.TREMOR for s in sides], axis=0) & ~np.any(
            [s.assessed for s in sides], axis=0
        )
    active = np.any([np.zeros_like(unseen), *(lane.state == State.ACTIVE for lane in lanes.values())], axis=0)
    grade[active & (grade < 3)] = 0  # Or a mild grade at one band would draw another's activity as calm.
    state[(grade > 0) | ((state == State.TREMOR) & ~unseen)] = State.ASSESSED
    return Lane(state, grade)
