"""The movement that each activity adds to a block. `doing` is 1 at the ticks of that activity, and 0 outside them.

A *spread* is the SD of a size's logarithm.
"""

from collections.abc import Callable

import numpy as np

from firmware_sim.block import Block
from firmware_sim.body import part_at
from firmware_sim.chance import Chance
from firmware_sim.curve import Values
from firmware_sim.routine import Activity

Movement = Callable[[Block, Values, Chance], None]

# Between gestures. Tuned to the floors of students' wrists around exams, whose middle half is 9 to 31 mg.
FIDGET_MG = 24
FIDGET_SPELL_SPREAD = 0.65
FIDGET_SURGE_SPREAD = 0.4
STILL_MG = 4  # The same, in someone who hardly moves
HANDLING_MG = 55  # The same, in someone who holds a fork or a cloth
HANDLING_SPREAD = 0.35

BREATH_HZ = 0.25
BREATH_MG = 3

MOUTHFUL_HZ = 0.07
MOUTHFUL_LEAD_TURNS = 0.6  # The SD of how early or late a mouthful comes
MOUTHFUL_DEG = 30
MOUTHFUL_MG = 70

STEP_HZ = 1.8
STRIDE_LEAD_RAD = 2.5  # The SD of how far ahead of a steady beat a walker is. It varies the cadence by about 2%.
STEP_SPREAD = 0.18
STEP_OVERTONE_SHARE = 0.3
STEP_OVERTONE_LEAD_RAD = 1.25
STEP_JOLT_SHARE = 0.25

TREMOR_HZ = 4.9
TREMOR_MG = {"right_wrist": 220, "left_wrist": 110}
TREMOR_SPREAD = 0.2
TREMOR_MG_PER_RAD = 4000


def drift(block: Block, doing: Values, chance: Chance) -> None:
    """The posture wanders, as a sleeper's does not."""
    wander_rad = doing * np.radians(part_at(block.site).wander_deg)
    block.swing_rad += block.smooth(wander_rad) * block.noise(chance.wander)[:2]


def fidget(block: Block, doing: Values, chance: Chance) -> None:
    """Small movement that goes on between gestures, and all but stops in a quiet spell."""
    log_size = FIDGET_SPELL_SPREAD * block.follow(chance.spells) + FIDGET_SURGE_SPREAD * block.follow(chance.surges)
    block.stir_mg += doing * part_at(block.site).stir_share * FIDGET_MG * np.exp(log_size)


def keep_still(block: Block, doing: Values, chance: Chance) -> None:
    """The little that is left of fidgeting when a dose has worn off."""
    log_size = FIDGET_SPELL_SPREAD * block.follow(chance.spells)
    block.stir_mg += doing * part_at(block.site).stir_share * STILL_MG * np.exp(log_size)


def handle_things(block: Block, doing: Values, chance: Chance) -> None:
    """Hands that are at work do not come to rest between gestures."""
    log_size = HANDLING_SPREAD * (block.follow(chance.spells) + block.follow(chance.surges))
    block.stir_mg += doing * part_at(block.site).stir_share * HANDLING_MG * np.exp(log_size)


def breathe(block: Block, doing: Values, chance: Chance) -> None:
    breath = np.sin(2 * np.pi * BREATH_HZ * block.ticks_s)
    block.push_mg[2] += block.smooth(doing * BREATH_MG * breath)


def eat(block: Block, doing: Values, chance: Chance) -> None:
    """The right hand goes to the mouth and back, at an uneven pace."""
    if block.site != "right_wrist":
        return
    turns = MOUTHFUL_HZ * block.ticks_s + MOUTHFUL_LEAD_TURNS * block.follow(chance.spells)
    to_mouth = doing * np.maximum(np.sin(2 * np.pi * turns), 0) ** 4
    block.posture_rad[0] += np.radians(MOUTHFUL_DEG) * to_mouth
    block.stir_mg += MOUTHFUL_MG * to_mouth


def walk(block: Block, doing: Values, chance: Chance) -> None:
    """Each step lifts the whole body, and a limb swings once in a stride. The walker hurries, dawdles and stops."""
    part = part_at(block.site)
    spells = block.follow(chance.spells)
    vigour = doing * np.exp(STEP_SPREAD * spells) * (1 - block.follow(chance.pauses))
    stride_rad = block.phase(STEP_HZ / 2) + block.smooth(STRIDE_LEAD_RAD * spells)
    step_rad = 2 * stride_rad
    bounce = np.sin(step_rad) + STEP_OVERTONE_SHARE * np.sin(2 * step_rad + STEP_OVERTONE_LEAD_RAD)
    block.swing_rad[0] += block.smooth(vigour * np.radians(part.swing_deg)) * np.sin(stride_rad)
    block.lift_mg += block.smooth(vigour * part.step_mg) * bounce
    block.stir_mg += vigour * STEP_JOLT_SHARE * part.step_mg


def tremble(block: Block, doing: Values, chance: Chance) -> None:
    """A rest tremor shakes and rolls the wrists. It waxes and wanes."""
    if block.site not in TREMOR_MG:
        return
    size_mg = doing * TREMOR_MG[block.site] * np.exp(TREMOR_SPREAD * block.follow(chance.surges))
    tremor_mg = block.smooth(size_mg) * np.sin(block.phase(TREMOR_HZ))
    block.push_mg[1:] += tremor_mg
    block.swing_rad[1] += tremor_mg / TREMOR_MG_PER_RAD


AWAKE = tuple(activity for activity in Activity if activity != Activity.SLEEP)

# Each movement, and the activities in which it is made
MOVEMENTS: list[tuple[Movement, tuple[Activity, ...]]] = [
    (drift, AWAKE),
    (fidget, (Activity.REST,)),
    (keep_still, (Activity.STILL, Activity.TREMOR)),
    (handle_things, (Activity.MEAL, Activity.HOUSEWORK, Activity.BURST)),
    (breathe, (Activity.SLEEP,)),
    (eat, (Activity.MEAL,)),
    (walk, (Activity.WALK,)),
    (tremble, (Activity.TREMOR,)),
]
