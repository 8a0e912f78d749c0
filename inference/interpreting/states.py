"""Gives every epoch of every band a state. `RULES` is the whole decision, in order."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site
from inference.interpreting import movement, signs, wear
from inference.interpreting.evidence import Band, Body, Rules, lacks_measures
from inference.interpreting.first_rules import FIRST_RULES, FirstBand
from inference.interpreting.lanes import Lane, State
from inference.interpreting.model import Model, first_default
from inference.interpreting.track import Track
from inference.spans import Mask

# The first that fits gives the state, and what none fits is assessed. docs/method.md has the reason for each.
RULES: Rules = [
    (State.NO_DATA, lambda band, _: band.unmeasured),
    (State.UNRELIABLE, lambda band, _: band.faulty),
    (State.NOT_WORN, lambda band, body: wear.left_behind(band.context, body.walking)),
    (State.NOT_WORN, lambda band, body: wear.put_down(band.context, body.daytime)),
    (State.UNRELIABLE, lambda band, _: signs.frozen(band.context)),
    (State.WALKING, lambda _, body: body.walking),
    (State.ACTIVE, lambda band, _: signs.tremor(band.context) & band.large),
    (State.TREMOR, lambda band, _: signs.tremor(band.context)),
    (State.WALKING, lambda band, _: band.steps),
    (State.ACTIVE, lambda band, _: band.swaying),
    (State.ACTIVE, lambda band, _: band.could_hide_grade_3 & (band.grade < 3)),
    (State.ASLEEP, lambda _, body: body.resting),
]


def judge(tracks: Mapping[Site, Track], model: Model, night: NDArray[np.intp], daytime: Mask) -> dict[Site, Lane]:
    """`tracks` have a row for each of the same slots, and `night` numbers their noon-to-noon days."""

    def apply(rules: Rules, kind: type[Band], model: Model) -> dict[Site, Lane]:
        body = Body([kind(track, site, model) for site, track in tracks.items()], night, daytime)
        for state, fits in rules:
            for band in body.bands:
                band.state[band.assessed & fits(band, body)] = state
        return {band.site: _lane(band) for band in body.bands}

    if model.version == 1:
        return apply(FIRST_RULES, FirstBand, model)
    lanes, old = apply(RULES, Band, model), {site: lacks_measures(track) for site, track in tracks.items()}
    if any(rows.any() for rows in old.values()):
        for site, lane in apply(FIRST_RULES, FirstBand, first_default()).items():
            for name, column in vars(lanes[site]).items():
                np.copyto(column, getattr(lane, name), where=old[site])
    return lanes


def _lane(band: Band) -> Lane:
    grade = band.grade * band.assessed
    level_mg = np.where(band.state >= State.ASSESSED, movement.level_mg(band.context), np.nan)
    still = band.assessed & (grade == 0) & movement.hardly_moving(band.context)
    tremor = (band.state == State.TREMOR) | ((band.state == State.ACTIVE) & signs.tremor(band.context))
    return Lane(band.state, grade, level_mg, still, tremor)
