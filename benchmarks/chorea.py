"""Simulations of chorea, and one of tremor, to lay over real recordings.

Each takes times in seconds, real acceleration in mg, a three-axis RMS in mg and a random generator.
"""

import numpy as np
from scipy import signal
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

RATE_HZ = 100
RMS_MG = {1: 50, 2: 120, 3: 250, 4: 500}  # Our assumption for each grade; no rated data backs it.
CHOREA_BAND = signal.butter(4, (0.7, 3.5), "bandpass", fs=RATE_HZ, output="sos")


def noise(time_s, acc_mg, rms_mg, rng):
    """Ceaseless band-limited noise, equal on all axes. The limb does not turn."""
    grid = _grid(time_s)
    movement = signal.sosfiltfilt(CHOREA_BAND, rng.normal(size=(len(grid), 3)), axis=0)
    return acc_mg + CubicSpline(grid, movement * rms_mg / _rms(movement))(time_s)


def limb(time_s, acc_mg, rms_mg, rng):
    """Overlapping minimum-jerk flings of a jointed limb, with pauses. Gravity turns with the limb."""
    grid = _grid(time_s)
    angles = np.column_stack([_flings(grid, rng) for _ in range(3)])
    shoulder = np.column_stack([_flings(grid, rng) for _ in range(3)]) * 0.15  # metres for each radian
    lever = np.array([0.3, 0.0, 0.0])
    gravity = np.median(acc_mg, axis=0)

    def move(scale):
        turn = Rotation.from_rotvec(angles * scale)
        place = turn.apply(lever) + shoulder * scale
        return turn, np.gradient(np.gradient(place, grid, axis=0), grid, axis=0) * 1000 / 9.80665

    def excess(scale):
        turn, push = move(scale)
        return _rms(turn.apply(gravity + push, inverse=True)) - rms_mg

    scale = brentq(excess, 1e-4, 2.0, rtol=1e-3)
    turn = Rotation.from_rotvec(CubicSpline(grid, angles * scale)(time_s))
    return turn.apply(acc_mg + CubicSpline(grid, move(scale)[1])(time_s), inverse=True)


def pausing(time_s, acc_mg, rms_mg, rng):
    """Noise with one main direction, which stops dead for 2.5 s at a time, three tenths of the time."""
    grid = _grid(time_s)
    movement = signal.sosfilt(CHOREA_BAND, rng.normal(size=(len(grid), 3)), axis=0)
    going = np.repeat(rng.random(len(grid) // 250 + 1) > 0.3, 250)[: len(grid)]
    movement *= np.convolve(going, np.hanning(51) / 25, "same")[:, None]
    movement = Rotation.random(rng=rng).apply(movement * [1, 0.6, 0.4])
    return acc_mg + CubicSpline(grid, movement * rms_mg / _rms(movement))(time_s)


def tremor(time_s, acc_mg, rms_mg, rng):
    """A 4-6 Hz oscillation along one direction, whose rate and size wander."""
    grid = _grid(time_s)

    def wander():
        knots = np.arange(grid[0], grid[-1] + 4, 4.0)
        return np.interp(grid, knots, rng.uniform(-1, 1, len(knots)))

    phase = 2 * np.pi * np.cumsum(rng.uniform(4, 6) + 0.25 * wander()) / RATE_HZ
    wave = (1 + 0.4 * wander()) * (np.sin(phase) + 0.15 * np.sin(2 * phase))
    movement = np.outer(wave, rng.normal(size=3))
    return acc_mg + CubicSpline(grid, movement * rms_mg / _rms(movement))(time_s)


GENERATORS = {"noise": noise, "limb": limb, "pausing": pausing}
FITTED_ON = ("noise", "limb")


def _flings(grid, rng):
    """A joint angle in radians: out-and-back movements at random times, and now and then a pause."""
    angle, start = np.zeros(len(grid)), grid[0]
    while start < grid[-1]:
        out, back = rng.uniform(0.3, 0.8, 2)
        rows = slice(*grid.searchsorted([start, start + out + back]))
        since = grid[rows] - start
        angle[rows] += rng.normal() * (_minimum_jerk(since / out) - _minimum_jerk((since - out) / back))
        start += rng.exponential(0.5) + (rng.uniform(1, 3) if rng.random() < 0.05 else 0)
    return angle


def _minimum_jerk(share):
    share = np.clip(share, 0, 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


def _grid(time_s):
    return np.arange(time_s[0] - 2, time_s[-1] + 2, 1 / RATE_HZ)


def _rms(xyz):
    return np.sqrt(xyz.var(axis=0).sum())
