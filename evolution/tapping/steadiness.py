"""How far a score hangs on where the recording starts, and a figure that does not."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from evolution.tapping.classifiers import Scorer, score_hands
from evolution.tapping.recording import preprocess
from inference.measuring.windows import Floats

LATER_SAMPLES = 3
STEADY_SHARE = 0.2  # Of the score's size
EQ9_WINDOW = 18


def unsteady_range(scorer: Scorer, separation_cm: Floats) -> tuple[float, float] | None:
    """The least and the greatest score over the first few starts, if they are far apart."""
    scores = score_hands(scorer, [separation_cm[start:] for start in range(LATER_SAMPLES + 1)])
    if not np.isfinite(scores).all() or np.ptp(scores) <= STEADY_SHARE * np.abs(scores).max():
        return None
    return float(scores.min()), float(scores.max())


def median_score(eq9: Scorer, separation_cm: Floats) -> float:
    """Equation 9 divides by values that can be near 0, so a few windows rule its mean, and not its median.

    Preprocessing keeps every second sample, so the windows of both halves are pooled.
    """
    halves = [sliding_window_view(preprocess(separation_cm[start:]), EQ9_WINDOW) for start in (0, 1)]
    return float(np.nanmedian(eq9.scores(list(np.vstack(halves)))))
