"""Finds the samples that a tracker wrote while it could not see a marker."""

import numpy as np
from scipy import ndimage

from inference.measuring.windows import Floats
from inference.spans import Mask

LEAST_JUMP_CM = 1.0  # Well above a tracker's noise
ZERO_STEPS = 2  # A fall to exactly 0 by this many of the hand's own largest steps is no closing.
SPIKE_STEPS = 3  # Nor does a finger go this many of them out and back within two samples.


def lost_sensor(values: Floats) -> Mask:
    """Rows in which all of one sensor's columns are exactly 0, unless it rests there or passes through."""
    zero = np.asarray((values == 0).all(axis=1))
    if values.shape[1] < 2 or zero.all():
        return np.zeros(len(values), dtype=bool)
    return _sudden(zero, np.linalg.norm(np.diff(values, axis=0), axis=1), 0)


def jumps(separation_cm: Floats) -> Mask:
    """Zeros that the fingers did not close to, and spikes."""
    steps_cm = np.abs(np.diff(separation_cm))
    lost = _sudden(separation_cm == 0, steps_cm, LEAST_JUMP_CM)
    if len(seen := separation_cm[~lost]) > 5:
        usual_cm = float(np.percentile(np.abs(np.diff(seen)), 95))
        away_cm = np.abs(seen - ndimage.median_filter(seen, 5, mode="mirror"))
        lost[~lost] = away_cm > max(LEAST_JUMP_CM, SPIKE_STEPS * usual_cm)
    return lost


def _sudden(zero: Mask, steps: Floats, least: float) -> Mask:
    """The runs of `zero` that are entered and left by steps far larger than any others."""
    edges, others = zero[1:] != zero[:-1], ~zero[1:] & ~zero[:-1]
    if not edges.any() or not others.any():
        return np.zeros(len(zero), dtype=bool)
    runs, _ = ndimage.label(zero)
    gentle = edges & (steps <= max(least, ZERO_STEPS * float(np.percentile(steps[others], 99))))
    return np.asarray(zero & ~np.isin(runs, np.maximum(runs[1:], runs[:-1])[gentle]))
