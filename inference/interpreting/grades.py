"""Which grade each assessed epoch of one band reaches."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from inference.interpreting.model import Thresholds
from inference.spans import Mask, bridged, in_any_window

# Two minutes hold three whole epochs wherever they fall, so three in four lets them show.
VOTE_EPOCHS, VOTES_NEEDED = 4, 3
DETECTIONS_NEEDED = 2


def grades_of(
    thresholds: Thresholds,
    score: NDArray[np.floating],
    size_mg: NDArray[np.floating],
    *,
    assessed: Mask,
    irregular: Mask,
    large: Mask,
    detected: Mask,
) -> NDArray[np.int8]:
    irregular = assessed & irregular
    moving = irregular & large
    # One pause of a few seconds sinks Equation 1 for its whole epoch, so detection speaks for its neighbours.
    carried = sliding_window_view(moving & detected, VOTE_EPOCHS).sum(axis=1) >= DETECTIONS_NEEDED
    detected = moving & in_any_window(carried, length=VOTE_EPOCHS)
    # The detector was evolved for grades 3 and 4, so it has no say in the milder ones. The magnitude, which is all that
    # a classifier reads, misses level movement, so the size on three axes has a say in grade 4.
    may_be = {1: irregular, 2: irregular, 3: detected, 4: detected & (size_mg >= thresholds.movement_4_mg)}
    grades = np.zeros(len(assessed), dtype=np.int8)
    for grade in sorted({*thresholds.grades, *thresholds.mild_mg}):
        passed = may_be[grade] & (size_mg >= thresholds.mild_mg.get(grade, 0))
        if grade in thresholds.grades:
            passed &= score > thresholds.grades[grade]
        grades[_lasting(passed, assessed)] = grade
    return grades


def _lasting(passed: Mask, assessed: Mask) -> Mask:
    """Keep what passes in three epochs of four, and the single lull inside such a stretch."""
    carried = sliding_window_view(passed, VOTE_EPOCHS).sum(axis=1) >= VOTES_NEEDED
    return bridged(passed & in_any_window(carried, length=VOTE_EPOCHS), longest=1, over=assessed)
