"""The spectrum of a resting hand's orientation, and whether it has a peak where Parkinson's tremor lies."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, stats

from evolution.tapping.recording import RATE_HZ
from inference.errors import InputError
from inference.measuring.windows import Floats

SEGMENT = 2 * RATE_HZ
LEAST_SEGMENTS = 5
TREMOR_HZ = (4, 6)
FLANKS_HZ = ((2, 3), (7.5, 10))
SMALLEST_DEG = 0.01  # RMS. Below a tracker's resolution, a peak is an artefact of rounding.


@dataclass(frozen=True, eq=False)
class Spectrum:
    hz: Floats
    power: Floats  # In degrees squared per Hz, summed over the angles
    limits: Floats  # 95%, lower and upper
    peak_hz: float
    significant: bool


def rest_spectrum(angles_deg: Floats) -> Spectrum:
    """The mean periodogram of separate 2 s segments, whose limits follow from their number."""
    if (segments := len(angles_deg) // SEGMENT) < LEAST_SEGMENTS:
        raise InputError(f"a spectrum at rest needs {LEAST_SEGMENTS * SEGMENT // RATE_HZ} s; record for longer")
    hz, each = signal.welch(angles_deg.T, RATE_HZ, nperseg=SEGMENT, noverlap=0, detrend=signal.detrend)
    hz, power = hz[1:], np.maximum(each.sum(axis=0)[1:], 1e-12)
    lower, upper = (2 * segments / stats.chi2.ppf(share, 2 * segments) for share in (0.975, 0.025))
    band = np.flatnonzero((hz >= TREMOR_HZ[0]) & (hz <= TREMOR_HZ[1]))
    peak = band[power[band].argmax()]
    # Slow drift makes power fall with frequency, so the background is the line between the two flanks.
    flanks = [(hz >= low) & (hz <= high) for low, high in FLANKS_HZ]
    log_hz, log_power = ([np.median(np.log(values[flank])) for flank in flanks] for values in (hz, power))
    background = np.exp(np.interp(np.log(hz[peak]), log_hz, log_power))
    stands_out = power[peak] * lower > background * upper and power[peak] >= power[peak - 1 : peak + 2].max()
    significant = stands_out and power[band].sum() * hz[0] > SMALLEST_DEG**2
    return Spectrum(hz, power, np.outer((lower, upper), power), float(hz[peak]), bool(significant))
