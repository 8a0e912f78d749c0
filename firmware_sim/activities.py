"""The movement that each activity adds to a block. `doing` is 1 in the rows of that activity, and 0 outside them."""

from collections.abc import Callable

import numpy as np

from firmware_sim.block import Block, radians
from firmware_sim.body import part_at
from firmware_sim.routine import Activity
from firmware_sim.textures import Signal, Textures
from inference.epoch import body_part

Movement = Callable[[Block, Signal, Textures], None]

BREATH_HZ = 0.25
BREATH_MG = 3

MOUTHFUL_HZ = 0.09
MOUTHFUL_RAD = 0.9
MOUTHFUL_MG = 70

REACH_DEG = 35  # Of a hand in housework, about as in folding clothes
REACH_MG = 300

STEP_HZ = 1.8
STEP_OVERTONE_SHARE = 0.3
STEP_JOLT_SHARE = 0.15

TREMOR_HZ = 4.9
TREMOR_MG = {"right_wrist": 220, "left_wrist": 90}
TREMOR_MG_PER_RAD = 4000


def drift(block: Block, doing: Signal, textures: Textures) -> None:
    """The posture wanders, as a sleeper's does not."""
    wander_rad = radians(part_at(block.site).wander_deg)
    block.angles_rad += doing * wander_rad * block.noise(textures.wander)[:2]


def fidget(block: Block, doing: Signal, textures: Textures) -> None:
    block.push_mg += doing * part_at(block.site).fidget_mg * block.noise(textures.fidget)


def breathe(block: Block, doing: Signal, textures: Textures) -> None:
    block.push_mg[2] += doing * BREATH_MG * block.wave(BREATH_HZ)


def eat(block: Block, doing: Signal, textures: Textures) -> None:
    """The right hand goes to the mouth and back."""
    if block.site != "right_wrist":
        return
    to_mouth = doing * np.maximum(block.wave(MOUTHFUL_HZ), 0) ** 4
    block.angles_rad[0] += MOUTHFUL_RAD * to_mouth
    block.push_mg += to_mouth * MOUTHFUL_MG * block.noise(textures.fidget, shift_rows=5000)


def do_housework(block: Block, doing: Signal, textures: Textures) -> None:
    """The hands keep reaching to new postures."""
    if body_part(block.site) != "wrist":
        return
    block.angles_rad += doing * radians(REACH_DEG) * block.noise(textures.twist, shift_rows=7000)[:2]
    block.push_mg += doing * (REACH_MG / 3**0.5) * block.noise(textures.fling, shift_rows=13_000)


def walk(block: Block, doing: Signal, textures: Textures) -> None:
    """Each step lifts the whole body, and a limb swings once in two steps."""
    part = part_at(block.site)
    block.angles_rad[0] += doing * radians(part.swing_deg) * block.wave(STEP_HZ / 2)
    bounce = block.wave(STEP_HZ) + STEP_OVERTONE_SHARE * block.wave(2 * STEP_HZ, lead_turns=0.2)
    block.lift_mg += doing * part.step_mg * bounce
    block.push_mg += doing * STEP_JOLT_SHARE * part.step_mg * block.noise(textures.fidget, shift_rows=9000)


def tremble(block: Block, doing: Signal, textures: Textures) -> None:
    """A rest tremor shakes and rolls the wrists."""
    if block.site not in TREMOR_MG:
        return
    tremor_mg = doing * TREMOR_MG[block.site] * block.wave(TREMOR_HZ)
    block.push_mg[1:] += tremor_mg
    block.angles_rad[1] += tremor_mg / TREMOR_MG_PER_RAD


_UP_AND_ABOUT = (Activity.REST, Activity.MEAL, Activity.WALK, Activity.TREMOR, Activity.HOUSEWORK)

# Each movement, and the activities in which it is made
MOVEMENTS: list[tuple[Movement, tuple[Activity, ...]]] = [
    (drift, _UP_AND_ABOUT),
    (fidget, _UP_AND_ABOUT),
    (drift, (Activity.STILL,)),
    (breathe, (Activity.SLEEP,)),
    (eat, (Activity.MEAL,)),
    (do_housework, (Activity.HOUSEWORK,)),
    (walk, (Activity.WALK,)),
    (tremble, (Activity.TREMOR,)),
]
