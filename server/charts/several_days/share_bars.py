"""Bars for the share of some time that each finding took: up for too much movement, and down for too little."""

from collections.abc import Iterable, Mapping

import numpy as np

from inference.reporting import wording
from server.charts.description import Bars, ChartRow, Dots, Element, Floats, KeyEntry, Lines

# Each from the middle outward. A finding's paint has its name.
UPWARD = {
    "dyskinesia": "Dyskinesia, grade 3 or more",
    "grade_2": wording.GRADE_2,
    "grade_1": "Grade 1, estimated",
    "active": wording.LABELS["active"],
}
DOWNWARD = {"still": wording.STILL, "tremor": "Tremor"}
LABELS = UPWARD | DOWNWARD
GAP = 0.06  # Of a bar's place, at each side
KEY = [
    *(KeyEntry.of_paint(name, label, low=0.45) for name, label in UPWARD.items()),
    *(KeyEntry.of_paint(name, label, high=0.45) for name, label in DOWNWARD.items()),
]

Shares = Mapping[str, Floats]  # By finding, for each step along an axis. NaN where too little was seen.


def bars_of(shares: Shares, *, least_dyskinesia: float, start: float = 0) -> list[Bars]:
    """Stacked bars, one to each unit of the axis. They begin at `start` from the middle, and a whole one is 1 high.

    Any dyskinesia at grade 3 or more is at least `least_dyskinesia` high, so that it can be seen.
    """
    heights = {name: np.nan_to_num(shares[name]) for name in LABELS}
    severe = heights["dyskinesia"]
    heights["dyskinesia"] = np.where(severe > 0, np.maximum(severe, least_dyskinesia), 0)
    upward = _stacked(heights, UPWARD, start, direction=1)
    downward = _stacked(heights, DOWNWARD, start, direction=-1)
    return [*upward, *downward]


def _stacked(heights: Shares, names: Iterable[str], start: float, *, direction: int) -> list[Bars]:
    stack = []
    inner = np.full_like(heights["dyskinesia"], start)
    for name in names:
        # Shares from different days can add up to more than the whole.
        outer = np.minimum(inner + heights[name], start + 1)
        blocks = []
        for step in np.flatnonzero(outer > inner).tolist():
            low, high = sorted([direction * inner[step], direction * outer[step]])
            blocks.append((step + GAP, step + 1 - GAP, low, high))
        stack.append(Bars(name, blocks))
        inner = outer
    return stack


def key_to(rows: Iterable[ChartRow], entries: Iterable[KeyEntry]) -> list[KeyEntry]:
    """The entries that some rows need, so that there is little to read. Dyskinesia is named even if there is none."""
    drawn = {"dyskinesia"}
    for row in rows:
        drawn.update(_look_of(mark) for mark in row.marks)
    return [entry for entry in entries if _look_of(entry.look) in drawn]


def _look_of(mark: Element) -> str:
    """The name of the paint, pen or symbol that a mark shows. It is empty if the mark shows none."""
    if isinstance(mark, Bars) and len(mark.blocks):
        return mark.paint
    if isinstance(mark, Lines) and mark.curves:
        return mark.pen
    if isinstance(mark, Dots) and mark.points:
        return mark.symbol
    return ""
