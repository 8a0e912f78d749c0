"""Gives every epoch of every band a state. `RULES` is the whole decision, in order."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site
from inference.interpreting import first_rules, movement, signs, wear
from inference.interpreting.evidence import Band, Body, Rule
from inference.interpreting.lanes import Lane, Rules, State, Verdicts
from inference.interpreting.model import Model, first_default
from inference.interpreting.track import Track
from inference.spans import Mask

# The first that fits gives the state, and what none fits is assessed. docs/method.md has the reason for each.
RULES: list[Rule] = [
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
    """A lane for each band. Epochs that the first release measured are judged by its rules and its model.

    `tracks` have a row for each of the same slots, and `night` numbers their noon-to-noon days.
    """
    if model.rules == Rules.FIRST:
        return _lanes(tracks, first_rules.judge(tracks, model, night), Rules.FIRST)
    lanes = _lanes(tracks, _apply_rules(tracks, model, night, daytime), Rules.CURRENT)
    old = {site: track.lacks_later_measures for site, track in tracks.items()}
    if not any(epochs.any() for epochs in old.values()):
        return lanes
    old_lanes = _lanes(tracks, first_rules.judge(tracks, first_default(), night), Rules.FIRST)
    return {site: lane.mixed_with(old_lanes[site], where=old[site]) for site, lane in lanes.items()}


def _apply_rules(
    tracks: Mapping[Site, Track], model: Model, night: NDArray[np.intp], daytime: Mask
) -> dict[Site, Verdicts]:
    body = Body([Band(track, site, model) for site, track in tracks.items()], night, daytime)
    for state, fits in RULES:
        for band in body.bands:
            band.state[band.assessed & fits(band, body)] = state
    return {band.site: Verdicts(band.state, band.grade * band.assessed) for band in body.bands}


def _lanes(tracks: Mapping[Site, Track], verdicts: Mapping[Site, Verdicts], rules: Rules) -> dict[Site, Lane]:
    return {site: _lane(track, verdicts[site], rules) for site, track in tracks.items()}


def _lane(track: Track, verdicts: Verdicts, rules: Rules) -> Lane:
    state, grade = verdicts
    calm = (state == State.ASSESSED) & (grade == 0)
    large_tremor = (state == State.ACTIVE) & signs.tremor(track.context)
    return Lane(
        state=state,
        grade=grade,
        level_mg=np.where(state >= State.ASSESSED, movement.level_mg(track.context), np.nan),
        still=calm & movement.hardly_moving(track.context),
        tremor=(state == State.TREMOR) | large_tremor,
        rules=np.where(track.is_measured, rules, Rules.NONE).astype(np.int8),
    )
