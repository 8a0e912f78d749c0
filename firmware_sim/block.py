"""A few minutes of one site's movement while it is being put together, and what a band then reads of it."""

import numpy as np
from numpy.typing import NDArray

from firmware_sim.routine import SIX_SITES
from firmware_sim.textures import Signal, Texture
from inference.epoch import Site
from inference.measuring.samples import PERIOD_US, RATE_HZ, Samples

MINUTE = 60 * RATE_HZ  # In rows
GRAVITY_MG = 1000
EASE_S = 2
SITE_SHIFT_ROWS = 17_389  # Each site reads the textures at its own place, so that no two move alike.

_EASE_PROGRESS = np.minimum(np.arange(MINUTE) / (EASE_S * RATE_HZ), 1)
_EASE = (0.5 - 0.5 * np.cos(np.pi * _EASE_PROGRESS)).astype(np.float32)


class Block:
    """The minutes from `first` to before `last`. Each kind of movement adds itself to the three signals."""

    def __init__(self, site: Site, first: int, last: int) -> None:
        self.site = site
        self.first = first
        self.last = last
        self._rows = np.arange(first * MINUTE, last * MINUTE)
        length = len(self._rows)
        self.angles_rad = np.zeros((2, length), dtype=np.float32)  # Pitch and roll
        self.push_mg = np.zeros((3, length), dtype=np.float32)  # Along the band's own axes
        self.lift_mg = np.full(length, GRAVITY_MG, dtype=np.float32)  # Upward, however the band is turned

    def reached_by(self, by_minute: NDArray[np.generic]) -> bool:
        """Whether any of these minutes has a value, or the minute before them, whose value is still easing out."""
        return bool(by_minute[max(self.first - 1, 0) : self.last].any())

    def eased(self, by_minute: NDArray[np.generic]) -> Signal:
        """Each minute's value, reached within its first two seconds."""
        minutes = np.arange(self.first, self.last)
        minutes_before = np.maximum(minutes - 1, 0)
        values = by_minute[minutes, None].astype(np.float32)
        before = by_minute[minutes_before, None].astype(np.float32)
        return (before + (values - before) * _EASE).ravel()

    def wave(self, hz: float, *, lead_turns: float = 0) -> Signal:
        """A sine wave that runs on unbroken from block to block."""
        turns = self._rows * (hz / RATE_HZ) + lead_turns
        return np.asarray(np.sin(2 * np.pi * (turns - np.floor(turns)), dtype=np.float32))

    def noise(self, texture: Texture, *, shift_rows: int = 0) -> Signal:
        """This block's stretch of a texture. Two uses of one texture are unrelated if their shifts differ."""
        first_row = self.first * MINUTE + SIX_SITES.index(self.site) * SITE_SHIFT_ROWS + shift_rows
        return texture.cut(first_row, len(self._rows))

    def samples(self, routine_start_us: int) -> Samples:
        """What the band's accelerometer and gyroscope read."""
        sin_pitch, sin_roll = np.sin(self.angles_rad)
        cos_pitch, cos_roll = np.cos(self.angles_rad)
        upward = np.stack([-sin_pitch, cos_pitch * sin_roll, cos_pitch * cos_roll])
        acc_mg = self.push_mg + self.lift_mg * upward
        rad_per_row = np.asarray(np.gradient(self.angles_rad, axis=1))
        pitch_dps, roll_dps = rad_per_row * np.float32(np.degrees(RATE_HZ))
        gyro_dps = np.column_stack([roll_dps, pitch_dps * cos_roll, -pitch_dps * sin_roll])
        time_us = routine_start_us + self._rows * PERIOD_US
        return Samples(time_us, np.ascontiguousarray(acc_mg.T), gyro_dps)


def radians(degrees: float) -> np.float32:
    """An angle in single precision, so that the signal that it scales stays so."""
    return np.float32(np.radians(degrees))
