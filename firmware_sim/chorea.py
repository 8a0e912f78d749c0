"""A synthetic patient's dyskinesia. Its sizes and its course are assumptions, since no rated recording could be had."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from firmware_sim.block import Block
from firmware_sim.chance import Chance
from firmware_sim.curve import Curve, Values


@dataclass(frozen=True)
class Sizes:
    """The sizes that one grade spans, as the three-axis RMS at the worse wrist."""

    least_mg: float
    typical_mg: float
    most_mg: float


GRADE_SIZES = {
    1: Sizes(10, 40, 58),
    2: Sizes(62, 105, 150),
    3: Sizes(180, 245, 295),
    4: Sizes(360, 500, 700),
}
RAMP_MINUTES = 10  # The longest that it takes to go between a grade's edge and its typical size
BRIEF_MINUTES = 2  # A grade that is held no longer than this, as in a clinic's session, has no time to build.
WAXING_SCALES_S = (120, 360)
WAXING_SPREAD = 0.16  # From minute to minute, as the SD of the size's logarithm
SURGE_SPREAD = 0.17  # From second to second

SITE_SHARE = {"head": 0.5, "trunk": 0.6, "left_wrist": 0.8, "right_wrist": 1, "left_leg": 0.4, "right_leg": 0.7}
# Five sixths of the power is in flinging the limb, and the rest in turning it.
FLING_SHARE = 0.527  # On each axis
TURN_RAD_PER_MG = 0.00029
ROUGHNESS = 0.55  # Ripples at 4-25 Hz, as a share of the chorea: the median of real wrists that move as much
TWIST_DEG = {"left_wrist": 22}  # How far this limb slowly twists at grade 3


def course_mg(grades: NDArray[np.int8], rng: np.random.Generator) -> Values:
    """Each minute's size at the worse wrist. It builds, wavers and fades, but stays within the minute's grade."""
    minutes = len(grades)
    starts_s = 60 * np.arange(minutes, dtype=np.float64)
    waxing = Curve.wandering(rng, 60 * minutes, scales_s=WAXING_SCALES_S).at(starts_s)
    between_zeros = np.pad(grades, 1)
    changes = np.flatnonzero(np.diff(between_zeros))
    sizes_mg = np.zeros(minutes)
    for first, last in pairwise(changes.tolist()):
        grade = int(grades[first])
        if grade == 0:
            continue
        sizes = GRADE_SIZES[grade]
        from_above = between_zeros[first] > grade
        to_above = between_zeros[last + 1] > grade
        trend_mg = _trend_mg(sizes, last - first, from_above=from_above, to_above=to_above)
        sizes_mg[first:last] = _wavering_mg(trend_mg, sizes, waxing[first:last])
    return sizes_mg


def _trend_mg(sizes: Sizes, minutes: int, *, from_above: bool, to_above: bool) -> Values:
    """The sizes through a stretch at one grade: from the edge at which it enters, to that at which it leaves."""
    if minutes <= BRIEF_MINUTES:
        return np.full(minutes, sizes.typical_mg, dtype=np.float64)
    entry_mg = _edge_mg(sizes, upper=from_above)
    exit_mg = _edge_mg(sizes, upper=to_above)
    ramp = min(RAMP_MINUTES, minutes / 2)
    corners = [0, ramp, minutes - ramp, minutes]
    corners_mg = [entry_mg, sizes.typical_mg, sizes.typical_mg, exit_mg]
    return np.asarray(np.interp(np.arange(minutes) + 0.5, corners, corners_mg))


def _edge_mg(sizes: Sizes, *, upper: bool) -> float:
    if upper:
        return sizes.most_mg
    return sizes.least_mg


def _wavering_mg(trend_mg: Values, sizes: Sizes, waxing: Values) -> Values:
    """The trend, waxing and waning. It wavers less near a grade's edge, so that it meets the next grade smoothly."""
    room_mg = np.minimum(trend_mg - sizes.least_mg, sizes.most_mg - trend_mg)
    wanted_mg = trend_mg * WAXING_SPREAD * waxing
    return np.asarray(trend_mg + room_mg * np.tanh(wanted_mg / room_mg))


def add_chorea(block: Block, course_at_site_mg: Values, chance: Chance) -> None:
    """Fling and turn the limb about its posture, with surges and pauses about the size that each tick is given."""
    surge = np.exp(SURGE_SPREAD * block.follow(chance.surges))
    going = 1 - block.follow(chance.pauses)
    size_mg = block.smooth(course_at_site_mg * surge * going)
    block.push_mg += size_mg * FLING_SHARE * block.noise(chance.fling)
    block.swing_rad += size_mg * TURN_RAD_PER_MG * block.noise(chance.fling, shift_rows=31_000)[:2]
    block.push_mg += size_mg * (ROUGHNESS / 3**0.5) * block.noise(chance.ripples)
    if block.site in TWIST_DEG:
        grade_3_mg = GRADE_SIZES[3].typical_mg * SITE_SHARE[block.site]
        twist_rad = np.minimum(course_at_site_mg / grade_3_mg, 1) * np.radians(TWIST_DEG[block.site])
        block.swing_rad += block.smooth(twist_rad) * block.noise(chance.twist)[:2]
