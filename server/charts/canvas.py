"""Something to draw on, in points from its top left corner. Fixed places make drawing quick and the same everywhere."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from server.charts import lettering
from server.charts.labels import Align, Label
from server.charts.paints import INK, RULE, Paint

Box = tuple[float, float, float, float]  # left, top, right, bottom
Point = tuple[float, float]

# A4, on its side
WIDTH = 842
HEIGHT = 595
MARGIN = 36


class Stroke(NamedTuple):
    """Something that was drawn. A matplotlib artist can be in only one figure, so each figure makes its own."""

    make_artist: Callable[[], Artist]
    moved_down: float = 0


class Canvas:
    """A page, or a strip of one as wide as the page. What is drawn later lies on top, and words lie on top of all."""

    def __init__(self, height: float = HEIGHT) -> None:
        self.height = height
        self.strokes: list[Stroke] = []
        self.labels: list[Label] = []

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 8.5,
        colour: str = INK,
        *,
        ha: Align = "left",
        weight: str = "normal",
        plate: bool = False,
    ) -> None:
        """Write one line, centred on `y`."""
        self.labels.append(Label(x, y, lettering.printable(text), size, colour, ha, weight, plate))

    def boxes(self, boxes: Iterable[Box], paint: Paint) -> None:
        corners = [[(left, top), (right, top), (right, bottom), (left, bottom)] for left, top, right, bottom in boxes]
        self.shapes(corners, paint)

    def shapes(self, corners: Sequence[Sequence[Point]], paint: Paint) -> None:
        """Fill polygons, each given by its corners."""
        if not corners:
            return
        style: dict[str, Any] = {"facecolor": paint.fill, "edgecolor": paint.edge, "linewidth": 0.4}
        if paint.hatch:
            style |= {"hatch": paint.hatch, "hatchcolor": paint.hatch_colour, "hatch_linewidth": 0.5}
        if paint.hatch and paint.edge == "none":
            style |= {"edgecolor": paint.fill, "linewidth": 0}  # In a PDF, hatching is as clear as its shape's edge.
        self.strokes.append(Stroke(partial(PathPatch, _one_path(corners), snap=False, **style)))

    def lines(self, lines: Iterable[Sequence[Point]], colour: str = RULE, width: float = 0.5, **style: Any) -> None:
        """Draw lines, each through its points. `style` is that of a matplotlib `LineCollection`."""
        self.strokes.append(Stroke(partial(LineCollection, list(lines), colors=colour, linewidths=width, **style)))

    def dots(
        self, points: Sequence[Point], colour: str, size: float = 8, marker: str = "o", *, hollow: bool = False
    ) -> None:
        """Put one of matplotlib's markers at each point."""
        if not points:
            return
        style: dict[str, Any] = {"color": colour, "markeredgecolor": "white"}
        if hollow:
            style = {"color": "white", "markeredgecolor": colour}
        style |= {"linestyle": "", "marker": marker, "markersize": size, "markeredgewidth": 0.8}
        x, y = zip(*points, strict=True)
        self.strokes.append(Stroke(partial(Line2D, x, y, **style)))

    def paste(self, other: "Canvas", top: float) -> None:
        """Draw all that is on another canvas, with its top edge at `top`."""
        for stroke in other.strokes:
            self.strokes.append(Stroke(stroke.make_artist, stroke.moved_down + top))
        for label in other.labels:
            self.labels.append(label._replace(y=label.y + top))


def _one_path(polygons: Sequence[Sequence[Point]]) -> Path:
    """One path for them all, which is far quicker to write than one each."""
    points: list[Point] = []
    codes = []
    for corners in polygons:
        points += [*corners, corners[0]]
        codes.append(Path.MOVETO)
        codes += [Path.LINETO] * (len(corners) - 1)
        codes.append(Path.CLOSEPOLY)
    return Path(np.array(points, dtype=np.float64).round(2), codes)
