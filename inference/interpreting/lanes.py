"""A state and a grade for each epoch: of one band, or of all of them combined into the patient's timeline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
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
    LEFT_OUT = 8  # By a clinician's word, whatever was measured


@dataclass(frozen=True, eq=False)
class Lane:
    """What was found in each of a row of epochs."""

    state: NDArray[np.int8]
    grade: NDArray[np.int8]  # 0 unless assessed
    level_mg: NDArray[np.float64]  # NaN unless worn
    still: Mask  # Assessed, and hardly moving
    tremor: Mask  # At any band, whatever the state

    @classmethod
    def empty(cls, length: int) -> "Lane":
        none = np.zeros(length, dtype=bool)
        return cls(none.astype(np.int8), none.astype(np.int8), np.full(length, np.nan), none, none.copy())

    @classmethod
    def joined(cls, parts: Sequence["Lane"]) -> "Lane":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def __getitem__(self, rows: slice) -> "Lane":
        return Lane(*(column[rows] for column in vars(self).values()))

    def copy(self) -> "Lane":
        return Lane(*(column.copy() for column in vars(self).values()))

    def without(self, left_out: Mask) -> "Lane":
        """Its curve stays in view."""
        kept = ~(left_out & self.worn)
        state = np.where(kept, self.state, np.int8(State.LEFT_OUT))
        return replace(self, state=state, grade=self.grade * kept, still=self.still & kept, tremor=self.tremor & kept)

    @property
    def assessed(self) -> Mask:
        return np.equal(self.state, State.ASSESSED)

    @property
    def worn(self) -> Mask:
        return self.state >= State.ASSESSED

    @property
    def significant(self) -> Mask:
        return self.grade >= 3

    @property
    def awake(self) -> Mask:
        """Awake and not walking: the time in which the level could be dyskinesia."""
        return self.assessed | np.equal(self.state, State.TREMOR) | np.equal(self.state, State.ACTIVE)


def combine(lanes: Mapping[Site, Lane], length: int) -> Lane:
    """The highest grade and level at any site. Where there is no grade, the highest state."""
    state, grade, level_mg, stirring, tremor = vars(Lane.empty(length)).values()
    for lane in lanes.values():
        state, grade = np.maximum(state, lane.state), np.maximum(grade, lane.grade)
        level_mg = np.fmax(level_mg, lane.level_mg)
        stirring |= lane.worn & ~lane.still
        tremor |= lane.tremor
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
    return Lane(state, grade, level_mg, (state == State.ASSESSED) & ~stirring, tremor)
