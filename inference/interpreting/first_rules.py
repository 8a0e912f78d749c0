"""The rules of the first release. They judge the epochs that it measured, and all epochs under its model files.

They are frozen, so that a stored day keeps its meaning. This module therefore shares no rule and no limit with
today's, even where the two are alike.
"""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.interpreting.lanes import Reason, State, Verdicts
from inference.interpreting.model import Model
from inference.interpreting.track import Contexts, Track
from inference.kernels import _stillness
from inference.spans import Mask, bridged, in_any_window, spans, without_short

GRAVITY_MG = 1000
GRAVITY_ERROR_MG = 200
RESTING_SD_MG = 50
STUCK_OTHER_RANGE_MG = 17

OFF_SD_MG = 13
OFF_RANGE_MG = 150
OFF_PRESENT_SHARE = 0.75
OFF_EPOCHS = 180
LEFT_BEHIND_EPOCHS = 20
LEFT_BEHIND_WALK_EPOCHS = 2

TREMOR_SHARE = 0.5
TREMOR_MG = 30
QUICK_SHARE = 0.5

WALK_MG = 60
RUNNING_MG = 800
RHYTHM = 0.36
WEAK_RHYTHM = 0.26
MOSTLY_VERTICAL = 0.45
PARTLY_VERTICAL = 0.25
HEEL_STRIKE_SHARE = 0.25
WALK_BREAK_EPOCHS = 2

STIRRING_MG = 30
ANGLE_MEDIAN_STEPS = 61
ANGLE_LIMITS_DEG = (0.13, 0.5)
LOST_EPOCHS_IN_SLEEP = 10
SLEEP_BLOCK_EPOCHS = 61
SLEEP_BREAK_EPOCHS = 119

VOTE_EPOCHS = 4
VOTES_NEEDED = 3
DETECTIONS_NEEDED = 2


def judge(tracks: Mapping[Site, Track], model: Model, night: NDArray[np.intp]) -> dict[Site, Verdicts]:
    """The state and grade of each band's epochs. `night` numbers each epoch's noon-to-noon day."""
    bands = [_Band(track, site, model) for site, track in tracks.items()]
    body_walks = np.zeros(len(night), dtype=bool)
    for band in bands:
        if body_part(band.site) in ("leg", "trunk"):
            body_walks |= band.steps & ~band.unmeasured & ~band.faulty

    awake = np.zeros(len(night), dtype=bool)
    for band in bands:
        band.set_aside(State.NO_DATA, band.unmeasured)
        band.set_aside(State.UNRELIABLE, band.faulty)
        band.set_aside(State.NOT_WORN, _left_behind(band.context, body_walks))
        band.set_aside(State.NOT_WORN, _motionless(band.context, OFF_EPOCHS))
        band.set_aside(State.UNRELIABLE, _frozen(band.context))
        band.set_aside(State.WALKING, body_walks)
        band.set_aside(State.TREMOR, _tremor(band.context))
        band.set_aside(State.WALKING, band.steps)
        band.set_aside(State.TREMOR, band.large & band.detected & _quick(band.context))
        awake |= band.awake(night)

    for band in bands:
        band.set_aside(State.ASLEEP, ~awake)
    return {band.site: Verdicts(band.state, band.grades(), band.reasons()) for band in bands}


class _Band:
    """One band's epochs, and their states so far."""

    def __init__(self, track: Track, site: Site, model: Model) -> None:
        self.site = site
        self.context = track.context
        self.thresholds = model.thresholds_at(site)
        self.score = track.score(model.grader.name)
        self.state = np.full(len(track), State.ASSESSED, dtype=np.int8)
        self.unmeasured = ~track.is_measured | ~model.scored(track)
        self.faulty = _faulty(self.context)
        self.large = self.context["movement_mg"] >= self.thresholds.movement_mg
        assert self.thresholds.detect is not None  # A model file of version 1 must have it.
        self.detected = track.score(model.detector.name) > self.thresholds.detect
        self.steps = self._steps()

    @property
    def assessed(self) -> Mask:
        return np.equal(self.state, State.ASSESSED)

    def set_aside(self, state: State, epochs: Mask) -> None:
        """Give this state to those of the epochs that no earlier rule took."""
        self.state[self.assessed & epochs] = state

    def awake(self, night: NDArray[np.intp]) -> Mask:
        """Worn, and not lying as on a sleeper."""
        worn = self.state >= State.ASSESSED
        stirring = without_short(self.context["movement_mg"] >= STIRRING_MG, shortest=2)
        lying = _sleep_period(self.context, worn, night) & ~stirring
        return worn & ~(lying & self.assessed)

    def grades(self) -> NDArray[np.int8]:
        """The highest grade that each assessed epoch keeps up."""
        thresholds = self.thresholds
        movement_mg = self.context["movement_mg"]
        rhythmic = self.context["periodicity"] >= RHYTHM
        irregular = self.assessed & ~rhythmic & ~_quick(self.context)
        moving = irregular & self.large
        detected = moving & _carried(moving & self.detected, DETECTIONS_NEEDED)
        may_be = {1: irregular, 2: irregular, 3: detected, 4: detected & (movement_mg >= thresholds.movement_4_mg)}

        grades = np.zeros(len(self.state), dtype=np.int8)
        for grade in sorted({*thresholds.grades, *thresholds.mild_mg}):
            passed = may_be[grade] & (movement_mg >= thresholds.mild_mg.get(grade, 0))
            if grade in thresholds.grades:
                passed &= self.score > thresholds.grades[grade]
            lasting = passed & _carried(passed, VOTES_NEEDED)
            grades[bridged(lasting, longest=1, over=self.assessed)] = grade
        return grades

    def reasons(self) -> NDArray[np.int8]:
        """These rules give no reasons of their own, but for missing data."""
        reasons = np.full(len(self.state), Reason.OLD_RULES, dtype=np.int8)
        reasons[self.unmeasured] = Reason.NOT_SCORED
        reasons[np.isnan(self.context["movement_mg"])] = Reason.TOO_FEW_SAMPLES
        return reasons

    def _steps(self) -> Mask:
        context = self.context
        steady = context["periodicity"] >= RHYTHM
        bouncing = context["vertical_share"] >= MOSTLY_VERTICAL
        if body_part(self.site) == "wrist":
            lifted = context["vertical_share"] >= PARTLY_VERTICAL
            running = context["movement_mg"] >= RUNNING_MG
            steady &= lifted | running | (self.large & self.detected)
        elif body_part(self.site) == "leg":
            bouncing |= context["fast_share"] >= HEEL_STRIKE_SHARE
        uneven = bouncing & (context["periodicity"] >= WEAK_RHYTHM)
        moving = (context["movement_mg"] >= WALK_MG) & ~_tremor(context)
        return bridged((steady | uneven) & moving, longest=WALK_BREAK_EPOCHS, over=moving)


def _carried(votes: Mask, needed: int) -> Mask:
    """The epochs in any run of four that has enough votes."""
    counts = sliding_window_view(votes, VOTE_EPOCHS).sum(axis=1)
    return in_any_window(counts >= needed, length=VOTE_EPOCHS)


def _faulty(context: Contexts) -> Mask:
    """One axis is stuck, or gravity reads wrong."""
    range_mg = context["max_mg"] - context["min_mg"]
    one_is_flat = range_mg.min(axis=1) == 0
    another_moves = range_mg.max(axis=1) >= STUCK_OTHER_RANGE_MG
    variance_mg2 = context["variance_mg2"].sum(axis=1)
    magnitude_mg = np.sqrt((context["mean_mg"] ** 2).sum(axis=1) + variance_mg2)
    heavy = (variance_mg2 < RESTING_SD_MG**2) & (magnitude_mg > GRAVITY_MG + GRAVITY_ERROR_MG)
    light = magnitude_mg < GRAVITY_MG - GRAVITY_ERROR_MG
    return np.asarray((one_is_flat & another_moves) | heavy | light)


def _frozen(context: Contexts) -> Mask:
    return np.asarray((context["max_mg"] == context["min_mg"]).all(axis=1))


def _tremor(context: Contexts) -> Mask:
    return np.asarray((context["tremor_share"] >= TREMOR_SHARE) & (context["tremor_mg"] >= TREMOR_MG))


def _quick(context: Contexts) -> Mask:
    """Mostly faster than chorea, even with a tremor's own peak left out."""
    peak = context["tremor_share"]
    return np.asarray(context["fast_share"] - peak >= QUICK_SHARE * (1 - peak))


def _left_behind(context: Contexts, body_walks: Mask) -> Mask:
    """Motionless for 10 minutes in which another band went for a walk."""
    off = np.zeros(len(context), dtype=bool)
    seen = body_walks & np.isfinite(context["movement_mg"])
    if seen.any():
        for first, last in spans(_motionless(context, LEFT_BEHIND_EPOCHS)):
            off[first:last] = seen[first:last].sum() >= LEFT_BEHIND_WALK_EPOCHS
    return off


def _motionless(context: Contexts, length: int) -> Mask:
    """Within any `length` epochs that are as still as a table."""
    present = np.isfinite(context["movement_mg"])
    count = _window_sums(present.astype(np.float64), length)
    divisor = np.maximum(count, 1)
    starts = count >= OFF_PRESENT_SHARE * length
    starts &= present[: len(starts)] & present[length - 1 :]
    for axis in range(3):
        mean_mg = np.where(present, context["mean_mg"][:, axis], 0).astype(np.float64)
        square_mg2 = np.where(present, context["variance_mg2"][:, axis], 0) + mean_mg**2
        window_mean_mg = _window_sums(mean_mg, length) / divisor
        starts &= _window_sums(square_mg2, length) / divisor - window_mean_mg**2 < OFF_SD_MG**2
    for axis in range(3):
        greatest_mg = np.fmax.reduce(sliding_window_view(context["max_mg"][:, axis], length)[starts], axis=1)
        least_mg = np.fmin.reduce(sliding_window_view(context["min_mg"][:, axis], length)[starts], axis=1)
        starts[starts.copy()] = greatest_mg - least_mg < OFF_RANGE_MG
    return in_any_window(starts, length=length)


def _window_sums(values: NDArray[np.float64], length: int) -> NDArray[np.float64]:
    totals = np.cumsum(np.append(0, values))
    return np.asarray(totals[length:] - totals[:-length])


def _sleep_period(context: Contexts, worn: Mask, night: NDArray[np.intp]) -> Mask:
    """van Hees's HDCZA rule."""
    if not worn.any():
        return worn
    angles_deg = context["arm_angles_deg"][worn].ravel()
    steps_deg = np.abs(np.diff(angles_deg, prepend=angles_deg[0]))
    padded_deg = np.pad(steps_deg, ANGLE_MEDIAN_STEPS // 2, "symmetric")
    usual_deg = _stillness.rolling_median(padded_deg, ANGLE_MEDIAN_STEPS).reshape(-1, 6)
    unmoved = np.zeros_like(worn)
    for number in np.unique(night[worn]):
        that_night_deg = usual_deg[night[worn] == number]
        limit_deg = np.clip(15 * np.percentile(that_night_deg, 10), *ANGLE_LIMITS_DEG)
        unmoved[worn & (night == number)] = (that_night_deg < limit_deg).sum(axis=1) > 3
    unmoved = bridged(unmoved, longest=LOST_EPOCHS_IN_SLEEP, over=~worn)
    naps = without_short(unmoved, shortest=SLEEP_BLOCK_EPOCHS)
    return worn & bridged(naps, longest=SLEEP_BREAK_EPOCHS, over=np.ones_like(worn))
