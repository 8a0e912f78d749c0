"""Measures an epoch's `Context`. docs/method.md gives the reason for each measure."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Context
from inference.resample import Run
from inference.samples import EPOCH_S, EPOCH_SAMPLES, EPOCH_US, PERIOD_US

# Everything stops at 8 Hz, so that a 20 Hz logger and a 100 Hz band measure alike.
SLOW = slice(15, 105)  # 0.5-3.5 Hz, in bins of 1/30 Hz: chorea and gait
FAST = slice(105, 240)  # 3.5-8 Hz: tremor, impacts and quick hand work
SLOW_RATE_HZ = 20
GAIT_WINDOW_S = 6  # Short enough to follow a changing pace, long enough for two slow strides
GAIT_LAGS = slice(8, 49)  # 0.4-2.4 s: from a quick step to a slow stride on stairs
MOVEMENT_WINDOW_S = 2
SMALLEST_RAIL_MG = 1900  # No sensor's range is under 2 g, less its calibration error.
_TINY = 1e-9


def measure_context(acc_mg: NDArray[np.float32], runs: Sequence[Run]) -> Context:
    """`acc_mg` is the epoch as it was sampled, and `runs` the same at 100 Hz."""
    axes = np.ascontiguousarray(acc_mg.T, dtype=np.float64)
    low, high = axes.min(axis=1), axes.max(axis=1)
    spectrum = np.fft.rfft(_levelled(runs))
    power = 2 * (np.abs(spectrum[:, : FAST.stop]) / EPOCH_SAMPLES) ** 2
    three_axis = power[:3].sum(axis=0)
    slow, fast = three_axis[SLOW].sum() + _TINY, three_axis[FAST].sum()
    tremor = np.convolve(three_axis[FAST], np.ones(EPOCH_S + 1), "valid").max()
    movement = _slow_movement(spectrum)
    windows = (movement[:3] ** 2).sum(axis=0).reshape(-1, MOVEMENT_WINDOW_S * SLOW_RATE_HZ).mean(axis=1)
    return Context(
        arm_angles_deg=_arm_angles(runs).round(3).tolist(),
        mean_mg=axes.mean(axis=1).round(2).tolist(),
        variance_mg2=axes.var(axis=1).round(2).tolist(),
        min_mg=low.round(2).tolist(),
        max_mg=high.round(2).tolist(),
        clipped_share=round(_clipped_share(axes, low, high), 4),
        movement_mg=round(float(np.sort(windows)[len(windows) // 2] ** 0.5), 2),
        periodicity=round(_periodicity(movement), 4),
        vertical_share=round(min(float(power[3, SLOW].sum() / slow), 1.0), 4),
        fast_share=round(float(fast / (slow + fast)), 4),
        tremor_share=round(float(tremor / (slow + fast)), 4),
        tremor_mg=round(float(tremor**0.5), 2),
    )


def _levelled(runs: Sequence[Run]) -> NDArray[np.float64]:
    """x, y, z and the magnitude, with each run's ends brought to 0. A gap stays 0 and adds no power."""
    signals = np.zeros((4, EPOCH_SAMPLES))
    for run in runs:
        first, length = run.start_us % EPOCH_US // PERIOD_US, len(run.xyz)
        part = signals[:, first : first + length]
        part[:3] = run.xyz.T
        part[3] = np.sqrt(part[0] ** 2 + part[1] ** 2 + part[2] ** 2)
        part -= part[:, :1] + (part[:, -1:] - part[:, :1]) * (np.arange(length) / (length - 1))
    return signals


def _slow_movement(spectrum: NDArray[np.complex128]) -> NDArray[np.float64]:
    kept = np.zeros((4, SLOW.stop), dtype=np.complex128)
    kept[:, SLOW] = spectrum[:, SLOW]
    length = EPOCH_S * SLOW_RATE_HZ
    return np.fft.irfft(kept, length) * (length / EPOCH_SAMPLES)


def _periodicity(movement: NDArray[np.float64]) -> float:
    """The axes and the magnitude count half each, and must repeat at the same lag."""
    windows = movement.reshape(4, -1, GAIT_WINDOW_S * SLOW_RATE_HZ)
    power = np.abs(np.fft.rfft(windows, 192)) ** 2  # Padded past the longest lag, so nothing wraps round
    axes, magnitude = np.fft.irfft(np.stack([power[:3].sum(axis=0), power[3]]))
    both = axes + magnitude * (axes[:, :1] / (magnitude[:, :1] + _TINY))
    # Windows weigh by their power, as they do in a score: ten seconds' walk in a still epoch is a walk.
    return float(np.clip(both[:, GAIT_LAGS].max(axis=1).sum() / (both[:, 0].sum() + _TINY), 0, 1))


def _arm_angles(runs: Sequence[Run]) -> NDArray[np.float64]:
    """van Hees's angle, from the medians of each sixth of the samples."""
    xyz = np.concatenate([run.xyz[::5] for run in runs])
    sixths = np.sort(xyz[: len(xyz) // 6 * 6].T.reshape(3, 6, -1))
    x, y, z = sixths[:, :, sixths.shape[2] // 2]
    angles: NDArray[np.float64] = np.degrees(np.arctan2(z, np.hypot(x, y)))
    return angles


def _clipped_share(axes: NDArray[np.float64], low: NDArray[np.float64], high: NDArray[np.float64]) -> float:
    """A free peak is reached once; a rail, again and again."""
    clipped = np.zeros(axes.shape[1], dtype=bool)
    for values, extreme in zip([*axes, *axes], [*low, *high], strict=True):
        if abs(extreme) >= SMALLEST_RAIL_MG and (at_rail := np.abs(values - extreme) < 0.5).sum() >= 3:
            clipped |= at_rail
    return float(clipped.mean())
