"""The simulated chorea that the default decision is evolved on. All that nobody knows of real chorea is varied.

`chorea.py` holds other generators, which the evolution never sees. Movement is in mg at 100 Hz, with three columns.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from inference.measuring.samples import MG_PER_UNIT, RATE_HZ

Movement = NDArray[np.floating]

TEXTURES = ("noise", "writhes", "peak", "jerks", "flings", "gestures")
PIECE_ROWS = 150  # Of a real gesture: 1.5 s
GESTURE_MG = (60, 600)  # Smaller is a resting hand, and larger is sport.


@dataclass(frozen=True)
class Manner:
    """How one spell of chorea goes."""

    texture: str
    rms_mg: float
    paused_share: float = 0
    waning: float = 0  # The SD of its size's logarithm
    twist_deg: float = 0  # The RMS of a slow twist about each axis


def laid_over(acc_mg: Movement, manner: Manner, gestures: Movement, rng: Generator) -> Movement:
    """A real recording with chorea added, whose direction and roughness are drawn at random."""
    rows = len(acc_mg)
    if manner.texture == "flings":
        movement = unit(_flings(acc_mg, rng))
    else:
        movement = _directed(_texture(manner.texture, rows, gestures, rng), acc_mg, rng)
    roughest = 0.5 if manner.texture == "gestures" else 1  # Real gestures bring ripples of their own.
    if rng.random() < 0.8:
        movement += rng.uniform(0, roughest) * unit(band(rows, 4, 25, rng))
    moved = acc_mg + manner.rms_mg * envelope(rows, manner.paused_share, manner.waning, rng) * movement
    if manner.twist_deg:
        angles = band(rows, 0.02, 0.2, rng) * np.radians(manner.twist_deg)
        moved = Rotation.from_rotvec(angles).apply(moved)
    return moved


def envelope(rows: int, paused_share: float, waning: float, rng: Generator) -> Movement:
    """A column with an RMS of 1, which stops for seconds at a time, and waxes and wanes over minutes."""
    usual_rows = rng.uniform(1, 6) * RATE_HZ
    spells = int(2 * rows / usual_rows) + 2
    lengths = np.ceil((rng.exponential(usual_rows, spells) + usual_rows) / 2).astype(int)
    going = np.repeat(rng.random(spells) >= paused_share, lengths)[:rows]
    swell = band(rows, 0.003, rng.uniform(0.01, 0.08), rng, columns=1)
    sizes = smoothed(going[:, None].astype(float), 25) * np.exp(waning * swell)
    return sizes / np.sqrt((sizes**2).mean())


def gestures_in(recordings: list[Movement]) -> Movement:
    """The pieces of real recordings in which the hand moves, with gravity taken out."""
    kept = []
    for acc_mg in recordings:
        moving_mg = acc_mg - smoothed(acc_mg, RATE_HZ)
        whole_rows = len(moving_mg) // PIECE_ROWS * PIECE_ROWS
        pieces = moving_mg[:whole_rows].reshape(-1, PIECE_ROWS, 3)
        sizes_mg = _piece_sizes(pieces).ravel()
        kept.append(pieces[(sizes_mg > GESTURE_MG[0]) & (sizes_mg < GESTURE_MG[1])])
    return np.concatenate(kept).astype(np.float32)


def joined_gestures(rows: int, gestures: Movement, rng: Generator) -> Movement:
    """Pieces of real gestures, drawn at random and overlapped by half. It has the texture of real movement."""
    half = PIECE_ROWS // 2
    pieces = gestures[rng.integers(len(gestures), size=rows // half + 3)]
    pieces = pieces / _piece_sizes(pieces) ** rng.uniform(0.3, 1)  # Their sizes are evened out, more or less.
    if rng.random() < 0.5:
        pieces = pieces @ Rotation.random(len(pieces), rng=rng).as_matrix()
    pieces = pieces * np.sin(np.pi * (np.arange(PIECE_ROWS) + 0.5) / PIECE_ROWS)[:, None]
    overlapped = pieces[1:, :half] + pieces[:-1, half:]
    return overlapped.reshape(-1, 3)[:rows]


def band(rows: int, low_hz: float, high_hz: float, rng: Generator, slope: float = 0, columns: int = 3) -> Movement:
    """Noise with an RMS of 1 in each column. Its amplitude goes as frequency to the power `slope`."""
    length = fft.next_fast_len(max(rows, int(4 * RATE_HZ / low_hz)), real=True)
    hz = fft.rfftfreq(length, 1 / RATE_HZ)
    bins = np.flatnonzero((hz >= low_hz) & (hz <= high_hz))
    spectrum = np.zeros((columns, len(hz)), complex)
    spectrum[:, bins] = (rng.normal(size=(columns, len(bins), 2)) @ [1, 1j]) * hz[bins] ** slope
    noise = fft.irfft(spectrum, length)
    return (noise / noise.std(axis=1, keepdims=True))[:, :rows].T


def smoothed(values: Movement, rows: int) -> Movement:
    """A triangular running mean, down each column."""
    return uniform_filter1d(uniform_filter1d(values, rows, axis=0), rows, axis=0)


def unit(movement: Movement) -> Movement:
    """Scaled to a three-axis RMS of 1."""
    return movement / np.sqrt(movement.var(axis=0).sum())


def _texture(name: str, rows: int, gestures: Movement, rng: Generator) -> Movement:
    if name == "noise":
        low_hz = rng.uniform(0.25, 0.8)
        high_hz = min(low_hz * rng.uniform(4, 10), 4)
        return band(rows, low_hz, high_hz, rng, slope=rng.uniform(-0.8, 0))
    if name == "writhes":
        return band(rows, rng.uniform(0.2, 0.35), rng.uniform(0.9, 1.5), rng, slope=rng.uniform(-0.8, 0))
    if name == "peak":
        peak_hz = np.exp(rng.uniform(np.log(0.5), np.log(3)))
        width = rng.uniform(1.4, 2)
        return band(rows, peak_hz / width, peak_hz * width, rng) + rng.uniform(0.3, 0.7) * band(rows, 0.25, 3.5, rng)
    if name == "jerks":
        return _jerks(rows, rng)
    return joined_gestures(rows, gestures, rng)


def _jerks(rows: int, rng: Generator) -> Movement:
    """Single pushes and stops, at random times and in random directions."""
    movement = np.zeros((rows + 4 * RATE_HZ, 3))
    usual_rows = rng.uniform(0.4, 1.5) * RATE_HZ
    count = int(rows / RATE_HZ * rng.uniform(1, 4))
    for start in rng.integers(rows, size=count):
        length = int(usual_rows * rng.uniform(0.6, 1.6))
        wave = np.sin(np.arange(length) * (2 * np.pi / length))
        movement[start : start + length] += np.outer(wave, rng.normal(size=3))
    return movement[RATE_HZ : RATE_HZ + rows]


def _flings(acc_mg: Movement, rng: Generator) -> Movement:
    """A limb that is flung out and back about a moving shoulder, so that it also turns through gravity."""
    usual_s = rng.uniform(0.4, 0.75)
    per_s = rng.uniform(1, 3)
    angles = _out_and_back(len(acc_mg), usual_s, per_s, rng)
    shoulder_m = _out_and_back(len(acc_mg), usual_s, per_s, rng) * rng.uniform(0, 0.2)
    place_m = shoulder_m + np.cross(angles, [rng.uniform(0.2, 0.45), 0, 0])
    push_mg = np.gradient(np.gradient(place_m, axis=0), axis=0) * RATE_HZ**2 * MG_PER_UNIT["m/s2"]
    return push_mg + np.cross(smoothed(acc_mg, RATE_HZ), angles)  # This holds for small angles.


def _out_and_back(rows: int, usual_s: float, per_s: float, rng: Generator) -> Movement:
    """Smooth bumps at random times, each in one of three columns."""
    bumps = np.zeros((rows + 5 * RATE_HZ, 3))
    for start in rng.integers(rows + RATE_HZ, size=int(3 * per_s * rows / RATE_HZ)):
        length = int(2 * usual_s * rng.uniform(0.6, 1.4) * RATE_HZ)
        bump = np.sin(np.arange(length) * (np.pi / length)) ** 3
        bumps[start : start + length, rng.integers(3)] += rng.normal() * bump
    return bumps[RATE_HZ : RATE_HZ + rows]


def _directed(movement: Movement, acc_mg: Movement, rng: Generator) -> Movement:
    """With an RMS of 1, and often a favoured direction or more or less than its share of vertical movement."""
    if rng.random() < 0.7:
        second = rng.uniform(0.3, 1)
        third = second * rng.uniform(0.4, 1)
        movement = (movement * [1, second, third]) @ Rotation.random(rng=rng).as_matrix()
    if rng.random() < 0.5:
        down = smoothed(acc_mg, 3 * RATE_HZ)
        down /= np.linalg.norm(down, axis=1, keepdims=True)
        vertical = (movement * down).sum(axis=1, keepdims=True) * down
        movement = movement + (rng.uniform(0.1, 1.4) - 1) * vertical
    return unit(movement)


def _piece_sizes(pieces: Movement) -> Movement:
    return np.sqrt(3 * (pieces**2).mean(axis=(1, 2), keepdims=True))
