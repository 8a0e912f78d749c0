"""Rows stamped when their packet arrived. They were sampled evenly, and none after its stamp."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from inference.measuring.samples import US, Samples, join

LONGEST_IN_BURST_US = 5000  # Between rows that a program takes from one packet
LONGEST_TICK_US = 3 * US  # Between packets. Longer is a device that records in spells.
WINDOW_US = 4 * US  # Long enough to hold a packet that came without delay
BACKLOG_WINDOWS = 4


def burst_period_us(time_us: NDArray[np.int64]) -> float:
    """The time between samples if these stamps come in bursts, and else 0."""
    steps_us = np.diff(time_us[:100_000])
    if len(steps_us) < 50 or not len(usual_us := steps_us[np.abs(steps_us) <= LONGEST_TICK_US]):
        return 0
    close = np.abs(steps_us) <= min(LONGEST_IN_BURST_US, 0.35 * usual_us.mean())
    if close.mean() < 0.45 or len(ends := np.flatnonzero(~close)) < 8:
        return 0
    # Over a few seconds, so that jitter cancels; and their median, so that gaps and lost packets do not count.
    tick_us = float(np.median(steps_us[ends]))
    if not 0 < tick_us <= LONGEST_TICK_US:
        return 0
    reach = max(min(round(WINDOW_US / tick_us), len(ends) // 4), 1)
    period_us = float(np.median((time_us[ends[reach:]] - time_us[ends[:-reach]]) / (ends[reach:] - ends[:-reach])))
    return period_us if period_us > 2 * np.median(np.abs(steps_us[close])) else 0


def arrival_period_us(block: Samples) -> float:
    """As `burst_period_us`, unless the clock is merely coarse or the pauses are real."""
    if not (period_us := burst_period_us(block.time_us)):
        return 0
    steps_us = np.diff(block.time_us[:100_000])
    pauses = steps_us > min(LONGEST_IN_BURST_US, period_us / 2)
    if pauses.all() or not pauses.any():
        return 0
    low_us, high_us = np.percentile(steps_us[pauses], [15, 85])
    if (steps_us[~pauses] == 0).mean() > 0.9 and high_us < 1.1 * low_us:
        return 0
    changes = np.abs(np.diff(block.acc_mg[:100_000], axis=0)).sum(axis=1)
    return period_us if changes[pauses].mean() <= 2 * changes[~pauses].mean() else 0  # Movement goes on in a real one.


def evened(blocks: Iterable[Samples], period_us: float) -> Iterator[Samples]:
    window = max(round(WINDOW_US / period_us), 2)
    held, last_us = None, None
    for block in chain(blocks, [None]):
        if not (parts := [part for part in (held, block) if part]):
            continue
        rows = held = join(parts)
        if (cut := len(rows) - (0 if block is None else (BACKLOG_WINDOWS + 1) * window)) > 0:
            time_us = _sampled_us(rows.time_us, period_us, window, last_us)
            held, last_us = rows[cut:], int(time_us[cut]) if cut < len(rows) else None
            yield replace(rows, time_us=time_us)[:cut]


def _sampled_us(stamps_us: NDArray[np.int64], period_us: float, window: int, first_us: int | None) -> NDArray[np.int64]:
    even_us: NDArray[np.int64] = stamps_us[0] + np.rint(np.arange(len(stamps_us)) * period_us).astype(np.int64)
    late_us, steps_us = stamps_us - even_us, np.diff(stamps_us)
    breaks = [0]
    for row in (np.flatnonzero(np.abs(steps_us) > US / 2) + 1).tolist():
        before_us = late_us[max(row - window, breaks[-1]) : row].min()
        # After a stall the rows catch up. After a gap they stay late.
        if steps_us[row - 1] < 0 or late_us[row : row + BACKLOG_WINDOWS * window].min() - before_us > US / 2:
            breaks.append(row)
    for first, end in pairwise([*breaks, len(stamps_us)]):
        edges = np.linspace(first, end, max((end - first) // window, 1) + 1).astype(np.intp)
        least_us = np.minimum.reduceat(late_us[:end], edges[:-1])
        ahead_us = np.min([np.pad(least_us, (0, n), "edge")[n:] for n in range(BACKLOG_WINDOWS)], axis=0)
        rows, least_us = (edges[1:] + edges[:-1]) / 2, np.where(least_us - ahead_us > US / 2, ahead_us, least_us)
        if first == 0 and first_us is not None:
            rows, least_us = np.append(0, rows), np.append(first_us - even_us[0], least_us)
        even_us[first:end] += np.rint(np.interp(np.arange(first, end), rows, least_us)).astype(np.int64)
    return even_us
