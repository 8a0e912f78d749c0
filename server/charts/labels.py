"""A sheet's words. matplotlib's layout costs more than the rest of a chart, so only PDF and notebooks use it."""

from functools import lru_cache
from typing import Any, Literal, NamedTuple
from xml.sax.saxutils import escape, quoteattr

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ft2font import LoadFlags
from PIL import Image

from server.charts import lettering

Align = Literal["left", "center", "right"]
BASELINE_EMS = 0.38  # Below the middle of a line
PLATE = 1.5  # Points of white around the letters


class Label(NamedTuple):
    x: float
    y: float
    text: str
    size: float
    colour: str
    align: Align
    weight: str
    plate: bool  # White behind it

    @property
    def families(self) -> list[str]:
        return [*(lettering.families_for(self.text) or ()), "sans-serif"]

    def style(self) -> dict[str, Any]:
        """A dollar sign is never mathematics."""
        plate = {"facecolor": "white", "edgecolor": "none", "pad": PLATE} if self.plate else None
        font = {"size": self.size, "color": self.colour, "weight": self.weight, "family": self.families[:-1]}
        return font | {"ha": self.align, "va": "center_baseline", "parse_math": False, "bbox": plate}

    def svg(self) -> str:
        anchor = {"left": "start", "center": "middle", "right": "end"}[self.align]
        plate = ' stroke="white" stroke-width="5" paint-order="stroke"' if self.plate else ""
        return (
            f'<text x="{self.x:.1f}" y="{self.y + BASELINE_EMS * self.size:.1f}" font-size="{self.size}" '
            f'fill="{self.colour}" font-weight="{self.weight}" text-anchor="{anchor}"{plate} '
            f"font-family={quoteattr(', '.join(self.families))}>{escape(self.text)}</text>\n"
        )

    def stamp(self, image: Image.Image, dpi: int) -> None:
        if not self.text.strip():
            return
        ink, ascent = _ink(self.text, tuple(self.families[:-1]), self.weight, self.size, dpi)
        scale, before = dpi / 72, {"left": 0, "center": 0.5, "right": 1}[self.align]
        left = round(self.x * scale - before * ink.width)
        top = round((self.y + BASELINE_EMS * self.size) * scale) - ascent
        if self.plate:
            pad = round(PLATE * scale)
            image.paste("white", (left - pad, top - pad, left + ink.width + pad, top + ink.height + pad))
        image.paste(self.colour, (left, top), ink)


@lru_cache(512)
def _ink(text: str, families: tuple[str, ...], weight: str, size: float, dpi: int) -> tuple[Image.Image, int]:
    """The letters as a mask, and how many of its rows are above their line. Most words are on every day's chart."""
    font = get_font([findfont(FontProperties(family=[family], weight=weight)) for family in families])
    font.clear()
    font.set_size(size, dpi)
    font.set_text(text, flags=LoadFlags.NO_HINTING)  # As wide as in the PDF
    font.draw_glyphs_to_bitmap()
    return Image.fromarray(font.get_image().copy()), (font.get_width_height()[1] - font.get_descent()) // 64 + 1
