"""The top of a sheet: whom and when it is about, the answer, and the headline figures.

Words that are too long for their place are made smaller. Each function gives those that had to be cut even so.
"""

from collections.abc import Sequence

from inference.epoch import Site
from inference.reporting.report import NOT_A_DEVICE
from inference.reporting.wording import site_list
from server.charts import lettering
from server.charts.canvas import MARGIN, WIDTH, Box, Canvas
from server.charts.description import Headline
from server.charts.labels import Align
from server.charts.paints import INK, MUTED
from server.charts.wrapping import LINE_SPACING, fitted

RIGHT = WIDTH - MARGIN
TITLE_BOX = (MARGIN, 20, 600, 42)
IDENTIFIER_BOX = (610, 23, RIGHT, 39)
SUBTITLE_BOX = (MARGIN, 42, 570, 58)
ANSWER_LEAD_BOX = (MARGIN, 58, RIGHT, 74)
ANSWER_REST_BOX = (MARGIN, 73, RIGHT, 92)
HEADLINE_TOP = 96
HEADLINE_WIDTHS = (150, 118, 110, 176, 92, 124)  # Each is enough for its name and its longest figure.
FOOTING_SIZE = 7.3


def bands_in_brief(sites: Sequence[Site]) -> str:
    """The names of one or two bands, or the number of more."""
    if len(sites) < 3:
        return site_list(sites)
    return str(len(sites))


def write_in(
    canvas: Canvas, box: Box, words: str, size: float, colour: str = INK, *, ha: Align = "left", weight: str = "normal"
) -> list[str]:
    """Write some words halfway down a box, at `size` or as much smaller as they need."""
    left, top, right, bottom = box
    fit = fitted(words, right - left, bottom - top, size, weight)
    x = {"left": left, "center": (left + right) / 2, "right": right}[ha]
    step = LINE_SPACING * fit.size
    first_y = (top + bottom) / 2 - step * (len(fit.lines) - 1) / 2
    for number, line in enumerate(fit.lines):
        canvas.text(x, first_y + number * step, line, fit.size, colour, ha=ha, weight=weight)
    if fit.is_whole:
        return []
    return [words]


def draw_title(canvas: Canvas, title: str, subtitle: str, identifier: str) -> list[str]:
    """Draw what heads every page. A name that no font can print gives way to the patient's identifier."""
    title = lettering.without_controls(title)
    if identifier and lettering.families_for(title) is None:
        title = f"Patient {identifier}"
    were_cut = write_in(canvas, TITLE_BOX, title, 16, weight="bold")
    were_cut += write_in(canvas, SUBTITLE_BOX, subtitle, 9, MUTED)
    if identifier:
        were_cut += write_in(canvas, IDENTIFIER_BOX, f"ID {identifier}", 9, ha="right", weight="bold")
    canvas.text(RIGHT, 50, f"lidwatch. {NOT_A_DEVICE}", 7.5, MUTED, ha="right")
    return were_cut


def draw_page_number(canvas: Canvas, number: int, count: int) -> None:
    canvas.text(RIGHT, 18, f"page {number} of {count}", 8, ha="right")


def draw_answer(canvas: Canvas, sentences: Sequence[str]) -> list[str]:
    """Draw the answer. Its first sentence is bold, on a line of its own."""
    lead, *others = sentences
    were_cut = write_in(canvas, ANSWER_LEAD_BOX, lead, 11.5, weight="bold")
    were_cut += write_in(canvas, ANSWER_REST_BOX, " ".join(others), 9.5)
    return were_cut


def draw_headline(canvas: Canvas, figures: Sequence[Headline]) -> list[str]:
    """Draw large figures in a row, each with its name above it and its footing below."""
    were_cut = []
    top = HEADLINE_TOP
    x = MARGIN
    for (name, figure, footing), width in zip(figures, HEADLINE_WIDTHS, strict=True):
        left = x + 8
        right = x + width - 2
        canvas.lines([[(x, top), (x, top + 43)]], width=1.5)
        were_cut += write_in(canvas, (left, top, right, top + 10), name, 8.5, weight="bold")
        were_cut += write_in(canvas, (left, top + 11, right, top + 25), figure, 12, weight="bold")
        were_cut += _draw_footing(canvas, (left, top + 26.5, right, top + 44), footing)
        x += width
    return were_cut


def _draw_footing(canvas: Canvas, box: Box, footing: str) -> list[str]:
    """Draw a footing on one line, or on two if it is too long. It breaks at a semicolon if both parts fit."""
    left, top, right, bottom = box
    middle = (top + bottom) / 2
    first_line = (left, top, right, middle)
    second_line = (left, middle, right, bottom)

    def fits_a_line(words: str) -> bool:
        return FOOTING_SIZE * lettering.width_in_ems(words) <= right - left

    first, semicolon, rest = footing.rpartition("; ")
    places = [(box, footing)]
    if fits_a_line(footing):
        places = [(first_line, footing)]
    elif semicolon and fits_a_line(f"{first};") and fits_a_line(rest):
        places = [(first_line, f"{first};"), (second_line, rest)]
    were_cut = []
    for place, words in places:
        were_cut += write_in(canvas, place, words, FOOTING_SIZE, MUTED)
    return were_cut
