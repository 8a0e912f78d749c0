"""Brings one epoch's samples, at any rate and with jitter and gaps, onto the 100 Hz grid."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference import _resample
from inference.samples import EPOCH_US, PERIOD_US

JITTER_US = 50_000  # A longer wait for a sample is a gap, unless it is within two periods.
SLOWEST_PERIOD_US = 55_000  # 20 Hz, from a clock that runs a tenth slow

# A Kaiser-windowed sinc with 16 zero crossings a side: 60 dB down from 12% above its cut-off.
_CROSSINGS = 16
_HALF_KERNEL = np.append(np.sinc(np.linspace(0, _CROSSINGS, 2049)) * np.kaiser(4097, 6.0)[2048:], 0.0)
_ANTI_ALIAS = 0.88  # A cut-off of 44 Hz puts that stop band at 50 Hz.


@dataclass(frozen=True, eq=False)
class Run:
    """Unbroken 100 Hz samples."""

    start_us: int
    xyz: NDArray[np.float64]


def resample(time_us: NDArray[np.int64], xyz: NDArray[Any]) -> tuple[list[Run], float]:
    """The runs between gaps, and the share of an epoch that the samples cover."""
    if len(time_us) < 2:
        return [], len(time_us) * PERIOD_US / EPOCH_US
    if time_us[0] % PERIOD_US == 0 and _resample.even_step(np.ascontiguousarray(time_us)) == PERIOD_US:
        return [Run(int(time_us[0]), xyz.astype(np.float64, order="C"))], min(len(time_us) * PERIOD_US / EPOCH_US, 1.0)
    steps = np.diff(time_us)
    period_us = float(np.partition(steps, len(steps) // 2)[len(steps) // 2])
    if period_us > SLOWEST_PERIOD_US:
        return [], min(len(time_us) * JITTER_US / EPOCH_US, 1.0)
    # The 2% lets two periods pass although each timestamp was rounded.
    gaps = np.flatnonzero(steps > max(JITTER_US, 2.02 * period_us)) + 1
    runs, covered_us = [], 0.0
    for first, last in pairwise([0, *gaps.tolist(), len(time_us)]):
        covered_us += int(time_us[last - 1] - time_us[first]) + period_us
        if run := _resample_run(time_us[first:last], xyz[first:last], period_us):
            runs.append(run)
    return runs, min(covered_us / EPOCH_US, 1.0)


def _resample_run(time_us: NDArray[np.int64], xyz: NDArray[Any], period_us: float) -> Run | None:
    first_us, span_us = int(time_us[0]), int(time_us[-1] - time_us[0])
    lead_us = -first_us % PERIOD_US
    count = (span_us - lead_us) // PERIOD_US + 1
    if count < 2:
        return None
    even = _even_out(time_us - first_us, np.ascontiguousarray(xyz, dtype=np.float64), period_us)
    step_us = span_us / (len(even) - 1)
    if lead_us == 0 and step_us == PERIOD_US:
        return Run(first_us, even)
    slowing = step_us < 0.99 * PERIOD_US
    reach = _CROSSINGS * (PERIOD_US / step_us / _ANTI_ALIAS if slowing else 1.0)
    margin = int(reach) + 1
    # A mirror keeps the level under vibration that is being removed; a half-turn keeps the slope.
    padded = np.pad(even, ((margin, margin), (0, 0)), "reflect", reflect_type="even" if slowing else "odd")
    at_100_hz = _resample.convolve(padded, margin + lead_us / step_us, PERIOD_US / step_us, count, _HALF_KERNEL, reach)
    return Run(first_us + lead_us, at_100_hz)


def _even_out(time_us: NDArray[np.int64], xyz: NDArray[np.float64], period_us: float) -> NDArray[np.float64]:
    """Take out jitter: the same span in equal steps, at about the band's own rate."""
    rows, span_us = len(time_us), int(time_us[-1])
    if np.abs(time_us - np.arange(rows) * (span_us / (rows - 1))).max() <= 2:
        return xyz
    # A spline through two rows at almost the same instant would swing wildly.
    apart = np.append(np.diff(time_us) > period_us / 4, True)
    apart[0] = True
    # Bunched timestamps can make the median step tiny; the mean step bounds the work.
    count = min(max(rows, round(span_us / period_us) + 1), 4 * rows)
    return _resample.spline(time_us[apart] * ((count - 1) / span_us), xyz[apart], count)
