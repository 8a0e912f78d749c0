"""Which grade each assessed epoch of one band reaches."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from inference.epoch import Site
from inference.interpreting import signs
from inference.interpreting.model import Model
from inference.interpreting.track import Track
from inference.spans import Mask, bridged, in_any_window

# Two minutes hold three whole epochs wherever they fall, so three in four lets them show.
VOTE_EPOCHS, VOTES_NEEDED = 4, 3
DETECTIONS_NEEDED = 2


def is_large(track: Track, site: Site, model: Model) -> Mask:
    moving: Mask = track.context["movement_mg"] >= model.thresholds_at(site).movement_mg
    return moving


def detects(track: Track, site: Site, model: Model) -> Mask:
    return track.score(model.detector.name) > model.thresholds_at(site).detect


def grades_of(track: Track, site: Site, model: Model, *, assessed: Mask) -> NDArray[np.int8]:
    thresholds = model.thresholds_at(site)
    irregular = assessed & ~signs.rhythmic(track.context) & ~signs.quick(track.context)
    moving = irregular & is_large(track, site, model)
    passed = moving & detects(track, site, model)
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
