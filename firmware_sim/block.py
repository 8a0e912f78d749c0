"""A few minutes of one site's movement while it is being put together, and what a band then reads of it.

Sizes and postures change slowly. So they are worked out only at *ticks*, four to a second, and then smoothed to the
*rows* at which the band samples.
"""

import numpy as np

from firmware_sim.curve import Curve, Values
from firmware_sim.routine import SIX_SITES
from firmware_sim.textures import Signal, Texture
from inference.epoch import Site
from inference.measuring.samples import PERIOD_US, RATE_HZ, Samples

MINUTE = 60 * RATE_HZ  # In rows
TICK_HZ = 4
ROWS_PER_TICK = RATE_HZ // TICK_HZ
GRAVITY_MG = 1000
SITE_SHIFT_ROWS = 17_389  # Each site reads the textures at its own place, so that no two move alike.


def _spline_weights() -> Signal:
    """A cubic B-spline: the weight of each of the four latest ticks, in each row up to the next tick."""
    gone = np.arange(ROWS_PER_TICK) / ROWS_PER_TICK
    left = 1 - gone
    weights = [left**3, 4 - 6 * gone**2 + 3 * gone**3, 4 - 6 * left**2 + 3 * left**3, gone**3]
    return (np.array(weights) / 6).astype(np.float32)


_SPLINE = _spline_weights()


class Block:
    """The minutes from `first` to before `last`. Each kind of movement adds itself to the public signals."""

    def __init__(self, site: Site, first: int, last: int) -> None:
        self.site = site
        # A spare row at each end lets the gyroscope read the same wherever a block is cut.
        self._rows = np.arange(first * MINUTE - 1, last * MINUTE + 1)
        # The spare row at the start lies in the tick before the block, and the spline looks three further back.
        self.ticks_s = np.arange(first * 60 * TICK_HZ - 4, last * 60 * TICK_HZ + 1) / TICK_HZ

        self.posture_rad = np.zeros((2, len(self.ticks_s)))  # Pitch and roll, at ticks
        self.stir_mg = np.zeros(len(self.ticks_s))  # The size of all voluntary movement, at ticks

        self.swing_rad = np.zeros((2, len(self._rows)), dtype=np.float32)  # About the posture
        self.push_mg = np.zeros((3, len(self._rows)), dtype=np.float32)  # Along the band's own axes
        self.lift_mg = np.full(len(self._rows), GRAVITY_MG, dtype=np.float32)  # Upward, however the band is turned

    def follow(self, curve: Curve) -> Values:
        """A curve's value at each tick."""
        return curve.at(self.ticks_s)

    def smooth(self, at_ticks: Values) -> Signal:
        """A value for each row, from those at the ticks. It lags them by half a second."""
        latest_four = np.array([at_ticks[:-3], at_ticks[1:-2], at_ticks[2:-1], at_ticks[3:]], dtype=np.float32)
        at_rows = (latest_four.T @ _SPLINE).ravel()
        return at_rows[ROWS_PER_TICK - 1 :][: len(self._rows)]

    def phase(self, hz: float) -> Signal:
        """The angle, in radians, of a steady cycle that runs on unbroken from block to block."""
        turns = self._rows * (hz / RATE_HZ)
        turns -= np.floor(turns)
        return turns.astype(np.float32) * np.float32(2 * np.pi)

    def noise(self, texture: Texture, *, shift_rows: int = 0) -> Signal:
        """This block's stretch of a texture. Two uses of one texture are unrelated if their shifts differ."""
        first_row = int(self._rows[0]) + SIX_SITES.index(self.site) * SITE_SHIFT_ROWS + shift_rows
        return texture.cut(first_row, len(self._rows))

    def samples(self, routine_start_us: int) -> Samples:
        """What the band's accelerometer and gyroscope read."""
        pitch = self.smooth(self.posture_rad[0]) + self.swing_rad[0]
        roll = self.smooth(self.posture_rad[1]) + self.swing_rad[1]
        pitch_dps = _degrees_per_second(pitch)
        roll_dps = _degrees_per_second(roll)

        own = slice(1, -1)
        sin_roll = np.sin(roll[own])
        cos_roll = np.cos(roll[own])
        lift_along_mg = self.lift_mg[own] * np.sin(pitch[own])
        lift_across_mg = self.lift_mg[own] * np.cos(pitch[own])
        x_mg = self.push_mg[0, own] - lift_along_mg
        y_mg = self.push_mg[1, own] + lift_across_mg * sin_roll
        z_mg = self.push_mg[2, own] + lift_across_mg * cos_roll

        time_us = routine_start_us + self._rows[own] * PERIOD_US
        acc_mg = np.column_stack([x_mg, y_mg, z_mg])
        gyro_dps = np.column_stack([roll_dps, pitch_dps * cos_roll, -pitch_dps * sin_roll])
        return Samples(time_us, acc_mg, gyro_dps)


def _degrees_per_second(angle_rad: Signal) -> Signal:
    """The rate of turn in every row but the first and the last."""
    return (angle_rad[2:] - angle_rad[:-2]) * np.float32(np.degrees(RATE_HZ / 2))
