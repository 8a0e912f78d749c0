"""How each part of a synthetic patient's body is held, and how much it moves."""

from dataclasses import dataclass

import numpy as np

from firmware_sim.curve import Curve
from firmware_sim.routine import Activity, Routine
from inference.epoch import Site, body_part

SLEEP_TURN_MINUTES = (10, 65)  # The least and the most between turns in bed
SLEEP_PITCH_SD_DEG = 20
SLEEP_ROLL_SD_DEG = 50


@dataclass(frozen=True, kw_only=True)
class Part:
    """The habits of one part of the body."""

    pitch_deg: float  # When sitting
    wander_deg: float
    stir_share: float  # Of the wrist's voluntary movement. Seated volunteers' trunks and legs have about a third.
    reach_share: float  # Of the angle through which a gesture turns the wrist
    step_mg: float
    swing_deg: float


_PARTS = {
    "head": Part(pitch_deg=-75, wander_deg=2, stir_share=0.4, reach_share=0.35, step_mg=160, swing_deg=1),
    "trunk": Part(pitch_deg=-70, wander_deg=1, stir_share=0.3, reach_share=0.2, step_mg=240, swing_deg=2),
    "wrist": Part(pitch_deg=10, wander_deg=2, stir_share=1, reach_share=1, step_mg=280, swing_deg=12),
    "leg": Part(pitch_deg=-80, wander_deg=1, stir_share=0.35, reach_share=0.3, step_mg=380, swing_deg=18),
}


def part_at(site: Site) -> Part:
    return _PARTS[body_part(site)]


def resting_posture(routine: Routine, site: Site, rng: np.random.Generator) -> tuple[Curve, Curve]:
    """The pitch and the roll, in radians, about which a site moves. A sleeper turns. A band that is off lies flat."""
    minutes = len(routine)
    least, most = SLEEP_TURN_MINUTES
    turn_minutes = np.cumsum(rng.integers(least, most + 1, minutes))
    turns_so_far = turn_minutes.searchsorted(np.arange(minutes), "right")
    lying_pitch_deg = rng.normal(0, SLEEP_PITCH_SD_DEG, minutes)[turns_so_far]
    lying_roll_deg = rng.normal(0, SLEEP_ROLL_SD_DEG, minutes)[turns_so_far]

    asleep = routine.during(Activity.SLEEP)
    worn = ~routine.off[site]
    pitch_deg = np.where(asleep, lying_pitch_deg, part_at(site).pitch_deg) * worn
    roll_deg = np.where(asleep, lying_roll_deg, 0) * worn
    return Curve.of_minutes(np.radians(pitch_deg)), Curve.of_minutes(np.radians(roll_deg))
