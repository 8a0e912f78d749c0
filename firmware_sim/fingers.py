"""Simulated finger tapping. What sets its patients apart is our guess, and no clinical finding."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

RATE_HZ, SECONDS = 60, 30
COLUMNS = (
    "time_s",
    *(f"{digit}_{axis}_cm" for digit in ("thumb", "finger") for axis in "xyz"),
    "azimuth_deg",
    "elevation_deg",
    "roll_deg",
)


def hand(severity: float, rng: Generator, *, resting: bool = False) -> NDArray[np.float64]:
    """Rows of COLUMNS. With severity from 0 to 1, taps are smaller, fade, hesitate and ripple, and rest has tremor."""
    time_s = np.arange(RATE_HZ * SECONDS) / RATE_HZ
    lengths_s = rng.normal(1, 0.04 + 0.1 * severity, 400).clip(0.6) / rng.uniform(2, 3.8)
    pauses_s = (rng.random(400) < 0.01 + 0.08 * severity) * rng.uniform(0.1, 0.5, 400)
    knots_s = np.append(0, np.column_stack([lengths_s, pauses_s + 1e-9]).cumsum())
    phase = 2 * np.pi * np.interp(time_s, knots_s, (np.arange(len(knots_s)) + 1) // 2)
    size_cm = (
        rng.uniform(5, 10) * (1 - 0.35 * severity) * (1 - rng.uniform(0, 0.15 + 0.4 * severity) * time_s / SECONDS)
    )
    cogwheel = (rng.uniform(0, 0.02) + 0.04 * severity) * np.sin(2 * np.pi * rng.uniform(7, 9) * time_s)
    opening_cm = (not resting) * size_cm * (1 - np.cos(phase)) / 2 * (1 + cogwheel)

    thumb = np.array([20, 5, -10]) + rng.normal(0, 0.01, (len(time_s), 3)).cumsum(axis=0)
    finger = thumb + np.outer(1.5 + opening_cm, [0.36, 0.48, 0.8]) + rng.normal(0, 0.01, thumb.shape)
    angles_deg = rng.normal(0, 0.03, thumb.shape).cumsum(axis=0) + rng.normal(0, 0.05, thumb.shape)
    angles_deg[:, 2] += 2 * severity * np.sin(2 * np.pi * rng.uniform(4.3, 5.7) * time_s) * resting
    return np.column_stack([time_s, thumb, finger, angles_deg])
