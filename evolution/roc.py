"""ROC curves and their area. A segment with no score ranks below every score: a still band is not dyskinetic."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference.measuring.windows import Floats
from inference.spans import Mask

RESAMPLES = 500
FALSE_RATES = np.linspace(0, 1, 101)


def ranked(scores: Floats) -> Floats:
    return np.where(np.isfinite(scores), scores, -np.inf)


def auc(scores: Floats, positive: Mask) -> float:
    """The chance that a positive outscores a negative, with a tie as half."""
    scores = ranked(scores)
    negatives, positives = np.sort(scores[~positive]), np.sort(scores[positive])
    wins = negatives.searchsorted(positives, "left").sum() + negatives.searchsorted(positives, "right").sum()
    return float(wins / (2 * len(negatives) * len(positives)))


def best_way_up(scores: Floats, positive: Mask) -> tuple[float, int]:
    """An AUC under a half is a good classifier upside down. Returns the better AUC, and its sign."""
    upright = auc(scores, positive)
    flipped = 1 - upright if np.isfinite(scores).all() else auc(-scores, positive)
    return (upright, 1) if upright >= flipped else (flipped, -1)


def curve(scores: Floats, positive: Mask, weights: Floats | None = None) -> tuple[Floats, Floats, Floats]:
    """False and true positive rates, from calling nothing positive to calling all, and the least score called."""
    levels, level = np.unique(-ranked(scores), return_inverse=True)
    weights = np.ones(len(scores)) if weights is None else weights
    false, true = (
        np.append(0, np.bincount(level, weights * side, len(levels)).cumsum()) for side in (~positive, positive)
    )
    return false / false[-1], true / true[-1], np.append(np.inf, -levels)


@dataclass(frozen=True)
class Cut:
    threshold: float  # Scores above it are called positive.
    sensitivity: float
    specificity: float


def best_cut(scores: Floats, positive: Mask) -> Cut | None:
    """Where sensitivity and specificity sum to the most (Youden), halfway between two scores."""
    false, true, least = curve(scores, positive)
    best = int((true - false).argmax())
    if not best:
        return None
    below = least[best + 1] if np.isfinite(least[best + 1]) else least[best] - 0.1 * abs(least[best]) - 1e-9
    return Cut(float((least[best] + below) / 2), float(true[best]), float(1 - false[best]))


def with_bands(scores: Floats, positive: Mask, people: NDArray[np.str_]) -> dict[str, Any]:
    """The curve and its area, with 95% limits from resampling people, since one person's segments are alike."""
    names, person = np.unique(people, return_inverse=True)
    false, true, _ = curve(scores, positive)
    areas, curves = [], []
    for counts in np.random.default_rng(0).multinomial(len(names), np.full(len(names), 1 / len(names)), RESAMPLES):
        weights = counts[person].astype(np.float64)
        if weights[positive].any() and weights[~positive].any():
            x, y, _ = curve(scores, positive, weights)
            areas.append(np.trapezoid(y, x))
            curves.append(np.interp(FALSE_RATES, x, y))
    enough = len(names) >= 3  # Resampling fewer would show a certainty that is not there.
    return {
        "auc": auc(scores, positive),
        "auc_interval": np.percentile(areas, (2.5, 97.5)).round(4).tolist() if enough else None,
        "positives": int(positive.sum()),
        "negatives": int((~positive).sum()),
        "people": len(names),
        "false_positive_rate": false.round(4).tolist(),
        "true_positive_rate": true.round(4).tolist(),
        "band": np.percentile(curves, (2.5, 97.5), axis=0).round(4).tolist() if enough else None,
    }
