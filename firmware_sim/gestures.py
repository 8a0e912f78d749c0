"""Gestures: voluntary movements of a few seconds, each of which leaves the limb in a new posture.

The constants were tuned until the right wrist's epochs had the sizes, floors and turns of real wrists. Those were of
students around exams for rest (Amin et al. 2022), of WISDM for meals, and of the SPHERE house for housework.
"""

from dataclasses import dataclass

import numpy as np

from firmware_sim.block import Block
from firmware_sim.body import part_at
from firmware_sim.curve import Curve, Values
from firmware_sim.routine import Activity, Routine
from inference.epoch import Site

MEDIAN_S = 2.5  # Half of a real wrist's movements over 50 mg last for 1 to 4 s.
LENGTH_SPREAD = 0.45  # The SD of the logarithm, as is every spread
SIZE_SPREAD = 0.55
SITE_SPREAD = 0.2  # Between the sites that share one gesture
FULL_REACH_MG = 330  # A gesture of this size or more may go to any posture, and a smaller one stays nearer to rest.
PITCH_SD_DEG = 30  # Of the postures that such a gesture goes to
ROLL_SD_DEG = 48
SHARE_IN_DYSKINESIA = 0.5  # Of the usual gestures: an assumption
# The share of gestures in which each site takes part. The patient is right-handed.
JOINS_IN = {"head": 0.6, "trunk": 0.5, "left_wrist": 0.7, "right_wrist": 1, "left_leg": 0.3, "right_leg": 0.3}


@dataclass(frozen=True, kw_only=True)
class Habit:
    """How the right hand gestures in one activity."""

    time_share: float  # In a spell that is neither busy nor quiet
    spell_spread: float  # How far spells move that share
    median_mg: float


HABITS = {
    Activity.REST: Habit(time_share=0.2, spell_spread=0.55, median_mg=175),
    Activity.BURST: Habit(time_share=0.9, spell_spread=0.1, median_mg=330),
    Activity.HOUSEWORK: Habit(time_share=0.8, spell_spread=0.12, median_mg=290),
    Activity.MEAL: Habit(time_share=0.45, spell_spread=0.3, median_mg=115),
    Activity.TREMOR: Habit(time_share=0.03, spell_spread=0.6, median_mg=80),
    Activity.STILL: Habit(time_share=0.02, spell_spread=0.6, median_mg=60),
}


@dataclass(frozen=True, eq=False)
class Gestures:
    """Every gesture of a routine, in order, with its size at the right wrist."""

    starts_s: Values
    ends_s: Values
    sizes_mg: Values


def draw_gestures(routine: Routine, spells: Curve, rng: np.random.Generator) -> Gestures:
    """Cut the routine into slots of a few seconds, and let chance fill each with a gesture or leave it quiet."""
    starts_s, ends_s = _slots(60 * len(routine), rng)
    minutes = (starts_s // 60).astype(np.intp)
    activities = routine.activity[minutes]
    busyness = spells.at(starts_s)
    odds = np.zeros(len(minutes))
    median_mg = np.zeros(len(minutes))
    for activity, habit in HABITS.items():
        slots = activities == activity
        odds[slots] = habit.time_share * np.exp(habit.spell_spread * busyness[slots])
        median_mg[slots] = habit.median_mg
    odds[(routine.grade[minutes] >= 2) & (activities != Activity.HOUSEWORK)] *= SHARE_IN_DYSKINESIA

    filled = rng.random(len(odds)) < odds
    sizes_mg = median_mg[filled] * rng.lognormal(0, SIZE_SPREAD, filled.sum())
    return Gestures(starts_s[filled], ends_s[filled], sizes_mg)


def _slots(length_s: int, rng: np.random.Generator) -> tuple[Values, Values]:
    """The starts and the ends of spans that follow one another through the routine."""
    more_than_enough = int(length_s / MEDIAN_S) + 20  # The mean length is a tenth above the median.
    edges_s = np.cumsum(MEDIAN_S * rng.lognormal(0, LENGTH_SPREAD, more_than_enough))
    edges_s = edges_s[edges_s < length_s]
    return edges_s[:-1], edges_s[1:]


class SiteGestures:
    """The part that one site takes in the body's gestures."""

    def __init__(self, gestures: Gestures, site: Site, rng: np.random.Generator) -> None:
        part = part_at(site)
        joined = rng.random(len(gestures.sizes_mg)) < JOINS_IN[site]
        starts_s = gestures.starts_s[joined]
        ends_s = gestures.ends_s[joined]
        sizes_mg = gestures.sizes_mg[joined] * rng.lognormal(0, SITE_SPREAD, joined.sum())
        reach = part.reach_share * np.minimum(sizes_mg / FULL_REACH_MG, 1) ** 2
        pitches_deg = rng.normal(0, PITCH_SD_DEG * reach)
        rolls_deg = rng.normal(0, ROLL_SD_DEG * reach)
        self._size_mg = Curve.of_pulses(starts_s, ends_s, part.stir_share * sizes_mg)
        self._pitch_rad = Curve.of_moves(starts_s, ends_s, np.radians(pitches_deg))
        self._roll_rad = Curve.of_moves(starts_s, ends_s, np.radians(rolls_deg))

    def add_to(self, block: Block, doing: Values) -> None:
        """Add the gestures, at the ticks where `doing` is 1."""
        block.stir_mg += doing * block.follow(self._size_mg)
        block.posture_rad[0] += doing * block.follow(self._pitch_rad)
        block.posture_rad[1] += doing * block.follow(self._roll_rad)
