"""Gives every epoch of every band a state. `RULES` is the whole decision, in order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.interpreting import grades, signs, stillness
from inference.interpreting.lanes import Lane, State
from inference.interpreting.model import Model
from inference.interpreting.track import NOT_RUN, Track
from inference.spans import Mask, without_short


class Band:
    """One band's epochs, and their states so far. Each is assessed until a rule takes it."""

    def __init__(self, track: Track, site: Site, model: Model) -> None:
        self.track, self.context, self.site, self.model = track, track.context, site, model
        self.state = np.full(len(track), State.ASSESSED, dtype=np.int8)

    @property
    def assessed(self) -> Mask:
        return np.equal(self.state, State.ASSESSED)

    @cached_property
    def unmeasured(self) -> Mask:
        """An epoch that this model never scored must not pass for calm."""
        unscored = [self.track.score(classifier.name) == NOT_RUN for classifier in self.model.classifiers]
        return np.asarray(np.isnan(self.context["movement_mg"]) | np.any(unscored, axis=0))

    @cached_property
    def faulty(self) -> Mask:
        return signs.faulty(self.context)

    @cached_property
    def suspect(self) -> Mask:
        """It scores like chorea, which could hide under it even if it is not that."""
        return grades.is_large(self.track, self.site, self.model) & grades.detects(self.track, self.site, self.model)

    @cached_property
    def steps(self) -> Mask:
        return signs.walking(self.context, self.site, suspect=self.suspect) & ~self.unmeasured & ~self.faulty


@dataclass
class Body:
    """What the bands show together."""

    bands: list[Band]
    night: NDArray[np.intp]

    @cached_property
    def walking(self) -> Mask:
        below = [band.steps for band in self.bands if body_part(band.site) in ("leg", "trunk")]
        return np.asarray(np.any([np.zeros(len(self.night), dtype=bool), *below], axis=0))

    @cached_property
    def resting(self) -> Mask:
        """Every worn band lies as in sleep. It reads the states so far, so only the last rule may ask."""
        awake = np.zeros(len(self.night), dtype=bool)
        for band in self.bands:
            worn = band.state >= State.ASSESSED
            stirring = without_short(signs.stirring(band.context), shortest=2)  # One epoch is a turn in bed.
            lying = stillness.sleep_period(band.context, worn=worn, night=self.night) & ~stirring
            awake |= worn & ~(lying & band.assessed)
        return ~awake


# The first that fits gives the state. docs/method.md has the reason for each.
RULES: list[tuple[State, Callable[[Band, Body], Mask]]] = [
    (State.NO_DATA, lambda band, _: band.unmeasured),
    (State.UNRELIABLE, lambda band, _: band.faulty),
    (State.NOT_WORN, lambda band, body: stillness.not_worn(band.context, walking_elsewhere=body.walking)),
    (State.UNRELIABLE, lambda band, _: signs.frozen(band.context)),
    (State.WALKING, lambda _, body: body.walking),
    (State.TREMOR, lambda band, _: signs.tremor(band.context)),
    (State.WALKING, lambda band, _: band.steps),
    (State.TREMOR, lambda band, _: band.suspect & signs.quick(band.context)),
    (State.ASLEEP, lambda _, body: body.resting),
]


def judge(tracks: Mapping[Site, Track], model: Model, night: NDArray[np.intp]) -> dict[Site, Lane]:
    """`tracks` have a row for each of the same slots, and `night` numbers their noon-to-noon days."""
    body = Body([Band(track, site, model) for site, track in tracks.items()], night)
    for state, fits in RULES:
        for band in body.bands:
            band.state[band.assessed & fits(band, body)] = state
    return {
        band.site: Lane(band.state, grades.grades_of(band.track, band.site, model, assessed=band.assessed))
        for band in body.bands
    }
