"""Measures an epoch's `Context`. docs/method.md gives the reason for each measure."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from inference import _context
from inference.epoch import Context
from inference.resample import Run
from inference.samples import EPOCH_S, EPOCH_SAMPLES, EPOCH_US, PERIOD_US

# Everything stops at 8 Hz, so that a 20 Hz logger and a 100 Hz band measure alike.
SLOW = slice(15, 105)  # 0.5-3.5 Hz, in bins of 1/30 Hz: chorea and gait
FAST = slice(105, 240)  # 3.5-8 Hz: tremor, impacts and quick hand work
TREMOR_BINS = EPOCH_S + 1  # 1 Hz
SLOW_RATE_HZ = 20
SLOW_ROWS = EPOCH_S * SLOW_RATE_HZ
GAIT_WINDOW_S = 6  # Short enough to follow a changing pace, long enough for two slow strides
GAIT_LAGS = (8, 48)  # 0.4-2.4 s: from a quick step to a slow stride on stairs
MOVEMENT_WINDOW_S = 2
SMALLEST_RAIL_MG = 1900  # No sensor's range is under 2 g, less its calibration error.


def measure_context(acc_mg: NDArray[np.float32], runs: Sequence[Run]) -> Context:
    """`acc_mg` is the epoch as it was sampled, and `runs` the same at 100 Hz."""
    mean, variance, low, high, clipped_share = _context.axis_figures(np.ascontiguousarray(acc_mg), SMALLEST_RAIL_MG)
    signals = np.zeros((4, EPOCH_SAMPLES), dtype=np.float32)  # A gap stays 0, and adds no power.
    for run in runs:
        _context.level(run.xyz, signals, run.start_us % EPOCH_US // PERIOD_US)
    spectrum = np.fft.rfft(signals, norm="forward")
    vertical, fast, tremor, tremor_mg = _context.band_figures(spectrum, SLOW.start, FAST.start, FAST.stop, TREMOR_BINS)
    # Padded to full length here, since NumPy takes a far slower path when it must pad.
    slow = np.zeros((4, SLOW_ROWS // 2 + 1), dtype=np.complex64)
    slow[:, SLOW] = spectrum[:, SLOW] * SLOW_ROWS
    movement = np.fft.irfft(slow)
    return Context(
        arm_angles_deg=_context.arm_angles(np.concatenate([run.xyz for run in runs]) if runs[1:] else runs[0].xyz),
        mean_mg=mean,
        variance_mg2=variance,
        min_mg=low,
        max_mg=high,
        clipped_share=clipped_share,
        movement_mg=_context.median_rms(movement, MOVEMENT_WINDOW_S * SLOW_RATE_HZ),
        periodicity=_context.periodicity(movement, GAIT_WINDOW_S * SLOW_RATE_HZ, *GAIT_LAGS),
        vertical_share=vertical,
        fast_share=fast,
        tremor_share=tremor,
        tremor_mg=tremor_mg,
    )
