"""The movement of a synthetic patient at each site. All of it is simulated, and none of it is clinical."""

from collections.abc import Iterator

import numpy as np

from firmware_sim import chorea
from firmware_sim.activities import AWAKE, MOVEMENTS
from firmware_sim.block import Block
from firmware_sim.body import resting_posture
from firmware_sim.chance import Chance
from firmware_sim.curve import Curve
from firmware_sim.gestures import Gestures, SiteGestures, draw_gestures
from firmware_sim.routine import SIX_SITES, Activity, Routine
from inference.epoch import Site
from inference.measuring.samples import US, Samples

BLOCK_MINUTES = 5
SENSOR_NOISE_MG = 3
# Each axis's share of voluntary movement. That of real wrists is mostly level, and favours one line.
STIR_AXES = np.array([[0.46], [0.82], [0.34]], dtype=np.float32)


class Wearer:
    """A patient who follows a routine.

    A minute's movement depends on the seed and the routine alone, however it is asked for.
    """

    def __init__(self, routine: Routine, seed: int, *, chorea_scale: float = 1.0) -> None:
        self.routine = routine
        self.start_us = int(routine.start.timestamp()) * US
        self.end_us = self.start_us + len(routine) * 60 * US
        self._seed = seed
        rng = np.random.default_rng([seed, routine.start.toordinal()])
        self._chance = Chance(rng, 60 * len(routine))
        self._gestures = draw_gestures(routine, self._chance.spells, rng)
        # Each minute's size at the worse wrist, before surges and pauses
        self.chorea_mg = chorea_scale * chorea.course_mg(routine.grade, rng)

    def movement(self, site: Site, first_minute: int = 0, last_minute: int | None = None) -> Iterator[Samples]:
        """What the band at a site reads, a few minutes at a time. By default, through the whole routine."""
        if last_minute is None:
            last_minute = len(self.routine)
        rng = np.random.default_rng([self._seed, SIX_SITES.index(site), self.routine.start.toordinal()])
        script = _Script(self, site, self._gestures, rng)
        for first in range(first_minute, last_minute, BLOCK_MINUTES):
            block = Block(site, first, min(first + BLOCK_MINUTES, last_minute))
            script.play(block, self._chance)
            yield block.samples(self.start_us)


class _Script:
    """All that one site will do through the routine, drawn beforehand so that any block can be made by itself."""

    def __init__(self, wearer: Wearer, site: Site, gestures: Gestures, rng: np.random.Generator) -> None:
        routine = wearer.routine
        worn = ~routine.off[site]

        def during(activities: tuple[Activity, ...]) -> Curve:
            return Curve.of_minutes(routine.during(*activities) & worn)

        self._pitch_rad, self._roll_rad = resting_posture(routine, site, rng)
        self._movements = [(move, during(activities)) for move, activities in MOVEMENTS]
        self._awake = during(AWAKE)
        self._gestures = SiteGestures(gestures, site, rng)
        self._chorea_mg = Curve.of_minutes(wearer.chorea_mg * chorea.SITE_SHARE[site] * worn)

    def play(self, block: Block, chance: Chance) -> None:
        """Fill an empty block. Whatever is absent from it is skipped, to save time."""
        block.posture_rad[0] = block.follow(self._pitch_rad)
        block.posture_rad[1] = block.follow(self._roll_rad)
        block.push_mg += SENSOR_NOISE_MG * block.noise(chance.sensor)
        for move, when in self._movements:
            doing = block.follow(when)
            if doing.any():
                move(block, doing, chance)
        awake = block.follow(self._awake)
        if awake.any():
            self._gestures.add_to(block, awake)
            block.push_mg += STIR_AXES * block.smooth(block.stir_mg) * block.noise(chance.stir)
        chorea_mg = block.follow(self._chorea_mg)
        if chorea_mg.any():
            chorea.add_chorea(block, chorea_mg, chance)
