"""One site's track from several sources. Where they disagree, the later is kept whole and none is mixed in."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.interpreting.track import NOT_RUN, Track
from inference.spans import Mask

# One recording by two routes differs by rounding and resampling. Two recordings differ by far more.
SAME_POSTURE_MG = 30
SAME_MOVEMENT, SAME_MOVEMENT_MG = 0.1, 5
LONGEST_GAP_EPOCHS = 12 * 120  # Less than a day's margin, so that a day and its week hide the same epochs


class Clash(NamedTuple):
    shown: int  # Its place among the tracks
    first: int  # The slots in which it hides others
    last: int


def resolve(tracks: Sequence[Track]) -> tuple[Track, list[Clash]]:
    """`tracks` are in the order in which they came."""
    layers: dict[int, Track] = {}
    for place, track in enumerate(tracks):
        # A repeat takes the place of what it repeats, so that it changes nothing.
        repeats = (p for p, old in layers.items() if np.isin(track.slot, old.slot).all() and not _disagree(old, track))
        twin = next(repeats, None)
        layers[place if twin is None else twin] = track if twin is None else _fuller(layers[twin], track)
    shown, clashes = layers.pop(0), []
    for place, track in layers.items():
        for rows in np.split(np.arange(len(track)), np.flatnonzero(np.diff(track.slot) > LONGEST_GAP_EPOCHS) + 1):
            if _disagree(shown, run := _rows(track, rows)):
                hidden = (shown.slot >= run.slot[0]) & (shown.slot <= run.slot[-1])
                clashes.append(Clash(place, *shown.slot[hidden][[0, -1]].tolist()))
                shown = _rows(shown, ~hidden)
        shown = _fuller(shown, track)
    return shown, clashes


def _disagree(one: Track, other: Track) -> bool:
    """One odd epoch among many is let pass, since one source may hold only part of it."""
    _, ours, theirs = np.intersect1d(one.slot, other.slot, assume_unique=True, return_indices=True)
    a, b = one.context[ours], other.context[theirs]
    allowed_mg = SAME_MOVEMENT_MG + SAME_MOVEMENT * np.maximum(a["movement_mg"], b["movement_mg"])
    differs = np.abs(a["movement_mg"] - b["movement_mg"]) > allowed_mg
    differs |= (np.abs(a["mean_mg"] - b["mean_mg"]) > SAME_POSTURE_MG).any(axis=1)
    return bool(differs.sum() > min(1, np.isfinite(allowed_mg).sum() / 10))


def _fuller(one: Track, other: Track) -> Track:
    """Of two versions of an epoch, that with more measures and then more scores, or else the first."""
    both = Track(
        np.concatenate([one.slot, other.slot]),
        np.concatenate([one.context, other.context]),
        {name: np.concatenate([one.score(name), other.score(name)]) for name in sorted({*one.scores, *other.scores})},
    )
    measures = np.isfinite(both.context.view("<f4").reshape(len(both), -1)).sum(axis=1)
    scores = sum((column != NOT_RUN for column in both.scores.values()), np.zeros(len(both), int))
    order = np.lexsort((-scores, -measures, both.slot))
    return _rows(both, order[np.diff(both.slot[order], prepend=-1) != 0])


def _rows(track: Track, rows: Mask | NDArray[np.intp]) -> Track:
    return Track(track.slot[rows], track.context[rows], {name: column[rows] for name, column in track.scores.items()})
