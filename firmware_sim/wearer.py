"""The movement of a synthetic patient at each site. All of it is simulated, and none of it is clinical."""

from collections.abc import Iterator

import numpy as np

from firmware_sim import chorea
from firmware_sim.activities import MOVEMENTS
from firmware_sim.block import MINUTE, Block
from firmware_sim.body import postures_rad
from firmware_sim.routine import SIX_SITES, Routine
from firmware_sim.textures import Textures
from inference.epoch import Site
from inference.measuring.samples import US, Samples

__all__ = ["MINUTE", "Wearer"]

BLOCK_MINUTES = 5
SENSOR_NOISE_MG = 3


class Wearer:
    """A patient who follows a routine.

    A minute's movement depends on the seed and the routine alone, however it is asked for.
    """

    def __init__(self, routine: Routine, seed: int, *, chorea_scale: float = 1.0) -> None:
        self.routine = routine
        self.start_us = int(routine.start.timestamp()) * US
        self.end_us = self.start_us + len(routine) * 60 * US
        self._seed = seed
        self._chorea_scale = chorea_scale
        self._textures = Textures(np.random.default_rng([seed, routine.start.toordinal()]))

    def movement(self, site: Site, first_minute: int = 0, last_minute: int | None = None) -> Iterator[Samples]:
        """What the band at a site reads, a few minutes at a time. By default, through the whole routine."""
        routine = self.routine
        if last_minute is None:
            last_minute = len(routine)
        rng = np.random.default_rng([self._seed, SIX_SITES.index(site), routine.start.toordinal()])
        pitch_rad, roll_rad = postures_rad(routine, site, rng)
        worn = ~routine.off[site]
        schedule = [(move, routine.during(*activities) & worn) for move, activities in MOVEMENTS]
        chorea_mg = chorea.sizes_mg(routine, site, self._chorea_scale)

        for first in range(first_minute, last_minute, BLOCK_MINUTES):
            block = Block(site, first, min(first + BLOCK_MINUTES, last_minute))
            block.angles_rad[0] = block.eased(pitch_rad)
            block.angles_rad[1] = block.eased(roll_rad)
            block.push_mg += SENSOR_NOISE_MG * block.noise(self._textures.sensor)
            for move, doing in schedule:
                if block.reached_by(doing):
                    move(block, block.eased(doing), self._textures)
            if block.reached_by(chorea_mg):
                chorea.add_chorea(block, block.eased(chorea_mg), self._textures)
            yield block.samples(self.start_us)
