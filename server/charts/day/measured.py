"""The rows of the day's chart that show what the bands measured."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from inference.interpreting.day import findings_of, masks_of
from inference.interpreting.lanes import Lane
from inference.reporting import wording
from inference.reporting.report import Report
from inference.reporting.wording import UNMEASURED
from inference.spans import Mask, bridged, running_median, spans, without_short
from server.charts import level_scale
from server.charts.day.view import View, lane_in, to_come
from server.charts.description import (
    Areas,
    Axis,
    Bars,
    Caption,
    Captions,
    ChartRow,
    Detail,
    Element,
    Floats,
    Grid,
    Lines,
)

# The foot and the top of each kind's mark, as shares of a lane's height. A higher grade is taller as well as darker.
HEIGHTS = {
    "grade_4": (0, 1),
    "grade_3": (0, 0.75),
    "grade_2": (0, 0.5),
    "grade_1": (0, 0.3),
    "below_3": (0, 0.12),
    "not_judged": (0, 1),
    "active": (0, 1),
    "walking": (0.6, 1),
    "tremor": (0.75, 1),
    "asleep": (0.35, 0.65),
    "left_out": (0, 1),
    "not_worn": (0, 1),
    "unreliable": (0, 1),
    "no_data": (0, 1),
}
# The patient's other kinds of time have rows of their own, so that a busy day does not bury its dyskinesia.
IN_DYSKINESIA_ROW = tuple(kind for kind in HEIGHTS if kind not in ("active", "walking", "tremor"))
IN_A_BANDS_ROW = tuple(kind for kind in HEIGHTS if kind != "not_judged")
UNDER_THE_CURVE = ("grade_1", "grade_2", "grade_3", "grade_4", "active", "walking", "left_out")
STRIPED = {"not_judged": "not_judged_stripes", "active": "active_stripes", "walking": "walking_stripes"}
ALWAYS_SEEN = ("grade_4", "grade_3")
ALONE_EPOCHS = 20  # Ten minutes, which is two or three pixels on a phone
MOST_KNOTS = 720  # Of the curve, unless it is zoomed. More would only blur it.
CAPTION_MG = 30  # Where a long stretch's name stands in the curve's row
LANE_TOP = 0.85  # Of a thin row. The rest parts it from the row above.

Kinds = Mapping[str, Mask]


def kinds_in(lane: Lane) -> dict[str, Mask]:
    """The epochs of each kind that a lane can mark."""
    masks = masks_of(lane)
    not_judged = masks["active"] | masks["walking"] | masks["tremor"]
    return findings_of(lane) | masks | {"not_judged": not_judged}


def paint_of(kind: str) -> str:
    return STRIPED.get(kind, kind)


def shown_kinds(lane: Lane, counted: Mask) -> dict[str, Mask]:
    """The kinds, without the time outside what is counted. That is blank, since no data is missing there."""
    return {kind: mask & counted for kind, mask in kinds_in(lane).items()}


def dyskinesia_row(view: View, kinds: Kinds, counted: Mask) -> ChartRow:
    return ChartRow("Dyskinesia", 2.8, _lane(view, kinds, counted, IN_DYSKINESIA_ROW, top=0.95))


def band_rows(report: Report, view: View, counted: Mask) -> list[ChartRow]:
    """A lane for each band, with every kind of time."""
    rows = []
    for site in report.sites:
        kinds = shown_kinds(lane_in(report, view, site), counted)
        rows.append(ChartRow(wording.site_label(site), 1.3, _lane(view, kinds, counted, IN_A_BANDS_ROW, top=LANE_TOP)))
    return rows


def thin_rows(view: View, masks: Mapping[str, tuple[str, Mask]]) -> list[ChartRow]:
    """A row for each name that has any time. Each name has its kind and its epochs."""
    rows = []
    for name, (kind, mask) in masks.items():
        if mask.any():
            rows.append(ChartRow(name, 1.05, [Grid(), _bars(view, kind, mask, 0.15, LANE_TOP)]))
    return rows


def movement_row(report: Report, view: View, axis: Axis, timeline: Lane, kinds: Kinds) -> ChartRow:
    """The curve, over its scale and the shade of sleep. Time that was not measured is hatched."""
    foot = level_scale.SCALE.foot
    top = level_scale.SCALE.top
    approximate = _approximate(report, view)
    stride = math.ceil(len(view) / MOST_KNOTS)
    curve = _curve(view, timeline, kinds, approximate, stride)
    if stride > 1:
        curve = [Detail(curve, zoomed=_curve(view, timeline, kinds, approximate, 1))]
    marks: list[Element] = [
        level_scale.volunteers(axis),
        _bars(view, "sleep_shade", kinds["asleep"], foot, top),
        *(_bars(view, kind, kinds[kind], foot, top) for kind in UNMEASURED),
        Grid(),
        level_scale.tick_lines(axis),
        *curve,
        Lines("base", [[(view.first, foot), (view.last, foot)]]),
        Captions(CAPTION_MG, _names_of_stretches(report, view, kinds), muted=True),
    ]
    return ChartRow("Movement", 7.5, marks, level_scale.SCALE, grows=True)


def _lane(view: View, kinds: Kinds, counted: Mask, marked: Iterable[str], *, top: float) -> list[Element]:
    marks: list[Element] = [_bars(view, "wash", counted, 0, top), Grid()]
    for kind in reversed(list(marked)):
        low, high = HEIGHTS[kind]
        marks.append(_bars(view, kind, kinds[kind], top * low, top * high))
        if kind in ALWAYS_SEEN:
            alone = _bars(view, kind, _brief_and_alone(kinds[kind]), top * low, top * high)
            marks.append(replace(alone, always_seen=True))
    return marks


def _brief_and_alone(mask: Mask) -> Mask:
    """The epochs that could vanish on a small screen. To widen those of a crowd too would swell it."""
    crowds = bridged(mask, longest=ALONE_EPOCHS, over=~mask)
    return mask & ~without_short(crowds, shortest=ALONE_EPOCHS)


def _bars(view: View, kind: str, mask: Mask, low: float, high: float) -> Bars:
    return Bars(paint_of(kind), [(first, last, low, high) for first, last in view.stretches(mask)])


def _curve(view: View, timeline: Lane, kinds: Kinds, approximate: Mask, stride: int) -> list[Element]:
    """The curve with what lies under it. It has a knot for every `stride` epochs, and is smoothed to match."""
    level_mg = running_median(timeline.level_mg, 2 * stride - 1)

    def pieces(mask: Mask) -> list[Floats]:
        return [_piece(view, level_mg, first, last, stride) for first, last in spans(mask)]

    marks: list[Element] = [Areas(paint_of(kind), pieces(kinds[kind])) for kind in UNDER_THE_CURVE]
    marks.append(Lines("curve", pieces(timeline.worn & ~approximate)))
    marks.append(Lines("rough_curve", pieces(timeline.worn & approximate)))
    return marks


def _piece(view: View, level_mg: Floats, first: int, last: int, stride: int) -> Floats:
    """The curve over some epochs: from the edge of the first, through their knots, to the edge of the last."""
    knots = range(first + stride // 2, last, stride)
    rows = [first, *knots, last - 1]
    slots = view.first + np.array(rows) + 0.5
    slots[0] = view.first + first
    slots[-1] = view.first + last
    return np.column_stack([slots, level_mg[rows]])


def _approximate(report: Report, view: View) -> Mask:
    """The epochs in view that an older lidwatch measured."""
    approximate = np.zeros(len(view), dtype=bool)
    for day in report.days:
        for track in day.tracks.values():
            in_view = track.between(view.first, view.last)
            approximate[in_view.slot[in_view.lacks_later_measures] - view.first] = True
    return approximate


def _names_of_stretches(report: Report, view: View, kinds: Kinds) -> list[Caption]:
    """A name for each stretch with no curve to speak of. Only the long ones will have room."""
    named = {wording.LABELS[kind]: kinds[kind] for kind in ("asleep", *UNMEASURED)}
    named[wording.STILL_TO_COME] = view.within(to_come(report))
    captions = []
    for name, mask in named.items():
        for first, last in view.stretches(mask):
            captions.append(Caption((first + last) / 2, name, span=last - first))
    return captions
