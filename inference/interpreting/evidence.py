"""What one band shows, and what all the bands show together. The rules in `states` are written in these terms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.interpreting import signs, stillness
from inference.interpreting.grades import grades_of
from inference.interpreting.lanes import State
from inference.interpreting.model import Model
from inference.interpreting.track import Track
from inference.spans import Mask, running_median, without_short

# A model's movement_mg is the least that grade 3 ever shows. Other movement adds to chorea, so with a sign of that,
# it takes this many times as much to hide grade 3.
WITH_PURPOSE, WITH_PLAIN_RHYTHM, WITH_QUICK_MOVEMENT = 1.12, 1.45, 1.65
# Calibration never sees purposeful movement, so it has no say in how much of that may be called calm.
MOST_CALM_MG = 150


class Band:
    """One band's epochs, and their states so far. Each is assessed until a rule takes it."""

    def __init__(self, track: Track, site: Site, model: Model) -> None:
        self.track, self.context, self.site, self.model = track, track.context, site, model
        self.thresholds = model.thresholds_at(site)
        self.carries_the_body = body_part(site) in ("leg", "trunk")
        self.state = np.full(len(track), State.ASSESSED, dtype=np.int8)

    @property
    def assessed(self) -> Mask:
        return np.equal(self.state, State.ASSESSED)

    @cached_property
    def unmeasured(self) -> Mask:
        """An epoch that this model never scored must not pass for calm."""
        return ~self.track.is_measured | ~self.model.scored(self.track)

    @cached_property
    def faulty(self) -> Mask:
        return signs.faulty(self.context)

    @cached_property
    def detected(self) -> Mask:
        return self.track.score(self.model.detector.name) > self.thresholds.detect

    @cached_property
    def size_mg(self) -> NDArray[np.floating]:
        """Kept up for two epochs of three."""
        return running_median(self.context["size_mg"], 3)

    @cached_property
    def repeating(self) -> Mask:
        return signs.repetition(self.context) >= signs.REPETITION

    @cached_property
    def purposeful(self) -> Mask:
        return signs.turning(self.context) | self.repeating

    @cached_property
    def irregular(self) -> Mask:
        """It moves as chorea does, at whatever size."""
        return ~self.purposeful & ~signs.quick(self.context) & ~signs.might_be_steps(self.context, self.site)

    @cached_property
    def large(self) -> Mask:
        """Grade 3 could be in it."""
        plain = signs.plainly_repeating(self.context)
        with_signs = [WITH_PLAIN_RHYTHM * self._calm_mg, WITH_PURPOSE * self._calm_mg]
        return np.asarray(self.size_mg >= np.select([plain, self.purposeful], with_signs, self.thresholds.movement_mg))

    @property
    def _calm_mg(self) -> float:
        return min(self.thresholds.movement_mg, MOST_CALM_MG)

    @cached_property
    def could_hide_grade_3(self) -> Mask:
        """Large, or so once what is quicker or slower than the size's band is counted."""
        with_quick_mg = running_median(np.hypot(self.context["size_mg"], signs.fast_mg(self.context)), 3)
        quick = with_quick_mg >= WITH_QUICK_MOVEMENT * self.thresholds.movement_mg
        return self.large | quick | (signs.writhing_mg(self.context) >= WITH_PURPOSE * self._calm_mg)

    @cached_property
    def grade(self) -> NDArray[np.int8]:
        """Of what is assessed when it is first asked for. Setting the ungraded aside must not ungrade the rest."""
        return grades_of(
            self.thresholds,
            self.track.score(self.model.grader.name),
            self.size_mg,
            assessed=self.assessed,
            irregular=self.irregular,
            large=self.large,
            detected=self.detected,
        )

    @cached_property
    def swaying(self) -> Mask:
        """The body rocks with some work, such as ironing, and goes nowhere."""
        rocking = self.repeating & (self.size_mg >= signs.WALK_MOVEMENT_MG)
        return rocking & self.carries_the_body

    @cached_property
    def steps(self) -> Mask:
        return signs.walking(self.context, self.site, large=self.size_mg >= WITH_PURPOSE * self._calm_mg)


@dataclass
class Body:
    bands: list[Band]
    night: NDArray[np.intp]  # The number of each epoch's noon-to-noon day
    daytime: Mask

    @cached_property
    def walking(self) -> Mask:
        below = [band.steps & ~band.unmeasured & ~band.faulty for band in self.bands if band.carries_the_body]
        return np.asarray(np.any([np.zeros_like(self.daytime), *below], axis=0))

    @cached_property
    def resting(self) -> Mask:
        """Every worn band lies as in sleep. It reads the states so far, so only the last rule may ask."""
        awake = np.zeros_like(self.daytime)
        for band in self.bands:
            worn = band.state >= State.ASSESSED
            stirring = without_short(signs.stirring(band.context), shortest=2)  # One epoch is a turn in bed.
            lying = stillness.sleep_period(band.context, worn=worn, night=self.night) & ~stirring
            awake |= worn & ~(lying & band.assessed)
        return ~awake


Rule = tuple[State, Callable[[Band, Body], Mask]]
