"""The rules that go with model files of version 1, and with epochs that lack the later measures. They are frozen."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from inference.epoch import body_part
from inference.interpreting import signs, stillness, wear
from inference.interpreting.evidence import Band, Rules
from inference.interpreting.lanes import State
from inference.spans import Mask

# Their own limits, so that tuning those in `signs` changes no stored day
RHYTHM, WEAK_RHYTHM = 0.36, 0.26
MOSTLY_VERTICAL, PARTLY_VERTICAL = 0.45, 0.25
RUNNING_MG, HEEL_STRIKE_SHARE = 800, 0.25


class FirstBand(Band):
    @cached_property
    def size_mg(self) -> NDArray[np.floating]:
        return np.asarray(self.context["movement_mg"])

    @cached_property
    def large(self) -> Mask:
        return self.size_mg >= self.thresholds.movement_mg

    @cached_property
    def irregular(self) -> Mask:
        return np.asarray(~(self.context["periodicity"] >= RHYTHM) & ~signs.quick(self.context))

    @cached_property
    def steps(self) -> Mask:
        context = self.context
        rhythm, vertical = context["periodicity"], context["vertical_share"]
        steady, bouncing = rhythm >= RHYTHM, vertical >= MOSTLY_VERTICAL
        if body_part(self.site) == "wrist":
            steady &= (vertical >= PARTLY_VERTICAL) | (self.size_mg >= RUNNING_MG) | (self.large & self.detected)
        elif body_part(self.site) == "leg":
            bouncing |= context["fast_share"] >= HEEL_STRIKE_SHARE
        return signs.unbroken_walk(context, steady | (bouncing & (rhythm >= WEAK_RHYTHM)))


FIRST_RULES: Rules = [
    (State.NO_DATA, lambda band, _: band.unmeasured),
    (State.UNRELIABLE, lambda band, _: band.faulty),
    (State.NOT_WORN, lambda band, body: wear.left_behind(band.context, body.walking)),
    (State.NOT_WORN, lambda band, _: stillness.motionless(band.context, wear.OFF_EPOCHS)),
    (State.UNRELIABLE, lambda band, _: signs.frozen(band.context)),
    (State.WALKING, lambda _, body: body.walking),
    (State.TREMOR, lambda band, _: signs.tremor(band.context)),
    (State.WALKING, lambda band, _: band.steps),
    (State.TREMOR, lambda band, _: band.large & band.detected & signs.quick(band.context)),
    (State.ASLEEP, lambda _, body: body.resting),
]
