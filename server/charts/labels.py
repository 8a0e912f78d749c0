"""A sheet's words. matplotlib's layout costs more than the rest of a chart, so only PDF and notebooks use it."""

from functools import lru_cache
from typing import Any, Literal, NamedTuple
from xml.sax.saxutils import escape, quoteattr

from matplotlib.ft2font import LoadFlags
from PIL import Image

from server.charts import lettering

Align = Literal["left", "center", "right"]

POINTS_PER_INCH = 72
BASELINE_EMS = 0.38  # Below the middle of a line
PLATE = 1.5  # Points of white around the letters
SVG_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
SHARE_BEFORE = {"left": 0, "center": 0.5, "right": 1}  # How much of a label lies to the left of its place
SUBPIXELS = 64  # FreeType's units in a pixel


class Label(NamedTuple):
    """One line of text at its place on a page. `y` is the middle of the line."""

    x: float
    y: float
    text: str
    size: float
    colour: str
    align: Align
    weight: str
    plate: bool  # White behind it

    @property
    def families(self) -> tuple[str, ...]:
        """The fonts that have its letters."""
        return lettering.families_for(self.text) or (lettering.OWN_FAMILY,)

    @property
    def baseline(self) -> float:
        return self.y + BASELINE_EMS * self.size

    def style(self) -> dict[str, Any]:
        """The options with which matplotlib writes it."""
        plate = None
        if self.plate:
            plate = {"facecolor": "white", "edgecolor": "none", "pad": PLATE}
        return {
            "size": self.size,
            "color": self.colour,
            "weight": self.weight,
            "family": list(self.families),
            "ha": self.align,
            "va": "center_baseline",
            "parse_math": False,  # A dollar sign is never mathematics.
            "bbox": plate,
        }

    def svg(self) -> str:
        """The label as an SVG element."""
        plate = ""
        if self.plate:
            plate = ' stroke="white" stroke-width="5" paint-order="stroke"'
        families = ", ".join([*self.families, "sans-serif"])
        return (
            f'<text x="{self.x:.1f}" y="{self.baseline:.1f}" font-size="{self.size}" '
            f'fill="{self.colour}" font-weight="{self.weight}" text-anchor="{SVG_ANCHORS[self.align]}"{plate} '
            f"font-family={quoteattr(families)}>{escape(self.text)}</text>\n"
        )

    def stamp(self, image: Image.Image, dpi: int) -> None:
        """Write the label on a picture of its page."""
        if not self.text.strip():
            return
        ink, ascent = _ink(self.text, self.families, self.weight, self.size, dpi)
        scale = dpi / POINTS_PER_INCH
        left = round(self.x * scale - SHARE_BEFORE[self.align] * ink.width)
        top = round(self.baseline * scale) - ascent
        if self.plate:
            pad = round(PLATE * scale)
            image.paste("white", (left - pad, top - pad, left + ink.width + pad, top + ink.height + pad))
        image.paste(self.colour, (left, top), ink)


@lru_cache(512)
def _ink(text: str, families: tuple[str, ...], weight: str, size: float, dpi: int) -> tuple[Image.Image, int]:
    """The letters as a mask, and how many of its rows are above their line. Most words are on every day's chart."""
    font = lettering.font_of(families, weight)
    font.clear()
    font.set_size(size, dpi)
    font.set_text(text, flags=LoadFlags.NO_HINTING)  # As wide as in the PDF
    font.draw_glyphs_to_bitmap()
    mask = Image.fromarray(font.get_image().copy())
    _, height = font.get_width_height()
    ascent = (height - font.get_descent()) // SUBPIXELS + 1
    return mask, ascent
