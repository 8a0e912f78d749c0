"""A page to draw on, in points from its top left corner. Fixed places make drawing quick and the same everywhere."""

import io
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from inference.reporting import wording
from inference.reporting.report import NOT_A_DEVICE, Report

Format = Literal["png", "svg", "pdf"]
Box = tuple[float, float, float, float]  # left, top, right, bottom
Point = tuple[float, float]

WIDTH, HEIGHT = 842, 595  # A4, on its side
MARGIN = 36
INK, MUTED, RULE, WASH = "#1c2530", "#55616e", "#d5dae0", "#f1f3f5"
DOSE_RED, WARNING = "#d22630", "#8a3b00"
MAX_TITLE = 56

# A name in a script that the font lacks is drawn as boxes. The warning would put its letters in the log.
warnings.filterwarnings("ignore", "Glyph .* missing from")


@dataclass(frozen=True)
class Paint:
    fill: str
    edge: str = "none"
    hatch: str | None = None
    hatch_colour: str = "#98a2ad"


# Each differs from the rest in lightness, place or hatching too, so greyscale loses nothing.
PAINTS = {
    "grade_4": Paint("#0d4f2b"),
    "grade_3": Paint("#7cc47f"),
    "below_3": Paint("#b4c2d0"),
    "active": Paint("#f3d9e6", hatch="||||||", hatch_colour="#b0306f"),
    "walking": Paint("#3b7bbf"),
    "tremor": Paint("#e8a33d"),
    "asleep": Paint("#6f42a8"),
    "not_worn": Paint("white", RULE, "...."),
    "unreliable": Paint("#fdf0e6", RULE, "xxxx", "#b9744a"),
    "no_data": Paint("white", RULE, "////"),
}
ACTIVE_MARK = Paint(PAINTS["active"].hatch_colour)  # Where there is no room for hatching


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been loaded."""
        self.savefig(file := io.BytesIO(), format="png", dpi=100)
        return file.getvalue()


class Sheet:
    def __init__(self, report: Report, title: str) -> None:
        self.figure: Figure = _Figure(figsize=(WIDTH / 72, HEIGHT / 72), facecolor="white")
        self._points = Affine2D().scale(1 / WIDTH, -1 / HEIGHT).translate(0, 1) + self.figure.transFigure
        self._drawn = 0
        self._description = " ".join([report.model_notice, *report.warnings, *report.cannot_see, NOT_A_DEVICE])
        self._frame(report, "".join(c if c.isprintable() else " " for c in title))

    def text(self, x: float, y: float, text: str, size: float = 8.5, colour: str = INK, **style: Any) -> None:
        """Centred on `y`. A dollar sign is never mathematics."""
        style = {"va": "center_baseline", "parse_math": False, **style}
        self.figure.text(x, y, text, size=size, color=colour, **style, **self._next_layer())

    def boxes(self, boxes: Iterable[Box], paint: Paint) -> None:
        if corners := [[(a, b), (c, b), (c, d), (a, d)] for a, b, c, d in boxes]:
            self.shapes(corners, paint)

    def shapes(self, corners: Sequence[Sequence[Point]], paint: Paint) -> None:
        shapes = PolyCollection(corners, facecolors=paint.fill, edgecolors=paint.edge, linewidths=0.4)
        shapes.set(snap=False, **self._next_layer())
        if paint.hatch:
            shapes.set(hatch=paint.hatch, hatchcolor=paint.hatch_colour, hatch_linewidth=0.5)
        self.figure.add_artist(shapes)

    def lines(self, lines: Iterable[Sequence[Point]], colour: str = RULE, width: float = 0.5, **style: Any) -> None:
        self.figure.add_artist(
            LineCollection(list(lines), colors=colour, linewidths=width, **style, **self._next_layer())
        )

    def dots(self, points: Sequence[Point], colour: str, size: float = 8) -> None:
        x, y = [p[0] for p in points], [p[1] for p in points]
        dots = Line2D(x, y, linestyle="", marker="o", markersize=size, color=colour, markeredgecolor="white")
        dots.set(markeredgewidth=0.6, **self._next_layer())
        self.figure.add_artist(dots)

    def headline(self, figures: Sequence[tuple[str, str]]) -> None:
        """Large figures in a row under the title, each above what it is a figure of."""
        step = (WIDTH - 2 * MARGIN) / len(figures)
        for number, (figure, caption) in enumerate(figures):
            x = MARGIN + number * step
            self.lines([[(x, 76), (x, 110)]], width=1.5)
            self.text(x + 9, 86, figure, 16, weight="bold")
            self.text(x + 9, 104, caption, 8, MUTED)

    def save(self, format: Format) -> bytes:
        file = io.BytesIO()
        metadata: dict[Format, dict[str, Any]] = {
            "png": {"Description": self._description},
            "svg": {"Description": self._description, "Date": None},
            "pdf": {"Subject": self._description, "CreationDate": None},
        }
        options: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if format == "png" else {}
        self.figure.savefig(file, format=format, dpi=150, metadata=metadata[format], **options)
        return _without_css(file.getvalue()) if format == "svg" else file.getvalue()

    def _next_layer(self) -> dict[str, Any]:
        """What is drawn later lies on top."""
        self._drawn += 1
        return {"transform": self._points, "zorder": self._drawn}

    def _frame(self, report: Report, title: str) -> None:
        shown = title if len(title) <= MAX_TITLE else title[: MAX_TITLE - 1] + "…"
        self.text(MARGIN, 36, shown, 17, weight="bold")
        self.text(MARGIN, 56, wording.period_label(report), 9.5, MUTED)
        self.text(WIDTH - MARGIN, 36, "lidwatch", 11, PAINTS["grade_4"].fill, ha="right", weight="bold")
        self.text(WIDTH - MARGIN, 56, NOT_A_DEVICE, 8, MUTED, ha="right")
        step = (13, 11, 11, 9.5)[min(len(report.warnings), 3)]
        lines = [report.model_notice, *report.warnings, *report.cannot_see]
        self.boxes([(MARGIN, 524, WIDTH - MARGIN, 534 + step * len(lines))], Paint(WASH))
        for number, line in enumerate(lines):
            warning = line in report.warnings
            style = {"weight": "bold"} if warning or not number else {}
            self.text(
                MARGIN + 9,
                529 + step * (number + 0.5),
                line,
                7.5 if warning else 8.5,
                WARNING if warning else INK,
                **style,
            )


def _without_css(svg: bytes) -> bytes:
    """Inline styles as plain attributes, which a strict content security policy lets through."""

    def as_attributes(style: re.Match[bytes]) -> bytes:
        return b"".join(b' %s="%s"' % pair for pair in re.findall(rb"([a-z-]+): ([^;]+)", style[1]))

    svg = re.sub(rb"<style .*?</style>", b"", re.sub(rb' style="([^"<>]*)"', as_attributes, svg))
    return svg.replace(b"<svg ", b'<svg stroke-linejoin="round" ', 1)
