"""The scale of the movement curve, from stillness to severe chorea, with the volunteers' ranges behind it."""

from inference.interpreting.movement import VOLUNTEERS_MG
from inference.reporting.patterns import LEAST_LEVEL_MG
from server.charts.description import Axis, Bars, KeyEntry, Lines, Scale, Tick

MOST_MG = 800
SCALE = Scale(LEAST_LEVEL_MG, MOST_MG, [Tick(level, f"{level}") for level in (10, 100, 500)], logarithmic=True)
VOLUNTEERS_KEY = KeyEntry.of_paint("volunteers", "Volunteers at rest, and in hand work")
EXPLAINED = (
    "The curve is movement that is kept up, in thousandths of g on a log scale. "
    "Shaded: the middle half of 16 volunteers without Parkinson's, at rest and in hand work (wrist, public data)."
)


def volunteers(axis: Axis) -> Bars:
    return Bars("volunteers", [(axis.first, axis.last, low, high) for low, high in VOLUNTEERS_MG.values()])


def tick_lines(axis: Axis) -> Lines:
    return Lines("scale", [[(axis.first, tick.at), (axis.last, tick.at)] for tick in SCALE.ticks])
