"""Draws a chart's description as SVG for a page. It fits any width, and needs no script.

Shapes stretch with the page, while letters, symbols and hatching keep their size. Words are chosen for each of a few
widths, and `chart.css` shows those that suit. To zoom, a script has only to widen and shift each row's `pan`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import assert_never

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike, NDArray

from server.charts import placing, svg_looks
from server.charts.description import (
    Areas,
    Bars,
    Captions,
    Chart,
    ChartRow,
    Curve,
    Detail,
    Dots,
    Element,
    Grid,
    Hints,
    Lines,
    TickLabels,
)
from server.charts.paints import PAINTS, PENS, SYMBOLS

# The least width of a row at each size, in ems of its letters. `chart.css` has the same limits, in rem.
WIDTHS_EMS = {"tiny": 12, "small": 24, "medium": 44, "wide": 72}
LINE_EMS = 1.25
UNITS = 28_800  # Across a row and down it. Paths are in whole units, which are ten to an epoch of a day.
EDGE_SHARE = 0.05  # The label of a scale's tick that is this near the top or the foot is moved into the row.


def rows_of(chart: Chart, name: str) -> list[Markup]:
    """An `svg` element for each row. `name` keeps their ids apart from those of the page's other charts."""
    widths_ems: dict[str, float] = dict(WIDTHS_EMS)
    if chart.zoom_span:
        widths_ems["zoomed"] = WIDTHS_EMS["small"] * (chart.axis.last - chart.axis.first) / chart.zoom_span
    ticks = {size: placing.ticks_that_fit(chart.axis, width) for size, width in widths_ems.items()}
    drawn = []
    for number, row in enumerate(chart.rows):
        drawn.append(_RowDrawing(chart, row, f"{name}-{number}", widths_ems, ticks).svg())
    return drawn


class _RowDrawing:
    """The drawing of one row."""

    def __init__(
        self,
        chart: Chart,
        row: ChartRow,
        name: str,
        widths_ems: dict[str, float],
        ticks: dict[str, list[placing.Placed]],
    ) -> None:
        self._axis = chart.axis
        self._row = row
        self._widths_ems = widths_ems
        self._ticks = ticks
        self._ids = (f"{name}-{number}" for number in count())

    def svg(self) -> Markup:
        height = f"{self._row.height * LINE_EMS:g}em"
        pan = f'<svg class="pan">{self._marks(self._row.marks)}</svg>'
        return Markup(f'<svg class="plot" width="100%" height="{height}" aria-hidden="true">{pan}{self._scale()}</svg>')

    def _marks(self, marks: Iterable[Element]) -> str:
        return "".join(self._mark(mark) for mark in marks)

    def _mark(self, mark: Element) -> str:
        match mark:
            case Bars():
                return self._filled(self._bars_path(mark), mark.paint, always_seen=mark.always_seen)
            case Lines():
                return _stroked(self._curves_path(mark.curves), mark.pen)
            case Areas():
                return self._filled(self._curves_path(mark.curves, down_to_foot=True), mark.paint)
            case Dots():
                return self._dots(mark)
            case Captions():
                return self._captions(mark)
            case Hints():
                return self._hints(mark)
            case Grid():
                return self._at_each_size(self._grid)
            case TickLabels():
                return self._at_each_size(lambda size: _texts(self._ticks[size], "50%"))
            case Detail():
                whole = f'<g class="whole">{self._marks(mark.whole)}</g>'
                return f"{whole}{_for_size('zoomed', self._marks(mark.zoomed))}"
            case _:
                assert_never(mark)

    def _x(self, times: ArrayLike) -> NDArray[np.int64]:
        return np.rint(UNITS * self._axis.share(times)).astype(np.int64)

    def _y(self, values: ArrayLike) -> NDArray[np.int64]:
        return np.rint(UNITS * (1 - self._row.scale.share(values))).astype(np.int64)

    def _y_percent(self, value: float) -> str:
        return _percent(1 - float(self._row.scale.share(value)))

    def _curves_path(self, curves: Sequence[Curve], *, down_to_foot: bool = False) -> str:
        """One path for them all. A busy day has hundreds, so their points are placed together."""
        if not curves:
            return ""
        times, values = np.concatenate(curves).T
        places = np.column_stack([self._x(times), self._y(values)]).tolist()
        parts = []
        first = 0
        for curve in curves:
            own = places[first : first + len(curve)]
            first += len(curve)
            parts.append("M" + " ".join(f"{x} {y}" for x, y in own))
            if down_to_foot:
                left, _ = own[0]
                parts.append(f"V{UNITS}H{left}z")
        return "".join(parts)

    def _bars_path(self, bars: Bars) -> str:
        if not len(bars.blocks):
            return ""
        starts, ends, lows, highs = np.reshape(bars.blocks, (-1, 4)).T
        left = self._x(starts)
        return _each_row("M%d %dH%dV%dH%dz", left, self._y(lows), self._x(ends), self._y(highs), left)

    def _filled(self, path: str, paint_name: str, *, always_seen: bool = False) -> str:
        if not path:
            return ""
        paint = PAINTS[paint_name]
        shape = _stretched(f'<path d="{path}" {svg_looks.filling(paint, always_seen=always_seen)}/>')
        if paint.hatch:
            shape += self._hatching(path, paint_name)
        return f'<g data-paint="{paint_name}">{shape}</g>'

    def _hatching(self, path: str, paint_name: str) -> str:
        """Hatching within a stretched shape would stretch too. So it covers the row, and is cut to the shape."""
        pattern_id = next(self._ids)
        clip_id = next(self._ids)
        return (
            f"{svg_looks.pattern(PAINTS[paint_name], pattern_id)}"
            f'<clipPath id="{clip_id}" clipPathUnits="objectBoundingBox">'
            f'<path d="{path}" transform="scale({1 / UNITS:.12f})"/></clipPath>'
            f'<rect width="100%" height="100%" fill="url(#{pattern_id})" clip-path="url(#{clip_id})"/>'
        )

    def _dots(self, dots: Dots) -> str:
        if not dots.points:
            return ""
        look = SYMBOLS[dots.symbol]
        symbol = svg_looks.symbol(replace(look, size=dots.size * look.size))
        each = []
        for time, value in dots.points:
            x = _percent(float(self._axis.share(time)))
            each.append(f'<svg x="{x}" y="{self._y_percent(value)}">{symbol}</svg>')
        return f'<g data-symbol="{dots.symbol}">{"".join(each)}</g>'

    def _captions(self, mark: Captions) -> str:
        y = self._y_percent(mark.value)

        def at_size(size: str) -> str:
            return _texts(placing.captions_that_fit(mark.captions, self._axis, self._widths_ems[size]), y)

        if mark.muted:
            return f'<g class="faint">{self._at_each_size(at_size)}</g>'
        return self._at_each_size(at_size)

    def _hints(self, mark: Hints) -> str:
        """A clear box over each stretch, with its words as a title, which a browser shows with no script."""
        each = []
        for hint in mark.hints:
            start, end = self._axis.share([hint.start, hint.end])
            place = f'x="{_percent(start)}" width="{_percent(end - start)}" height="100%"'
            each.append(f"<rect {place}><title>{escape(hint.text)}</title></rect>")
        boxes = f'<g class="hints">{"".join(each)}</g>'
        if self._row.link:
            return f'<a href="{escape(self._row.link)}" tabindex="-1">{boxes}</a>'
        return boxes

    def _grid(self, size: str) -> str:
        places = self._x([tick.at for tick in self._ticks[size]])
        return _stroked(_each_row(f"M%d 0V{UNITS}", places), "grid")

    def _at_each_size(self, drawn_at: Callable[[str], str]) -> str:
        drawings = {size: drawn_at(size) for size in self._widths_ems}
        return "".join(_for_size(size, drawing) for size, drawing in drawings.items() if drawing)

    def _scale(self) -> str:
        """The scale's labels. They lie within the row, to leave a phone's whole width to the chart."""
        labels = []
        for tick in self._row.scale.ticks:
            share = self._row.scale.share(tick.at)
            shift = "0"
            if share > 1 - EDGE_SHARE:
                shift = "0.6em"
            elif share < EDGE_SHARE:
                shift = "-0.6em"
            labels.append(f'<text x="2" y="{self._y_percent(tick.at)}" dy="{shift}">{escape(tick.label)}</text>')
        return f'<g class="faint">{"".join(labels)}</g>'


def _each_row(form: str, *columns: NDArray[np.int64]) -> str:
    """A form, filled in for each row of some columns. One call for them all is several times quicker."""
    table = np.column_stack(columns)
    return (form * len(table)) % tuple(table.ravel().tolist())


def _for_size(size: str, drawing: str) -> str:
    """What is shown at one size. It is no `g`, since Chromium lays out the words of a hidden one."""
    return f'<svg class="size {size}">{drawing}</svg>'


def _stretched(shape: str) -> str:
    return f'<svg viewBox="0 0 {UNITS} {UNITS}" preserveAspectRatio="none">{shape}</svg>'


def _stroked(path: str, pen_name: str) -> str:
    if not path:
        return ""
    return _stretched(f'<path data-pen="{pen_name}" d="{path}" {svg_looks.stroking(PENS[pen_name])}/>')


def _texts(labels: Iterable[placing.Placed], y: str) -> str:
    each = []
    for label in labels:
        place = f'x="{_percent(label.share)}" y="{y}" text-anchor="{label.anchor}"'
        each.append(f"<text {place}>{escape(label.text)}</text>")
    return "".join(each)


def _percent(share: float) -> str:
    return f"{100 * share:.3f}%"
