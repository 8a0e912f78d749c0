"""How each part of a synthetic patient's body is held, and how much it moves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from firmware_sim.routine import Activity, Routine
from inference.epoch import Site, body_part

SHIFTS_PER_MINUTE = 1 / 3  # Of posture, while awake
SLEEP_TURN_MINUTES = (10, 65)  # The least and the most between turns in bed
AWAKE_SPREAD_DEG = [[8], [15]]  # Of pitch, and of roll
ASLEEP_SPREAD_DEG = [[20], [50]]


@dataclass(frozen=True, kw_only=True)
class Part:
    """The habits of one part of the body."""

    pitch_deg: float  # When sitting
    wander_deg: float
    fidget_mg: float
    step_mg: float
    swing_deg: float


_PARTS = {
    "head": Part(pitch_deg=-75, wander_deg=4, fidget_mg=6, step_mg=160, swing_deg=1),
    "trunk": Part(pitch_deg=-70, wander_deg=2, fidget_mg=4, step_mg=240, swing_deg=2),
    "wrist": Part(pitch_deg=10, wander_deg=9, fidget_mg=14, step_mg=280, swing_deg=12),
    "leg": Part(pitch_deg=-80, wander_deg=3, fidget_mg=5, step_mg=380, swing_deg=18),
}


def part_at(site: Site) -> Part:
    return _PARTS[body_part(site)]


def postures_rad(routine: Routine, site: Site, rng: np.random.Generator) -> NDArray[np.float64]:
    """Pitch and roll for each minute. A band that is off lies flat."""
    minutes = len(routine)
    asleep = routine.activity == Activity.SLEEP
    least, most = SLEEP_TURN_MINUTES
    turn_minutes = np.cumsum(rng.integers(least, most + 1, minutes))
    turns_in_bed = np.isin(np.arange(minutes), turn_minutes)
    shifts_awake = rng.random(minutes) < SHIFTS_PER_MINUTE
    posture_number = np.cumsum(np.where(asleep, turns_in_bed, shifts_awake))

    postures = rng.normal(size=(2, minutes + 1))
    angles_deg = postures[:, posture_number] * np.where(asleep, ASLEEP_SPREAD_DEG, AWAKE_SPREAD_DEG)
    angles_deg[0] += np.where(asleep, 0, part_at(site).pitch_deg)
    angles_deg[:, routine.off[site]] = 0
    return np.radians(angles_deg)
