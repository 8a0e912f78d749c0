"""Loops of noise, each in its own band of frequencies. They are made once, and irregular movement is cut from them."""

import numpy as np
from numpy.typing import NDArray

from inference.measuring.samples import RATE_HZ

Signal = NDArray[np.float32]

LOOP_ROWS = 2**17  # 22 minutes, and no whole number of epochs


class Texture:
    """Three rows of noise in a band, each with an RMS of 1, that loop without a seam."""

    def __init__(self, rng: np.random.Generator, low_hz: float, high_hz: float) -> None:
        hz = np.fft.rfftfreq(LOOP_ROWS, 1 / RATE_HZ)
        in_band = (hz >= low_hz) & (hz <= high_hz)
        white = rng.normal(size=(3, LOOP_ROWS))
        noise = np.fft.irfft(np.fft.rfft(white) * in_band)
        noise /= noise.std(axis=1, keepdims=True)
        # Stored twice, so that a cut across the loop's end needs no copy.
        self._twice = np.tile(noise, 2).astype(np.float32)

    def cut(self, first_row: int, length: int) -> Signal:
        """A stretch of the loop, which may be as long as the loop itself."""
        start = first_row % LOOP_ROWS
        return self._twice[:, start : start + length]


class Textures:
    """Every texture of one wearer."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.fling = Texture(rng, 0.25, 3.5)
        self.fidget = Texture(rng, 0.5, 8)
        self.wander = Texture(rng, 0.005, 0.05)
        self.sensor = Texture(rng, 0.01, 50)
        self.ripples = Texture(rng, 4, 25)
        self.twist = Texture(rng, 0.03, 0.2)
