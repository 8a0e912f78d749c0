"""The scale of the movement curve, from stillness to severe chorea, with the volunteers' ranges beside it."""

import numpy as np
from numpy.typing import NDArray

from inference.interpreting.movement import VOLUNTEERS_MG
from inference.reporting.patterns import LEAST_LEVEL_MG
from server.charts.canvas import Box
from server.charts.paints import MUTED, Paint
from server.charts.sheet import Sheet

MOST_MG = 700
VOLUNTEERS = Paint("#e9eef6")
VOLUNTEERS_KEY = (
    "The curve is movement that is kept up, in thousandths of g on a log scale. "
    "Shaded: the middle half of 16 volunteers without Parkinson's, at the wrist (public data)."
)


def y_of(box: Box, level_mg: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each tenfold takes the same height."""
    share = np.log(np.clip(level_mg, LEAST_LEVEL_MG, MOST_MG) / LEAST_LEVEL_MG) / np.log(MOST_MG / LEAST_LEVEL_MG)
    return np.asarray(box[3] - 1 - (box[3] - box[1] - 2) * share)


def draw_axis(sheet: Sheet, box: Box, *, volunteers: bool) -> None:
    left, _, right, _ = box
    for name, ends in VOLUNTEERS_MG.items() if volunteers else ():
        low, high = y_of(box, np.array(ends, dtype=np.float64))
        sheet.boxes([(left - 76, high, right, low)], VOLUNTEERS)
        sheet.text(left - 73, (low + high) / 2 - 4, "Volunteers'", 6.8, MUTED)
        sheet.text(left - 73, (low + high) / 2 + 4, name, 6.8, MUTED)
    ticks = np.array([1.0, 10, 100, 500])
    sheet.lines(([(left, y), (right, y)] for y in y_of(box, ticks)[1:]), linestyles=[(0, (2, 4))])
    for tick, y in zip(ticks, y_of(box, ticks) - [3, 0, 0, -1], strict=True):
        sheet.text(left - 4, y, f"{tick:g}", 7, MUTED, ha="right")
