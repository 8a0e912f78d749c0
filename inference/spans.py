"""Stretches of a boolean series, and windows that slide along one of numbers."""

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


def spans(mask: Mask) -> list[tuple[int, int]]:
    """(first, one past the last) of each stretch of True."""
    padded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def without_short(mask: Mask, *, shortest: int) -> Mask:
    kept = mask.copy()
    for first, last in spans(mask):
        if last - first < shortest:
            kept[first:last] = False
    return kept


def bridged(mask: Mask, *, longest: int, over: Mask) -> Mask:
    """Join stretches across breaks of up to `longest`, where the whole break lies in `over`."""
    joined = mask.copy()
    for first, last in spans(~mask):
        if first > 0 and last < len(mask) and last - first <= longest and over[first:last].all():
            joined[first:last] = True
    return joined


def in_any_window(starts: Mask, *, length: int) -> Mask:
    """Everything inside a window of `length` that begins where `starts` is True."""
    counts = np.cumsum(np.concatenate([np.zeros(length, int), starts, np.zeros(length - 1, int)]))
    return counts[length:] > counts[:-length]


def running_median(values: NDArray[np.floating], length: int) -> NDArray[np.float64]:
    """The median of the odd `length` values around each. NaN is passed over, and stays NaN."""
    rows = np.flatnonzero(~np.isnan(values))
    medians = np.full(len(values), np.nan)
    medians[rows] = medians_around(values[None], rows, length=length)[0]
    return medians


def medians_around(
    table: NDArray[np.floating], columns: NDArray[np.intp], *, length: int, least: int = 1, lower: bool = False
) -> NDArray[np.float64]:
    """Each row's median over the odd `length` columns around each of `columns`.

    A column that is NaN in the first row must be so in all, and is passed over. With under `least` left, it is NaN.
    Of two middle values it takes the mean, or on request the lower.
    """
    edge = np.full((len(table), length // 2), np.nan, table.dtype)
    padded = np.concatenate([edge, table, edge], axis=1)
    windows = padded[:, columns[:, None] + np.arange(length)]
    known = (~np.isnan(windows[0])).sum(axis=1)
    windows.sort()  # NaN goes last.
    places = np.arange(len(columns))
    middles = windows[:, places, (known - 1) // 2].astype(np.float64)
    if not lower:
        middles = (middles + windows[:, places, known // 2]) / 2
    return np.where(known >= least, middles, np.nan)
