"""Finds when a band lies motionless, and when it lies as on a sleeper. Inputs have a row for every slot."""

import numpy as np
from numpy.typing import NDArray

from inference.kernels import _stillness
from inference.spans import Mask, bridged, in_any_window, without_short

PER_MINUTE = 2

# GGIR's limits, on all three axes
OFF_SD_MG = 13
OFF_RANGE_MG = 150
OFF_PRESENT_SHARE = 0.75  # A few lost epochs do not put a band back on the wrist.

# HDCZA (van Hees et al. 2018)
ANGLE_MEDIAN_STEPS = 61  # 5 minutes of 5 s steps
ANGLE_LIMITS_DEG = (0.13, 0.5)
SLEEP_BLOCK_EPOCHS = 30 * PER_MINUTE + 1
SLEEP_BREAK_EPOCHS = 60 * PER_MINUTE - 1


def motionless(context: NDArray[np.void], length: int) -> Mask:
    """Within any `length` epochs that are as still as a table."""
    present = np.isfinite(context["movement_mg"])

    def by_axis(name: str) -> NDArray[np.float32]:
        """NumPy is many times quicker along three long rows than down three columns."""
        return np.ascontiguousarray(context[name].T)

    def window_sums(values: NDArray[np.float64]) -> NDArray[np.float64]:
        sums = np.cumsum(np.concatenate([np.zeros_like(values[..., :1]), values], axis=-1), axis=-1)
        return sums[..., length:] - sums[..., :-length]

    mean = np.where(present, by_axis("mean_mg"), 0).astype(np.float64)
    square = np.where(present, by_axis("variance_mg2"), 0) + mean**2
    count = window_sums(present.astype(np.float64))
    divisor = np.maximum(count, 1)
    variance = window_sums(square) / divisor - (window_sums(mean) / divisor) ** 2
    starts = (count >= OFF_PRESENT_SHARE * length) & (variance < OFF_SD_MG**2).all(axis=0)
    if starts.any():
        spans_mg = _window_maxima(by_axis("max_mg"), length) + _window_maxima(-by_axis("min_mg"), length)
        starts &= (spans_mg < OFF_RANGE_MG).all(axis=0)
    # A window that leans on missing time could be shorter than it claims.
    starts &= present[: len(starts)] & present[length - 1 :]
    return in_any_window(starts, length=length)


def _window_maxima(values: NDArray[np.float32], length: int) -> NDArray[np.float32]:
    """Over each `length` columns, with NaN passed over. The window doubles at each step."""
    reach = 1
    while step := min(reach, length - reach):
        values, reach = np.fmax(values[:, :-step], values[:, step:]), reach + step
    return values


def sleep_period(context: NDArray[np.void], *, worn: Mask, night: NDArray[np.intp]) -> Mask:
    """HDCZA. `night` numbers each epoch's noon-to-noon day, for which the limit is set."""
    still = np.zeros(len(context), dtype=bool)
    if not worn.any():
        return still
    angles = context["arm_angles_deg"][worn].ravel()
    change = np.abs(np.diff(angles, prepend=angles[0]))
    mirrored = np.pad(change, ANGLE_MEDIAN_STEPS // 2, "symmetric")
    typical = _stillness.rolling_median(mirrored, ANGLE_MEDIAN_STEPS).reshape(-1, 6)
    for number in np.unique(night[worn]):
        rows = typical[night[worn] == number]
        limit = np.clip(15 * np.percentile(rows, 10), *ANGLE_LIMITS_DEG)
        still[worn & (night == number)] = (rows < limit).sum(axis=1) > 3
    still = bridged(still, longest=5 * PER_MINUTE, over=~worn)  # A lost epoch does not wake the sleeper.
    blocks = without_short(still, shortest=SLEEP_BLOCK_EPOCHS)
    return bridged(blocks, longest=SLEEP_BREAK_EPOCHS, over=np.ones_like(worn)) & worn
