"""The whole range of movement: the level behind the curve, and time spent hardly moving."""

import numpy as np
from numpy.typing import NDArray

from inference.interpreting import signs
from inference.interpreting.track import Contexts
from inference.spans import Mask

LEAST_STEADINESS = 0.5
LARGE_MG = 120  # Few gestures keep this up for half an epoch, so above it pauses no longer hold the level down.
OLD_SHARE = 0.5  # The level as a share of the median: about that of simulated flings
STILL_MG = 12  # Resting wrists and most reading lie under this, and typing, writing and eating over it.

# The middle half of volunteers' levels at the wrist, from `python -m benchmarks.curve --fitting`
VOLUNTEERS_MG = {"rest": (1.5, 7.4), "hand work": (12.4, 52.7)}


def level_mg(context: Contexts) -> NDArray[np.float64]:
    """The movement that is kept up for nine tenths of an epoch, lowered by up to half where it comes in bursts."""
    floor_mg = context["floor_mg"]
    median_mg = context["movement_mg"]
    steadiness = np.clip(floor_mg / (context["size_mg"] + 1e-3), LEAST_STEADINESS, 1)
    despite_pauses_mg = (median_mg - LARGE_MG) / 2
    level = np.maximum(floor_mg * steadiness, despite_pauses_mg)
    return np.asarray(np.where(np.isnan(floor_mg), OLD_SHARE * median_mg, level), dtype=np.float64)


def hardly_moving(context: Contexts) -> Mask:
    """The epochs with next to no movement, slow or quick."""
    return np.asarray((context["movement_mg"] < STILL_MG) & (signs.fast_mg(context) < signs.TREMOR_MG))
