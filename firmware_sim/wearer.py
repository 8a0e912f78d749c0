"""The movement of a synthetic patient at each site. All of it is simulated, and none of it is clinical."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from firmware_sim.routine import SIX_SITES, Activity, Routine
from inference.epoch import Site, body_part
from inference.measuring.samples import PERIOD_US, RATE_HZ, US, Samples

Signal = NDArray[np.float32]

MINUTE = 60 * RATE_HZ
BLOCK_MINUTES = 5
CHOREA_RMS_MG = np.array([0, 50, 120, 250, 500])  # At the worse wrist, by grade: an assumption
CHOREA_SHARE = {"head": 0.5, "trunk": 0.6, "left_wrist": 0.8, "right_wrist": 1, "left_leg": 0.4, "right_leg": 0.7}
TREMOR_MG = {"right_wrist": 220, "left_wrist": 90}
ROUGHNESS = 0.55  # Ripples at 4-25 Hz, as a share of the chorea: the median of real wrists that move as much
TWIST_DEG = {"left_wrist": 22}  # How far this limb slowly twists at grade 3
REACH_DEG, REACH_MG = 35, 300  # Of a hand in housework, about as in folding clothes
NOISE_MG = 3
STEP_HZ = 1.8


@dataclass(frozen=True)
class _Part:
    pitch_deg: float  # When sitting
    wander_deg: float
    fidget_mg: float
    step_mg: float
    swing_deg: float


_PARTS = {
    "head": _Part(-75, 4, 6, 160, 1),
    "trunk": _Part(-70, 2, 4, 240, 2),
    "wrist": _Part(10, 9, 14, 280, 12),
    "leg": _Part(-80, 3, 5, 380, 18),
}


class Wearer:
    """A minute's movement depends on the seed and the routine alone, however it is asked for."""

    def __init__(self, routine: Routine, seed: int, *, chorea_scale: float = 1.0) -> None:
        self.routine, self._chorea_scale = routine, chorea_scale
        self.start_us = int(routine.start.timestamp()) * US
        self.end_us = self.start_us + len(routine) * 60 * US
        self._seed = seed
        rng = np.random.default_rng([seed, routine.start.toordinal()])
        self._chorea = _texture(rng, 0.25, 3.5)
        self._fidget = _texture(rng, 0.5, 8)
        self._wander = _texture(rng, 0.005, 0.05)
        self._noise = _texture(rng, 0.01, 50)
        self._ripples = _texture(rng, 4, 25)
        self._twist = _texture(rng, 0.03, 0.2)

    def movement(self, site: Site, first_minute: int = 0, last_minute: int | None = None) -> Iterator[Samples]:
        postures = self._postures(site)
        last_minute = len(self.routine) if last_minute is None else last_minute
        for minute in range(first_minute, last_minute, BLOCK_MINUTES):
            yield self._block(site, postures, minute, min(minute + BLOCK_MINUTES, last_minute))

    def _postures(self, site: Site) -> NDArray[np.float64]:
        """Pitch and roll in radians for each minute. A sleeper turns every 10 to 65 minutes."""
        rng = np.random.default_rng([self._seed, SIX_SITES.index(site), self.routine.start.toordinal()])
        asleep = self.routine.activity == Activity.SLEEP
        turns = np.isin(np.arange(len(asleep)), np.cumsum(rng.integers(10, 66, len(asleep))))
        moves = np.cumsum(np.where(asleep, turns, rng.random(len(asleep)) < 1 / 3))
        angles = rng.normal(size=(2, len(asleep) + 1))[:, moves] * np.where(asleep, [[20], [50]], [[8], [15]])
        angles[0] += np.where(asleep, 0, _PARTS[body_part(site)].pitch_deg)
        angles[:, self.routine.off[site]] = 0
        return np.radians(angles)

    def _block(self, site: Site, postures: NDArray[np.float64], first: int, last: int) -> Samples:
        part, worn = _PARTS[body_part(site)], ~self.routine.off[site]
        rows = np.arange(first * MINUTE, last * MINUTE)
        offset = first * MINUTE + SIX_SITES.index(site) * 17_389  # So that no two sites move alike

        def eased(by_minute: NDArray[np.floating]) -> Signal:
            """Each minute's value, reached within its first two seconds."""
            values = by_minute[first:last, None].astype(np.float32)
            before = by_minute[np.maximum(np.arange(first, last) - 1, 0), None].astype(np.float32)
            return (before + (values - before) * _EASE).ravel()

        def during(*activities: Activity) -> Signal | None:
            doing = (self.routine.activity[:, None] == activities).any(axis=1) & worn
            return eased(doing * 1.0) if doing[max(first - 1, 0) : last].any() else None

        def wave(hz: float, lead: float = 0) -> Signal:
            turns = rows * (hz / RATE_HZ) + lead
            return np.asarray(np.sin(2 * np.pi * (turns - np.floor(turns)), dtype=np.float32))

        angles = np.stack([eased(posture) for posture in postures])
        push = NOISE_MG * _cut(self._noise, offset, len(rows))
        lift = np.full(len(rows), 1000, dtype=np.float32)
        if (
            awake := during(Activity.REST, Activity.MEAL, Activity.WALK, Activity.TREMOR, Activity.HOUSEWORK)
        ) is not None:
            angles += awake * np.float32(np.radians(part.wander_deg)) * _cut(self._wander, offset, len(rows))[:2]
            push += awake * part.fidget_mg * _cut(self._fidget, offset, len(rows))
        if (sitting := during(Activity.STILL)) is not None:  # The posture still drifts, as a sleeper's does not.
            angles += sitting * np.float32(np.radians(part.wander_deg)) * _cut(self._wander, offset, len(rows))[:2]
        if (asleep := during(Activity.SLEEP)) is not None:
            push[2] += asleep * 3 * wave(0.25)  # Breathing
        if site == "right_wrist" and (eating := during(Activity.MEAL)) is not None:
            to_mouth = eating * np.maximum(wave(0.09), 0) ** 4
            angles[0] += 0.9 * to_mouth
            push += to_mouth * 70 * _cut(self._fidget, offset + 5000, len(rows))
        if body_part(site) == "wrist" and (working := during(Activity.HOUSEWORK)) is not None:
            angles += working * np.float32(np.radians(REACH_DEG)) * _cut(self._twist, offset + 7000, len(rows))[:2]
            push += working * (REACH_MG / 3**0.5) * _cut(self._chorea, offset + 13_000, len(rows))
        if (walking := during(Activity.WALK)) is not None:
            angles[0] += walking * np.float32(np.radians(part.swing_deg)) * wave(STEP_HZ / 2)
            lift += walking * part.step_mg * (wave(STEP_HZ) + 0.3 * wave(2 * STEP_HZ, 0.2))
            push += walking * 0.15 * part.step_mg * _cut(self._fidget, offset + 9000, len(rows))
        if site in TREMOR_MG and (shaking := during(Activity.TREMOR)) is not None:
            tremor = shaking * TREMOR_MG[site] * wave(4.9)
            push[1:] += tremor
            angles[1] += tremor / 4000
        if (size := eased(CHOREA_RMS_MG[self.routine.grade] * CHOREA_SHARE[site] * worn * self._chorea_scale)).any():
            # Five sixths of the power is in flinging the limb, and the rest in turning it.
            push += size * 0.527 * _cut(self._chorea, offset, len(rows))
            angles += size * 0.00029 * _cut(self._chorea, offset + 31_000, len(rows))[:2]
            push += size * (ROUGHNESS / 3**0.5) * _cut(self._ripples, offset, len(rows))
            if site in TWIST_DEG:
                twist = np.minimum(size / (CHOREA_RMS_MG[3] * CHOREA_SHARE[site]), 1) * np.radians(TWIST_DEG[site])
                angles += twist.astype(np.float32) * _cut(self._twist, offset, len(rows))[:2]

        (sin_pitch, sin_roll), (cos_pitch, cos_roll) = np.sin(angles), np.cos(angles)
        acc_mg = push + lift * np.stack([-sin_pitch, cos_pitch * sin_roll, cos_pitch * cos_roll])
        pitch_dps, roll_dps = np.gradient(angles, axis=1) * np.float32(np.degrees(RATE_HZ))
        gyro_dps = np.column_stack([roll_dps, pitch_dps * cos_roll, -pitch_dps * sin_roll])
        return Samples(self.start_us + rows * PERIOD_US, np.ascontiguousarray(acc_mg.T), gyro_dps)


_EASE = (0.5 - 0.5 * np.cos(np.pi * np.minimum(np.arange(MINUTE) / (2 * RATE_HZ), 1))).astype(np.float32)
_TEXTURE_ROWS = 2**17  # 22 minutes, and no whole number of epochs


def _texture(rng: np.random.Generator, low_hz: float, high_hz: float) -> Signal:
    """Three rows of noise in a band, each with an RMS of 1, that loop without a seam. It is stored twice."""
    hz = np.fft.rfftfreq(_TEXTURE_ROWS, 1 / RATE_HZ)
    spectrum = np.fft.rfft(rng.normal(size=(3, _TEXTURE_ROWS))) * ((hz >= low_hz) & (hz <= high_hz))
    noise = np.fft.irfft(spectrum)
    return np.tile(noise / noise.std(axis=1, keepdims=True), 2).astype(np.float32)


def _cut(texture: Signal, first: int, length: int) -> Signal:
    return texture[:, first % _TEXTURE_ROWS :][:, :length]
