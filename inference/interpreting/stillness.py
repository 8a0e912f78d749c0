"""Finds when a band lies motionless, and when it lies as on a sleeper. Inputs have a row for every slot."""

import numpy as np
from numpy.typing import NDArray

from inference.interpreting.track import Contexts
from inference.kernels import _stillness
from inference.spans import Mask, bridged, in_any_window, without_short

PER_MINUTE = 2  # Epochs

# GGIR's limits, on all three axes
OFF_SD_MG = 13
OFF_RANGE_MG = 150
OFF_PRESENT_SHARE = 0.75  # A few lost epochs do not put a band back on the wrist.

# HDCZA (van Hees et al. 2018)
ANGLES_IN_AN_EPOCH = 6
ANGLE_MEDIAN_STEPS = 61  # 5 minutes of 5 s steps
QUIET_PERCENTILE = 10
TIMES_THE_QUIET = 15
ANGLE_LIMITS_DEG = (0.13, 0.5)
SLEEP_BLOCK_EPOCHS = 30 * PER_MINUTE + 1
SLEEP_BREAK_EPOCHS = 60 * PER_MINUTE - 1
LOST_EPOCHS_IN_SLEEP = 5 * PER_MINUTE  # A lost epoch does not wake the sleeper.


def motionless(context: Contexts, length: int) -> Mask:
    """The epochs within any `length` in a row that are as still as a table."""
    present = np.isfinite(context["movement_mg"])
    count = _window_sums(present.astype(np.float64), length)
    starts = count >= OFF_PRESENT_SHARE * length
    # A window that leans on missing time could be shorter than it claims.
    starts &= present[: len(starts)] & present[length - 1 :]

    mean_mg = np.where(present, by_axis(context, "mean_mg"), 0).astype(np.float64)
    square_mg2 = np.where(present, by_axis(context, "variance_mg2"), 0) + mean_mg**2
    divisor = np.maximum(count, 1)
    window_mean_mg = _window_sums(mean_mg, length) / divisor
    variance_mg2 = _window_sums(square_mg2, length) / divisor - window_mean_mg**2
    starts &= (variance_mg2 < OFF_SD_MG**2).all(axis=0)

    if starts.any():
        range_mg = window_ranges(by_axis(context, "min_mg"), by_axis(context, "max_mg"), length)
        starts &= (range_mg < OFF_RANGE_MG).all(axis=0)
    return in_any_window(starts, length=length)


def by_axis(context: Contexts, measure: str) -> NDArray[np.float32]:
    """A measure with a row for each axis. NumPy is many times quicker along three rows than down three columns."""
    return np.ascontiguousarray(context[measure].T)


def window_ranges(least: NDArray[np.float32], greatest: NDArray[np.float32], length: int) -> NDArray[np.float32]:
    """From the least to the greatest, over each `length` columns. NaN is passed over."""
    return _window_maxima(greatest, length) + _window_maxima(-least, length)


def _window_sums(values: NDArray[np.float64], length: int) -> NDArray[np.float64]:
    """The sum of each `length` columns."""
    zero = np.zeros_like(values[..., :1])
    totals = np.cumsum(np.concatenate([zero, values], axis=-1), axis=-1)
    return totals[..., length:] - totals[..., :-length]


def _window_maxima(values: NDArray[np.float32], length: int) -> NDArray[np.float32]:
    """The greatest of each `length` columns. The window doubles at each step."""
    reach = 1
    while reach < length:
        step = min(reach, length - reach)
        values = np.fmax(values[:, :-step], values[:, step:])
        reach += step
    return values


def sleep_period(context: Contexts, *, worn: Mask, night: NDArray[np.intp]) -> Mask:
    """The epochs in a sleep period, by HDCZA. `night` numbers each noon-to-noon day, for which the limit is set."""
    still = np.zeros(len(context), dtype=bool)
    if not worn.any():
        return still
    typical_deg = _typical_changes_deg(context["arm_angles_deg"][worn])
    for number in np.unique(night[worn]):
        changes_deg = typical_deg[night[worn] == number]
        quiet_deg = np.percentile(changes_deg, QUIET_PERCENTILE)
        limit_deg = np.clip(TIMES_THE_QUIET * quiet_deg, *ANGLE_LIMITS_DEG)
        still[worn & (night == number)] = (changes_deg < limit_deg).sum(axis=1) > ANGLES_IN_AN_EPOCH / 2
    still = bridged(still, longest=LOST_EPOCHS_IN_SLEEP, over=~worn)
    blocks = without_short(still, shortest=SLEEP_BLOCK_EPOCHS)
    periods = bridged(blocks, longest=SLEEP_BREAK_EPOCHS, over=np.ones_like(worn))
    return periods & worn


def _typical_changes_deg(angles_deg: NDArray[np.float32]) -> NDArray[np.float32]:
    """The five-minute median of the arm angle's change, with a row for each epoch."""
    series = angles_deg.ravel()
    change = np.abs(np.diff(series, prepend=series[0]))
    mirrored = np.pad(change, ANGLE_MEDIAN_STEPS // 2, "symmetric")
    return _stillness.rolling_median(mirrored, ANGLE_MEDIAN_STEPS).reshape(-1, ANGLES_IN_AN_EPOCH)
