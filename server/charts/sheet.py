"""A page to draw on, in points from its top left corner. Fixed places make drawing quick and the same everywhere."""

import io
import re
import textwrap
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from inference.epoch import Site
from inference.reporting import answer
from inference.reporting.report import NO_THERMOMETER, NOT_A_DEVICE, WHAT_GRADES_ARE, Report
from inference.reporting.wording import site_list
from server.charts import lettering
from server.charts.labels import Align, Label
from server.charts.paints import INK, MUTED, RULE, WARNING, WASH, Paint

Format = Literal["png", "svg", "pdf"]
Box = tuple[float, float, float, float]  # left, top, right, bottom
Point = tuple[float, float]

WIDTH, HEIGHT = 842, 595  # A4, on its side
MARGIN, DPI = 36, 150
TITLE_EMS = 29
ANSWER_TOP = 59
ANSWER_LEAD_SIZE = 11.5
ANSWER_REST_SIZE = 9.5
ANSWER_REST_HEIGHT = 19
BOLD_WIDTH = 1.08  # Of plain letters
LINE_SPACING = 1.15
HEADLINE_TOP = 96
HEADLINE_WIDTHS = (150, 118, 110, 176, 92, 124)  # Each is enough for its name and its longest figure.
NOTE_SIZE = 7.3
NOTE_STEP = 9.6
NOTE_LETTERS = 192
WIDE_NOTE_LETTERS = 170  # In bold, or with many figures
NOTE_STYLES = {"warning": (WARNING, "bold"), "model": (INK, "bold")}
FOOT = 580

# The warning would put a name's letters in the log.
warnings.filterwarnings("ignore", "Glyph .* missing from")


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been loaded."""
        self.savefig(file := io.BytesIO(), format="png", dpi=100)
        return file.getvalue()


def notes_for(report: Report, lead: Sequence[str] = (), cautions: Sequence[str] | None = None) -> list[tuple[str, str]]:
    """The lines at the foot of a sheet, each with its kind."""
    if cautions is None:
        cautions = [*answer.caveats_of(report), *report.warnings]
    notes = [(words, "lead") for words in lead]
    notes += [(report.model_notice, "model"), (report.model_basis, "plain")]
    notes += [(words, "warning") for words in cautions]
    notes += [(words, "plain") for words in (WHAT_GRADES_ARE, answer.HOW_COUNTED, *report.cannot_see)]
    if report.may_mistake_a_band_put_down:
        notes.append((NO_THERMOMETER, "plain"))
    lines = []
    for words, kind in notes:
        letters = WIDE_NOTE_LETTERS
        if kind == "plain":
            letters = NOTE_LETTERS
        lines += [(line, kind) for line in textwrap.wrap(words, letters, max_lines=3, placeholder=" …")]
    return lines


def bands_in_brief(sites: Sequence[Site]) -> str:
    """The names of one or two bands, or the number of more."""
    if len(sites) < 3:
        return site_list(sites)
    return str(len(sites))


def top_of(notes: Sequence[tuple[str, str]]) -> float:
    return FOOT - 9 - NOTE_STEP * len(notes)


def key_width(label: str) -> float:
    return 22 + 7.1 * lettering.width_in_ems(label)


def _footing_lines(footing: str, room: float) -> list[str]:
    """A headline's footing on one line, or on two if it is too long. It breaks at a semicolon if both parts fit."""
    letters = int(room / (7.3 * lettering.width_in_ems("n")))
    if len(footing) <= letters:
        return [footing]
    first, semicolon, rest = footing.rpartition("; ")
    if semicolon and max(len(first), len(rest)) <= letters:
        return [f"{first};", rest]
    return textwrap.wrap(footing, letters)


def _fitted(words: str, width: float, height: float) -> tuple[float, list[str]]:
    """The largest size at which some words fit a box, and their lines."""
    size = ANSWER_REST_SIZE
    while True:
        lines = textwrap.wrap(words, int(width / (size * lettering.width_in_ems("n"))))
        if LINE_SPACING * size * len(lines) <= height:
            return size, lines
        size -= 0.25


class Sheet:
    """One page, with its head and its notes. A chart draws the rest."""

    def __init__(self, report: Report, title: str, subtitle: str, notes: Sequence[tuple[str, str]]) -> None:
        self._labels: list[Label] = []
        self._figure: Figure = _Figure(figsize=(WIDTH / 72, HEIGHT / 72), facecolor="white")
        self._points = Affine2D().scale(1 / WIDTH, -1 / HEIGHT).translate(0, 1) + self._figure.transFigure
        self._drawn = 0
        self.headline_figures: Sequence[tuple[str, str, str]] = ()
        self._description = " ".join([report.model_notice, *report.warnings, *report.cannot_see, NOT_A_DEVICE])
        self._head(report, lettering.without_controls(title), subtitle)
        self._foot(notes)

    @property
    def figure(self) -> Figure:
        """With the words on top of all else."""
        for label in self._labels[len(self._figure.texts) :]:
            self._figure.text(label.x, label.y, label.text, **label.style(), **self._next_layer())
        return self._figure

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
        """Centred on `y`."""
        self._labels.append(Label(x, y, lettering.printable(text), size, colour, ha, weight, plate))

    def boxes(self, boxes: Iterable[Box], paint: Paint) -> None:
        if corners := [[(a, b), (c, b), (c, d), (a, d)] for a, b, c, d in boxes]:
            self.shapes(corners, paint)

    def shapes(self, corners: Sequence[Sequence[Point]], paint: Paint) -> None:
        """One path for them all, which is far quicker to write than one each."""
        points = np.array([point for shape in corners for point in (*shape, shape[0])], dtype=np.float64).round(2)
        ends = np.cumsum([len(shape) + 1 for shape in corners])
        codes = np.full(len(points), Path.LINETO)
        codes[0], codes[ends[:-1]], codes[ends - 1] = Path.MOVETO, Path.MOVETO, Path.CLOSEPOLY
        style = {"facecolor": paint.fill, "edgecolor": paint.edge, "linewidth": 0.4, **self._next_layer()}
        if paint.hatch:
            style |= {"hatch": paint.hatch, "hatchcolor": paint.hatch_colour, "hatch_linewidth": 0.5}
        self._figure.add_artist(PathPatch(Path(points, codes), snap=False, **style))

    def lines(self, lines: Iterable[Sequence[Point]], colour: str = RULE, width: float = 0.5, **style: Any) -> None:
        self._figure.add_artist(
            LineCollection(list(lines), colors=colour, linewidths=width, **style, **self._next_layer())
        )

    def dots(
        self, points: Sequence[Point], colour: str, size: float = 8, marker: str = "o", *, hollow: bool = False
    ) -> None:
        if not points:
            return
        x, y = [p[0] for p in points], [p[1] for p in points]
        dots = Line2D(x, y, linestyle="", marker=marker, markersize=size, color="white" if hollow else colour)
        dots.set(markeredgecolor=colour if hollow else "white", markeredgewidth=0.8, **self._next_layer())
        self._figure.add_artist(dots)

    def answer(self, sentences: Sequence[str]) -> None:
        """The words that head the sheet. The first sentence is bold, on a line of its own. Long ones are smaller."""
        lead, *others = sentences
        room = WIDTH - 2 * MARGIN
        size = min(ANSWER_LEAD_SIZE, room / (BOLD_WIDTH * lettering.width_in_ems(lead)))
        self.text(MARGIN, ANSWER_TOP + 7, lead, round(size, 1), weight="bold")
        size, lines = _fitted(" ".join(others), room, ANSWER_REST_HEIGHT)
        for number, line in enumerate(lines):
            self.text(MARGIN, ANSWER_TOP + 15 + LINE_SPACING * size * (number + 0.5), line, size)
        self._description = " ".join([*sentences, self._description])

    def headline(self, figures: Sequence[tuple[str, str, str]]) -> None:
        """Large figures in a row under the answer, each with what it is above it, and its footing below."""
        self.headline_figures = figures
        x = MARGIN
        for (name, figure, footing), width in zip(figures, HEADLINE_WIDTHS, strict=True):
            self.lines([[(x, HEADLINE_TOP), (x, HEADLINE_TOP + 43)]], width=1.5)
            self.text(x + 8, HEADLINE_TOP + 5, name, 8.5, weight="bold")
            self.text(x + 8, HEADLINE_TOP + 18, figure, 12, weight="bold")
            for number, line in enumerate(_footing_lines(footing, width - 10)):
                self.text(x + 8, HEADLINE_TOP + 31 + 8.5 * number, line, 7.3, MUTED)
            x += width

    def key(self, y: float, entries: Iterable[tuple[Paint, tuple[float, float], str]], x: float = MARGIN) -> float:
        """A row of marks, each filling its square from one share of its height to another. Gives where it ends."""
        for paint, (high, low), label in entries:
            self.boxes([(x, y - 5, x + 11, y + 5)], Paint(WASH))
            self.boxes([(x, y - 5 + 10 * high, x + 11, y - 5 + 10 * low)], paint)
            self.text(x + 14, y, label, 7.3)
            x += key_width(label)
        return x

    def save(self, format: Format) -> bytes:
        file, unset = io.BytesIO(), self._labels[len(self._figure.texts) :]
        if format == "pdf":
            self.figure.savefig(file, format="pdf", metadata={"Subject": self._description, "CreationDate": None})
        elif format == "svg":
            self._figure.savefig(file, format="svg", dpi=DPI, metadata={"Description": self._description, "Date": None})
            words = "".join(label.svg() for label in unset)
            return _without_css(file.getvalue()).replace(b"</svg>", f"{words}</svg>".encode())
        else:
            self._figure.set_dpi(DPI)
            pixels, size = FigureCanvasAgg(self._figure).print_to_buffer()  # type: ignore[no-untyped-call]
            image, about = Image.frombytes("RGB", size, pixels, "raw", "RGBX"), PngInfo()
            for label in unset:
                label.stamp(image, DPI)
            about.add_text("Description", self._description)
            image.save(file, "png", pnginfo=about, dpi=(DPI, DPI), compress_level=2)
        return file.getvalue()

    def _next_layer(self) -> dict[str, Any]:
        """What is drawn later lies on top."""
        self._drawn += 1
        return {"transform": self._points, "zorder": self._drawn}

    def _head(self, report: Report, title: str, subtitle: str) -> None:
        if report.identifier and lettering.families_for(title) is None:
            title = f"Patient {report.identifier}"
        while lettering.width_in_ems(title) > TITLE_EMS:
            title = title[:-2] + "…"
        self.text(MARGIN, 31, title, 16, weight="bold")
        self.text(MARGIN, 50, subtitle, 9, MUTED)
        if report.identifier:
            self.text(WIDTH - MARGIN, 31, f"ID {report.identifier}", 9, ha="right", weight="bold")
        self.text(WIDTH - MARGIN, 50, f"lidwatch. {NOT_A_DEVICE}", 7.5, MUTED, ha="right")

    def _foot(self, notes: Sequence[tuple[str, str]]) -> None:
        top = top_of(notes)
        self.boxes([(MARGIN, top, WIDTH - MARGIN, FOOT)], Paint(WASH))
        for number, (line, kind) in enumerate(notes):
            colour, weight = NOTE_STYLES.get(kind, (INK, "normal"))
            self.text(MARGIN + 8, top + 4.5 + NOTE_STEP * (number + 0.5), line, NOTE_SIZE, colour, weight=weight)


def _without_css(svg: bytes) -> bytes:
    """Inline styles as plain attributes, which a strict content security policy lets through."""

    def as_attributes(style: re.Match[bytes]) -> bytes:
        return b"".join(b' %s="%s"' % pair for pair in re.findall(rb"([a-z-]+): ([^;]+)", style[1]))

    svg = re.sub(rb"<style .*?</style>", b"", re.sub(rb' style="([^"<>]*)"', as_attributes, svg))
    return svg.replace(b"<svg ", b'<svg stroke-linejoin="round" ', 1)
