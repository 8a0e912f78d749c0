"""Movement that has its true time written into it."""

import numpy as np
from scipy.signal import butter, sosfilt

from inference.measuring.samples import US, Samples

TURN_S = 600
_CHOREA = butter(2, (0.7, 3.5), "bandpass", fs=100, output="sos")


def dial(start_us, *, rough=False):
    """Gravity turns about z once in ten minutes, so an epoch's mean says when it really happened.

    Rough movement has no say in that mean, and takes about as many bytes as a real wrist's.
    """
    rng = np.random.default_rng(0)
    for first in range(0, 10**9, 6000):
        rows = first + np.arange(6000)
        angle = 2 * np.pi * rows / 100 / TURN_S
        acc = np.column_stack([900 * np.cos(angle), 900 * np.sin(angle), 400 + 60 * np.sin(rows * 0.1)])
        if rough:
            acc += np.diff(rng.normal(0, 3, (6001, 3)), axis=0)
            acc[:, 2] += sosfilt(_CHOREA, rng.normal(0, 900, 6000))
        yield Samples(start_us + rows * 10_000, acc.astype(np.float32), (acc / 10).astype(np.float32))


def time_error_s(epoch, start_us):
    x, y, _ = epoch.context.mean_mg
    said_s = epoch.start.timestamp() + 15 - start_us / US
    return (said_s - np.arctan2(y, x) / (2 * np.pi) * TURN_S + TURN_S / 2) % TURN_S - TURN_S / 2
