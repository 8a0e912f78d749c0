"""Stretches of a boolean series, and windows that slide along one of numbers."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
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
    """Of the odd `length` values around each. NaN is passed over, and stays NaN."""
    edge = np.full(length // 2, np.nan, values.dtype)
    padded = np.concatenate([edge, values, edge])
    if length == 3:  # The usual case, which needs no sorting
        before, after = padded[:-2], padded[2:]
        middle = np.maximum(np.minimum(before, values), np.minimum(np.maximum(before, values), after))
        of_fewer = (values + np.where(np.isnan(other := np.fmax(before, after)), values, other)) / 2
        return np.asarray(np.where(np.isnan(middle), of_fewer, middle))
    windows = np.sort(sliding_window_view(padded, length))
    rows, known = np.arange(len(values)), np.isfinite(windows).sum(axis=1)
    return np.where(np.isnan(values), np.nan, (windows[rows, (known - 1) // 2] + windows[rows, known // 2]) / 2)
