"""ROC curves and their area. A segment with no score ranks below every score: a still band is not dyskinetic."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference.measuring.windows import Floats
from inference.spans import Mask

RESAMPLES = 500
LEAST_PEOPLE = 5  # On each side of an interval. Resampling fewer would show a certainty that is not there.
FALSE_RATES = np.linspace(0, 1, 101)
SAME_SHARE = 1e-10  # Far above the rounding error of a mean, and far below anything that a sensor tells apart


def ranked(scores: Floats) -> Floats:
    return np.where(np.isfinite(scores), scores, -np.inf)


def levelled(scores: Floats) -> Floats:
    """Scores that differ only by rounding are made equal.

    The mean of a constant is off in its last bits by an amount that depends on the number of windows. Evolution
    finds the constants for which that ranks the classes.
    """
    order = np.argsort(scores)[: np.count_nonzero(scores < np.inf)]
    rising, result = scores[order], scores.copy()
    with np.errstate(invalid="ignore", over="ignore"):
        same = rising[1:] - rising[:-1] <= SAME_SHARE * np.abs(rising[1:])
    if same.any():
        result[order[1:]] = rising[np.maximum.accumulate(np.arange(1, len(rising)) * ~same)]
    return result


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


def people_in_words(count: int) -> str:
    return f"{count} {'person' if count == 1 else 'people'}"


def people_by_side(positive: Mask, people: NDArray[np.str_]) -> tuple[int, int]:
    return len(set(people[positive])), len(set(people[~positive]))


def too_few(positive: Mask, people: NDArray[np.str_]) -> str | None:
    """What is missing, if these people cannot speak for others."""
    if min(sides := people_by_side(positive, people)) >= LEAST_PEOPLE:
        return None
    positives, negatives = map(people_in_words, sides)
    return f"the positives are from {positives} and the negatives from {negatives}; each side needs {LEAST_PEOPLE}"


def resampled(positive: Mask, people: NDArray[np.str_]) -> Iterator[Floats]:
    """Weights for the rows, from drawing people again, since one person's segments are alike."""
    names, person = np.unique(people, return_inverse=True)
    for counts in np.random.default_rng(0).multinomial(len(names), np.full(len(names), 1 / len(names)), RESAMPLES):
        weights = counts[person].astype(np.float64)
        if weights[positive].any() and weights[~positive].any():
            yield weights


def with_bands(scores: Floats, positive: Mask, people: NDArray[np.str_]) -> dict[str, Any]:
    """The curve and its area, with 95% limits if there are people enough."""
    false, true, _ = curve(scores, positive)
    area, missing, interval, band = auc(scores, positive), too_few(positive, people), None, None
    if not missing:
        curves = [curve(scores, positive, weights)[:2] for weights in resampled(positive, people)]
        low, high = np.percentile([np.trapezoid(y, x) for x, y in curves], (2.5, 97.5))
        least, most = _limits_by_count(area, *people_by_side(positive, people))
        interval = np.round([min(low, least), max(high, most)], 4).tolist()
        if high - low >= 0.01:  # Else every resample is alike, and a band would be a line.
            heights = [np.interp(FALSE_RATES, x, y) for x, y in curves]
            band = np.percentile(heights, (2.5, 97.5), axis=0).round(4).tolist()
    return {
        "auc": area,
        "auc_interval": interval,
        "cannot_tell": missing,
        "positives": int(positive.sum()),
        "negatives": int((~positive).sum()),
        "people": len(set(people)),
        "false_positive_rate": false.round(4).tolist(),
        "true_positive_rate": true.round(4).tolist(),
        "band": band,
    }


def interval_in_words(found: dict[str, Any]) -> str:
    """Of a result of `with_bands`."""
    if found["cannot_tell"]:
        return f"(cannot tell how far that holds for others: {found['cannot_tell']})"
    return "(95% interval {:.2f} to {:.2f})".format(*found["auc_interval"])


def _limits_by_count(area: float, positives: int, negatives: int) -> tuple[float, float]:
    """The true areas from which so many people could give this one, by Hanley and McNeil's variance.

    Resampling cannot draw a kind of person that it has not met, so near an area of 1 it finds no spread at all.
    """
    true, others = np.linspace(0, 1, 2001), (positives + negatives) / 2 - 1
    variance = true * (1 - true) * (1 + others * ((1 - true) / (2 - true) + true / (1 + true))) / positives / negatives
    fitting = np.append(true[(true - area) ** 2 <= 1.96**2 * variance], area)
    return float(fitting.min()), float(fitting.max())
