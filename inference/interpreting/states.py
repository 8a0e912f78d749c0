"""Gives each band a lane, by today's rules or by those of the first release."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site
from inference.interpreting import first_rules, movement, rules
from inference.interpreting.lanes import Lane, Reason, Rules, State, Verdicts
from inference.interpreting.model import Model, first_default
from inference.interpreting.track import Track
from inference.spans import Mask


def judge(tracks: Mapping[Site, Track], model: Model, night: NDArray[np.intp], daytime: Mask) -> dict[Site, Lane]:
    """A lane for each band. Epochs that the first release measured are judged by its rules and its model.

    `tracks` have a row for each of the same slots, and `night` numbers their noon-to-noon days.
    """
    if model.rules == Rules.FIRST:
        return _lanes(tracks, first_rules.judge(tracks, model, night), Rules.FIRST)
    lanes = _lanes(tracks, rules.judge(tracks, model, night, daytime), Rules.CURRENT)
    old = {site: track.lacks_later_measures for site, track in tracks.items()}
    if not any(epochs.any() for epochs in old.values()):
        return lanes
    old_lanes = _lanes(tracks, first_rules.judge(tracks, first_default(), night), Rules.FIRST)
    return {site: lane.mixed_with(old_lanes[site], where=old[site]) for site, lane in lanes.items()}


def judge_alone(track: Track, site: Site, model: Model) -> Lane:
    """The lane of a short recording that is taken as daytime, with no other band. It has a row for every slot."""
    night = np.zeros(len(track), dtype=np.intp)
    daytime = np.ones(len(track), dtype=bool)
    return judge({site: track}, model, night, daytime)[site]


def _lanes(tracks: Mapping[Site, Track], verdicts: Mapping[Site, Verdicts], judged_by: Rules) -> dict[Site, Lane]:
    return {site: _lane(track, verdicts[site], judged_by) for site, track in tracks.items()}


def _lane(track: Track, verdicts: Verdicts, judged_by: Rules) -> Lane:
    state, grade, reason = verdicts
    calm = (state == State.ASSESSED) & (grade == 0)
    return Lane(
        state=state,
        grade=grade,
        reason=reason,
        level_mg=np.where(state >= State.ASSESSED, movement.level_mg(track.context), np.nan),
        still=calm & movement.hardly_moving(track.context),
        tremor=(state == State.TREMOR) | (reason == Reason.LARGE_WITH_TREMOR),
        rules=np.where(track.is_measured, judged_by, Rules.NONE).astype(np.int8),
    )
