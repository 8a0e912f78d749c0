"""A sheet's words. matplotlib sets them for PNG and PDF. In SVG the browser does, which is far quicker."""

from typing import Any, Literal, NamedTuple
from xml.sax.saxutils import escape, quoteattr

from server.charts import lettering

Align = Literal["left", "center", "right"]
BASELINE_EMS = 0.38  # Below the middle of a line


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
        plate = {"facecolor": "white", "edgecolor": "none", "pad": 1.5} if self.plate else None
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
