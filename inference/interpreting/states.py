"""Gives every epoch of every band a state and a grade, and combines the bands into one timeline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.interpreting import signs, stillness
from inference.interpreting.model import Model
from inference.interpreting.track import NOT_RUN, Track
from inference.spans import Mask, bridged, in_any_window, without_short

# Two minutes hold three whole epochs wherever they fall, so three in four lets them show.
VOTE_EPOCHS, VOTES_NEEDED = 4, 3
DETECTIONS_NEEDED = 2


class State(IntEnum):
    """Where bands differ and none has a grade, the highest stands for the patient."""

    NO_DATA = 0
    NOT_WORN = 1
    UNRELIABLE = 2
    ASSESSED = 3
    ASLEEP = 4
    TREMOR = 5
    WALKING = 6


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


def judge(tracks: Mapping[Site, Track], model: Model, night: NDArray[np.intp]) -> dict[Site, Lane]:
    """`tracks` have a row for each of the same slots, and `night` numbers their noon-to-noon days."""
    states = {site: _alone(track, site, model) for site, track in tracks.items()}
    gait = np.zeros(len(night), dtype=bool)
    for site, state in states.items():
        if body_part(site) in ("leg", "trunk"):
            gait |= state == State.WALKING

    awake = np.zeros(len(night), dtype=bool)
    for site, state in states.items():
        context = tracks[site].context
        off = stillness.not_worn(context, walking_elsewhere=gait)
        state[(state == State.ASSESSED) & signs.frozen(context)] = State.UNRELIABLE
        state[off & (state != State.NO_DATA) & ~signs.faulty(context)] = State.NOT_WORN
        worn = state >= State.ASSESSED
        state[worn & gait] = State.WALKING
        stirring = without_short(signs.stirring(context), shortest=2)  # One epoch is a turn in bed.
        resting = stillness.sleep_period(context, worn=worn, night=night) & ~stirring
        awake |= worn & ~(resting & (state == State.ASSESSED))

    lanes = {}
    for site, state in states.items():
        state[(state == State.ASSESSED) & ~awake] = State.ASLEEP
        lanes[site] = Lane(state, _grades(tracks[site], site, model, assessed=state == State.ASSESSED))
    return lanes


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
    state[(grade > 0) | ((state == State.TREMOR) & ~unseen)] = State.ASSESSED
    return Lane(state, grade)


def _alone(track: Track, site: Site, model: Model) -> NDArray[np.int8]:
    state = np.full(len(track), State.ASSESSED, dtype=np.int8)
    # Chorea is irregular and slow, but could hide under what scores like it and is not. So that is never calm.
    suspect = _moving(track, site, model) & _detects(track, site, model)
    state[suspect & signs.quick(track.context)] = State.TREMOR
    state[signs.walking(track.context, site, suspect=suspect)] = State.WALKING
    state[signs.tremor(track.context)] = State.TREMOR
    state[signs.faulty(track.context)] = State.UNRELIABLE
    state[np.isnan(track.context["movement_mg"])] = State.NO_DATA
    for classifier in model.classifiers:  # An epoch that this model never scored must not pass for calm.
        state[track.score(classifier.name) == NOT_RUN] = State.NO_DATA
    return state


def _moving(track: Track, site: Site, model: Model) -> Mask:
    moving: Mask = track.context["movement_mg"] >= model.thresholds_at(site).movement_mg
    return moving


def _detects(track: Track, site: Site, model: Model) -> Mask:
    return track.score(model.detector.name) > model.thresholds_at(site).detect


def _grades(track: Track, site: Site, model: Model, *, assessed: Mask) -> NDArray[np.int8]:
    thresholds = model.thresholds_at(site)
    irregular = assessed & ~signs.rhythmic(track.context) & ~signs.quick(track.context)
    moving = irregular & _moving(track, site, model)
    passed = moving & _detects(track, site, model)
    # One pause of a few seconds sinks Equation 1 for its whole epoch, so detection speaks for its neighbours.
    carried = sliding_window_view(passed, VOTE_EPOCHS).sum(axis=1) >= DETECTIONS_NEEDED
    detected = moving & in_any_window(carried, length=VOTE_EPOCHS)
    grades = np.zeros(len(track), dtype=np.int8)
    for grade, threshold in thresholds.grades.items():
        # The detector was evolved for grades 3 and 4, so it has no say in the milder ones.
        grades[
            _lasting((detected if grade >= 3 else irregular) & (track.score(model.grader.name) > threshold), assessed)
        ] = grade
    return grades


def _lasting(passed: Mask, assessed: Mask) -> Mask:
    """Keep what passes in three epochs of four, and the single lull inside such a stretch."""
    carried = sliding_window_view(passed, VOTE_EPOCHS).sum(axis=1) >= VOTES_NEEDED
    return bridged(passed & in_any_window(carried, length=VOTE_EPOCHS), longest=1, over=assessed)
