"""Finds the taps in the raw separation, and measures the paper's gross features."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft, ndimage, signal

from evolution.tapping.recording import RATE_HZ
from inference.measuring.windows import Floats

FEATURES = ("frequency_hz", "mean_amplitude_cm", "mean_speed_cm_s", "fatigue_ratio")
SMALLEST_TAP_CM = 0.3
TAP_SHARE = 0.3  # Of the range within a second. A smaller dip is a hesitation inside a tap.
LEAST_TAPS = 3
FATIGUE_TAPS = 5
FINER = 4  # At 60 Hz, the nearest sample can miss a quick tap's peak by 3%.
NOISE_HZ = 20  # Fingers do not move faster than this, so what is there measures the noise.


@dataclass(frozen=True, eq=False)
class Taps:
    time_s: Floats  # Of each widest opening
    peak_cm: Floats
    amplitude_cm: Floats

    def features(self) -> dict[str, float | None]:
        frequency_hz = (len(self.time_s) - 1) / float(self.time_s[-1] - self.time_s[0])
        amplitude_cm = float(self.amplitude_cm.mean())
        first, last = self.amplitude_cm[:FATIGUE_TAPS], self.amplitude_cm[-FATIGUE_TAPS:]
        return {
            "frequency_hz": frequency_hz,
            "mean_amplitude_cm": amplitude_cm,
            # Out and back for each tap. Differences between samples would measure the noise.
            "mean_speed_cm_s": 2 * amplitude_cm * frequency_hz,
            "fatigue_ratio": float(first.mean() / last.mean()) if len(self.time_s) >= 2 * FATIGUE_TAPS else None,
        }


def feature_of(separations_cm: Sequence[Floats], name: str) -> Floats:
    """A hand that makes no taps has no speed, size or rate, which is a finding. Its fatigue is unknown."""
    without = None if name == "fatigue_ratio" else 0
    return np.array([taps.features()[name] if taps else without for taps in map(find_taps, separations_cm)], np.float64)


def find_taps(separation_cm: Floats) -> Taps | None:
    clean, noise_cm = _denoised(separation_cm)
    near = 2 * RATE_HZ * FINER
    local_cm = ndimage.maximum_filter1d(clean, near) - ndimage.minimum_filter1d(clean, near)
    least_cm = np.maximum(TAP_SHARE * local_cm, max(SMALLEST_TAP_CM, 3 * noise_cm))
    peaks, _ = signal.find_peaks(clean, prominence=least_cm)
    if len(peaks) < LEAST_TAPS:
        return None
    closed = np.array([clean[a : b + 1].min() for a, b in pairwise([0, *peaks, len(clean) - 1])])
    # The recording may begin or end with the fingers part open, so the outer taps use their inner side.
    closed[[0, -1]] = closed[[1, -2]]
    return Taps(peaks / (RATE_HZ * FINER), clean[peaks], clean[peaks] - (closed[:-1] + closed[1:]) / 2)


def _denoised(values: Floats) -> tuple[Floats, float]:
    """A Wiener filter, which leaves a clean signal's sharp closings alone, at a finer rate. And the noise's SD."""
    spectrum = fft.dct(values - values.mean(), norm="ortho")
    power = ndimage.uniform_filter1d(spectrum**2, max(len(values) // 60, 5))
    noise = float(np.median(power[len(values) * 2 * NOISE_HZ // RATE_HZ :]))
    gain = np.maximum(1 - 1.5 * noise / np.maximum(power, 1e-30), 0)
    return fft.idct(spectrum * gain, n=len(values) * FINER, norm="ortho") * FINER**0.5 + values.mean(), noise**0.5
