"""Simulations of chorea, and one of tremor, to lay over real recordings.

Each takes real acceleration in mg at 100 Hz, a three-axis RMS in mg and a random generator.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.signal import bilinear, butter, lfilter
from scipy.spatial.transform import Rotation

RATE_HZ = 100
RMS_MG = {0.5: 40, 1: 50, 2: 120, 3: 250, 4: 500}  # Our assumption for each grade; no rated data backs it.
# The RMS of ripples at 4-25 Hz, as a share of the chorea's. Above 8 Hz, these give none, and then the median and the
# upper quartile of real wrists that move as much as grade 3: 0.48 and 0.8 of the movement at 0.5-3.5 Hz.
ROUGHNESS = (0.0, 0.55, 0.9)


def simulate(name, acc_mg, grade, roughness, rng):
    moved = GENERATORS[name](acc_mg, RMS_MG[grade], rng)
    return moved + _scaled(_band(len(acc_mg), 4, 25, rng), roughness * RMS_MG[grade])


def noise(acc_mg, rms_mg, rng):
    """Ceaseless band-limited noise, equal on all axes. The limb does not turn."""
    return acc_mg + _scaled(_band(len(acc_mg), 0.7, 3.5, rng), rms_mg)


def limb(acc_mg, rms_mg, rng):
    """Overlapping minimum-jerk flings of a jointed limb, with pauses. Gravity turns with the limb."""
    angles, shoulder = (np.column_stack([_flings(len(acc_mg), rng) for _ in range(3)]) for _ in range(2))
    return _swung(acc_mg, angles, shoulder * 0.15, rms_mg)


def pausing(acc_mg, rms_mg, rng):
    """Noise with one main direction, which stops dead for 2.5 s at a time, three tenths of the time."""
    going = np.repeat(rng.random(len(acc_mg) // 250 + 1) > 0.3, 250)[: len(acc_mg)]
    movement = _band(len(acc_mg), 0.7, 3.5, rng) * np.convolve(going, np.hanning(51) / 25, "same")[:, None]
    return acc_mg + _scaled(Rotation.random(rng=rng).apply(movement * [1, 0.6, 0.4]), rms_mg)


def slow(acc_mg, rms_mg, rng):
    """Noise at 0.25-3.25 Hz, with as much power in each octave, so that over half of it is under 1 Hz."""
    return acc_mg + _scaled(_band(len(acc_mg), 0.25, 3.25, rng, slope=-0.5), rms_mg)


def writhing(acc_mg, rms_mg, rng):
    """The same at 0.25-1 Hz alone."""
    return acc_mg + _scaled(_band(len(acc_mg), 0.25, 1, rng, slope=-0.5), rms_mg)


def peaked(acc_mg, rms_mg, rng):
    """Noise around one frequency of 0.5-2.5 Hz, which waxes and wanes."""
    peak_hz = rng.uniform(0.5, 2.5)
    movement = _band(len(acc_mg), peak_hz / 1.6, peak_hz * 1.6, rng) + 0.5 * _band(len(acc_mg), 0.25, 3.5, rng)
    return acc_mg + _scaled(movement * np.exp(0.3 * _band(len(acc_mg), 0.03, 0.3, rng)[:, :1]), rms_mg)


def twisting(acc_mg, rms_mg, rng):
    """Flings, while the limb slowly twists by an RMS of 10 to 35 degrees about each axis."""
    angles = _band(len(acc_mg), 0.02, 0.2, rng) * np.radians(rng.uniform(10, 35))
    return Rotation.from_rotvec(angles).apply(limb(acc_mg, rms_mg, rng), inverse=True)


def pendulum(acc_mg, rms_mg, rng):
    """A springy limb that random twitches of muscle set swinging. The evolution saw nothing made in this way."""
    twitches = rng.normal(size=(len(acc_mg), 3)) * (rng.random((len(acc_mg), 3)) < 4 / RATE_HZ)
    torque = lfilter(*butter(2, 3, fs=RATE_HZ), twitches, axis=0)
    natural = 2 * np.pi * rng.uniform(0.8, 1.6)
    damping = rng.uniform(0.3, 0.7)
    angles = lfilter(*bilinear([1], [1, 2 * damping * natural, natural**2], RATE_HZ), torque, axis=0)
    return _swung(acc_mg, 0.5 * angles / angles.std(), 0 * angles, rms_mg)


def tremor(acc_mg, rms_mg, rng):
    """A 4-6 Hz oscillation along one direction, whose rate and size wander."""
    time_s = np.arange(len(acc_mg)) / RATE_HZ

    def wander():
        knots = np.arange(0, time_s[-1] + 4, 4.0)
        return np.interp(time_s, knots, rng.uniform(-1, 1, len(knots)))

    phase = 2 * np.pi * np.cumsum(rng.uniform(4, 6) + 0.25 * wander()) / RATE_HZ
    wave = (1 + 0.4 * wander()) * (np.sin(phase) + 0.15 * np.sin(2 * phase))
    return acc_mg + _scaled(np.outer(wave, rng.normal(size=3)), rms_mg)


GENERATORS = {each.__name__: each for each in (noise, limb, pausing, slow, writhing, peaked, pendulum, twisting)}
STEADY = [name for name in GENERATORS if name != "twisting"]


def _swung(acc_mg, angles, shoulder_m, rms_mg):
    """A band 30 cm along a limb that turns by `angles` about a moving shoulder, both scaled to give this RMS."""
    gravity = np.median(acc_mg, axis=0)

    def move(scale, reading):
        turn = Rotation.from_rotvec(angles * scale)
        place = turn.apply([0.3, 0.0, 0.0]) + shoulder_m * scale
        push = np.gradient(np.gradient(place, axis=0), axis=0) * RATE_HZ**2 * 1000 / 9.80665
        return turn.apply(reading + push, inverse=True)

    return move(brentq(lambda scale: _rms(move(scale, gravity)) - rms_mg, 1e-4, 2.0, rtol=1e-2), acc_mg)


def _flings(rows, rng):
    """A joint angle in radians: out-and-back movements at random times, and now and then a pause."""
    time_s, angle, start = np.arange(rows) / RATE_HZ, np.zeros(rows), -2.0
    while start < time_s[-1]:
        out, back = rng.uniform(0.3, 0.8, 2)
        during = slice(*time_s.searchsorted([start, start + out + back]))
        since = time_s[during] - start
        angle[during] += rng.normal() * (_minimum_jerk(since / out) - _minimum_jerk((since - out) / back))
        start += rng.exponential(0.5) + (rng.uniform(1, 3) if rng.random() < 0.05 else 0)
    return angle


def _minimum_jerk(share):
    share = np.clip(share, 0, 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


def _band(rows, low_hz, high_hz, rng, slope=0.0):
    """Three axes of noise, each with an RMS of 1. Its amplitude goes as frequency to the power `slope`."""
    length = 1 << int(rows).bit_length()
    hz = np.fft.rfftfreq(length, 1 / RATE_HZ)[:, None]
    gain = ((hz >= low_hz) & (hz <= high_hz)) * np.maximum(hz, low_hz) ** slope
    values = np.fft.irfft(gain * (rng.normal(size=(len(hz), 3, 2)) @ [1, 1j]), axis=0)[:rows]
    return values / values.std(axis=0)


def _scaled(xyz, rms_mg):
    return xyz * rms_mg / _rms(xyz)


def _rms(xyz):
    return np.sqrt(xyz.var(axis=0).sum())
