"""Which of a chart's words have room at a width. Widths are in ems, so the screen and paper choose alike."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from server.charts.description import Axis, Caption
from server.charts.lettering import width_in_ems

Anchor = Literal["start", "middle", "end"]

CAPTION_GAP_EMS = 0.4
TICK_GAP_EMS = 1.0


class Placed(NamedTuple):
    """Words with their place along the axis. Those that would run over an edge are anchored to it."""

    text: str
    at: float
    share: float  # Of the axis, at which the anchor stands
    anchor: Anchor
    left_ems: float
    right_ems: float


def captions_that_fit(captions: Sequence[Caption], axis: Axis, width_ems: float) -> list[Placed]:
    """The captions that have room. Earlier ones have the first claim."""
    ems_per_unit = width_ems / (axis.last - axis.first)
    shown: list[Placed] = []
    for caption in captions:
        new = _placed(caption.text, caption.at, axis, width_ems)
        room_ems = width_ems
        if caption.span is not None:
            room_ems = min(caption.span * ems_per_unit, width_ems)
        if new.right_ems - new.left_ems > room_ems:
            continue
        if all(_gap_ems(new, other) >= CAPTION_GAP_EMS for other in shown):
            shown.append(new)
    return shown


def ticks_that_fit(axis: Axis, width_ems: float) -> list[Placed]:
    """The finest set of ticks whose labels stand apart, or else the coarsest."""
    chosen: list[Placed] = []
    for ticks in axis.tick_sets:
        labels = [_placed(tick.label, tick.at, axis, width_ems) for tick in ticks]
        if chosen and any(_gap_ems(one, other) < TICK_GAP_EMS for one, other in pairwise(labels)):
            break
        chosen = labels
    return chosen


def _placed(text: str, at: float, axis: Axis, width_ems: float) -> Placed:
    share = min(max((at - axis.first) / (axis.last - axis.first), 0), 1)
    text_ems = width_in_ems(text)  # In the sheets' font, which is wider than a browser's usual ones
    left_ems = share * width_ems - text_ems / 2
    if left_ems < 0:
        return Placed(text, at, 0, "start", 0, text_ems)
    if left_ems + text_ems > width_ems:
        return Placed(text, at, 1, "end", width_ems - text_ems, width_ems)
    return Placed(text, at, share, "middle", left_ems, left_ems + text_ems)


def _gap_ems(one: Placed, other: Placed) -> float:
    """The room between two labels. It is negative where they overlap."""
    return max(one.left_ems, other.left_ems) - min(one.right_ems, other.right_ems)
