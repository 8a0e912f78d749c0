"""Spells: the stretches in which something is kept up. What lies outside them is stray."""

import numpy as np
from numpy.typing import NDArray

from inference.interpreting.lanes import EPOCH_MINUTES, minutes_of
from inference.spans import Mask, bridged, spans

# These were chosen on simulated weeks, made from half of the volunteers. docs/method.md gives the reasons.
AROUND_MINUTES = 15
LONGEST_LULL_MINUTES = 10
GRADED_SHARE = 0.25  # About 60% of mild chorea is graded, and under 3% of hand work.
LEAST_GRADED_MINUTES = 8
ACTIVE_SHARE = 0.4  # Half or more of twisting chorea is active, and a tenth of ordinary life.
LEAST_ACTIVE_MINUTES = 20

Rows = tuple[int, int]  # A spell's first row, and the one after its last


def of_dyskinesia(graded: Mask) -> list[Rows]:
    return _kept_up(graded, GRADED_SHARE, LEAST_GRADED_MINUTES)


def of_large_movement(active: Mask) -> list[Rows]:
    return _kept_up(active, ACTIVE_SHARE, LEAST_ACTIVE_MINUTES)


def inside(spells: list[Rows], length: int) -> Mask:
    """The rows that lie in any of the spells."""
    mask = np.zeros(length, dtype=bool)
    for first, last in spells:
        mask[first:last] = True
    return mask


def _kept_up(found: Mask, least_share: float, least_minutes: float) -> list[Rows]:
    """The spells of what was found, with their lulls. A lone epoch neither begins a spell nor draws one out."""
    dense = found & (_share_around(found) >= least_share)
    joined = bridged(dense, longest=round(LONGEST_LULL_MINUTES / EPOCH_MINUTES), over=~dense)
    return [(first, last) for first, last in spans(joined) if minutes_of(found[first:last]) >= least_minutes]


def _share_around(found: Mask) -> NDArray[np.float64]:
    reach = round(AROUND_MINUTES / EPOCH_MINUTES / 2)
    width = 2 * reach + 1
    totals = np.cumsum(np.pad(found, (reach + 1, reach)))
    return np.asarray((totals[width:] - totals[:-width]) / width)
