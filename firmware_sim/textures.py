"""Loops of noise, each in its own band of frequencies. They are made once, and irregular movement is cut from them."""

import numpy as np
from numpy.typing import NDArray

from inference.measuring.samples import RATE_HZ

Signal = NDArray[np.float32]

LOOP_ROWS = 2**17  # 22 minutes, and no whole number of epochs


class Texture:
    """Three rows of noise in a band, each with an RMS of 1, that loop without a seam.

    Its power is the same at every frequency in the band, or if it is `pink`, in every octave.
    """

    def __init__(self, rng: np.random.Generator, low_hz: float, high_hz: float, *, pink: bool = False) -> None:
        hz = np.fft.rfftfreq(LOOP_ROWS, 1 / RATE_HZ)
        in_band = (hz >= low_hz) & (hz <= high_hz)
        real, imaginary = rng.normal(size=(2, 3, in_band.sum()))
        spectrum = np.zeros((3, len(hz)), dtype=np.complex64)
        spectrum[:, in_band] = real + 1j * imaginary
        if pink:
            spectrum[:, in_band] /= np.sqrt(hz[in_band])
        noise = np.fft.irfft(spectrum).astype(np.float32)
        noise /= noise.std(axis=1, keepdims=True)
        # Stored twice, so that a cut across the loop's end needs no copy.
        self._twice = np.tile(noise, 2)

    def cut(self, first_row: int, length: int) -> Signal:
        """A stretch of the loop, which may be as long as the loop itself."""
        start = first_row % LOOP_ROWS
        return self._twice[:, start : start + length]
