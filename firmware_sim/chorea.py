"""A synthetic patient's dyskinesia. Its sizes are assumptions, since no rated recording could be had."""

import numpy as np
from numpy.typing import NDArray

from firmware_sim.block import Block
from firmware_sim.routine import Routine
from firmware_sim.textures import Signal, Textures
from inference.epoch import Site

GRADE_MG = np.array([0, 50, 120, 250, 500])  # The three-axis RMS at the worse wrist
SITE_SHARE = {"head": 0.5, "trunk": 0.6, "left_wrist": 0.8, "right_wrist": 1, "left_leg": 0.4, "right_leg": 0.7}
# Five sixths of the power is in flinging the limb, and the rest in turning it.
FLING_SHARE = 0.527  # On each axis
TURN_RAD_PER_MG = 0.00029
ROUGHNESS = 0.55  # Ripples at 4-25 Hz, as a share of the chorea: the median of real wrists that move as much
TWIST_DEG = {"left_wrist": 22}  # How far this limb slowly twists at grade 3


def sizes_mg(routine: Routine, site: Site, scale: float) -> NDArray[np.float64]:
    """The chorea's size in each minute, as this site's band feels it."""
    worn = ~routine.off[site]
    return np.asarray(GRADE_MG[routine.grade] * SITE_SHARE[site] * worn * scale)


def add_chorea(block: Block, size_mg: Signal, textures: Textures) -> None:
    """Fling and turn the limb about its posture."""
    block.push_mg += size_mg * FLING_SHARE * block.noise(textures.fling)
    block.angles_rad += size_mg * TURN_RAD_PER_MG * block.noise(textures.fling, shift_rows=31_000)[:2]
    block.push_mg += size_mg * (ROUGHNESS / 3**0.5) * block.noise(textures.ripples)
    if block.site in TWIST_DEG:
        grade_3_mg = GRADE_MG[3] * SITE_SHARE[block.site]
        twist_rad = np.minimum(size_mg / grade_3_mg, 1) * np.radians(TWIST_DEG[block.site])
        block.angles_rad += twist_rad.astype(np.float32) * block.noise(textures.twist)[:2]
