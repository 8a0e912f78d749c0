"""A chart in times and values: rows of marks along one axis. It knows nothing of pixels or points.

`screen` draws a description in a page, and `paper` on a sheet. A time is in the axis's unit, such as a slot or an hour.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


class Tick(NamedTuple):
    """A named place on an axis or a scale."""

    at: float
    label: str


@dataclass(frozen=True)
class Axis:
    """The times that a chart spans. A drawing takes the finest set of ticks that it has room for."""

    first: float
    last: float
    tick_sets: Sequence[Sequence[Tick]]  # From the coarsest to the finest

    def share(self, times: ArrayLike) -> Floats:
        """How far along each time lies, from 0 to 1."""
        shares = (np.asarray(times, dtype=np.float64) - self.first) / (self.last - self.first)
        return np.asarray(np.clip(shares, 0, 1))


@dataclass(frozen=True)
class Scale:
    """The values that a row spans, from its foot to its top."""

    foot: float = 0
    top: float = 1
    ticks: Sequence[Tick] = ()
    logarithmic: bool = False

    def share(self, values: ArrayLike) -> Floats:
        """How high each value lies, from 0 to 1."""
        within = np.clip(np.asarray(values, dtype=np.float64), min(self.foot, self.top), max(self.foot, self.top))
        if self.logarithmic:
            return np.asarray(np.log(within / self.foot) / np.log(self.top / self.foot))
        return np.asarray((within - self.foot) / (self.top - self.foot))


@dataclass(frozen=True)
class Bars:
    """Blocks of one paint. Each is a start, an end, a low value and a high value."""

    paint: str
    blocks: Sequence[tuple[float, float, float, float]] | Floats
    always_seen: bool = False  # However short a block is, it is drawn wide enough to see.


Curve = Sequence[tuple[float, float]] | Floats  # Points, each a time and a value


@dataclass(frozen=True)
class Lines:
    """Curves that one pen draws."""

    pen: str
    curves: Sequence[Curve]


@dataclass(frozen=True)
class Areas:
    """What lies under some curves, down to the row's foot."""

    paint: str
    curves: Sequence[Curve]


@dataclass(frozen=True)
class Dots:
    """Points that one symbol marks."""

    symbol: str
    points: Sequence[tuple[float, float]]
    size: float = 1  # As a share of the symbol's own


class Caption(NamedTuple):
    """Words that are centred on a time. With a `span`, they are shown only if they fit in that much of the axis."""

    at: float
    text: str
    span: float | None = None


@dataclass(frozen=True)
class Captions:
    """Words on one line, the most important first. Those that would run into earlier ones are left out."""

    value: float
    captions: Sequence[Caption]
    muted: bool = False  # They name the background that they lie on.


class Hint(NamedTuple):
    """What a stretch of a row holds, in words."""

    start: float
    end: float
    text: str


@dataclass(frozen=True)
class Hints:
    """Words that a page shows to someone who points at a stretch. Pressing one follows the row's link."""

    hints: Sequence[Hint]


@dataclass(frozen=True)
class Grid:
    """An upright line at each of the axis's ticks."""


@dataclass(frozen=True)
class TickLabels:
    """The words of the axis's ticks."""


@dataclass(frozen=True)
class Detail:
    """Marks that give way to finer ones when the chart is zoomed."""

    whole: Sequence["Element"]
    zoomed: Sequence["Element"]


Element = Bars | Lines | Areas | Dots | Captions | Hints | Grid | TickLabels | Detail


@dataclass(frozen=True)
class ChartRow:
    """One named row of a chart. Its later marks lie on top of its earlier ones."""

    name: str
    height: float  # In lines of text
    marks: Sequence[Element]
    scale: Scale = Scale()
    grows: bool = False  # On a sheet, it takes the room that the other rows leave.
    link: str = ""  # In a page, its name leads here.


AXIS_ROW = ChartRow("", 1.3, [TickLabels()])


class KeyEntry(NamedTuple):
    """What a paint, a pen or a symbol means."""

    look: Bars | Lines | Dots
    label: str

    @classmethod
    def of_paint(cls, paint: str, label: str, low: float = 0, high: float = 1) -> "KeyEntry":
        return cls(Bars(paint, [(0, 1, low, high)]), label)

    @classmethod
    def of_pen(cls, pen: str, label: str) -> "KeyEntry":
        return cls(Lines(pen, [[(0, 0.5), (1, 0.5)]]), label)

    @classmethod
    def of_symbol(cls, symbol: str, label: str) -> "KeyEntry":
        return cls(Dots(symbol, [(0.5, 0.5)]), label)

    @property
    def sample(self) -> "Chart":
        """Its square, as a chart."""
        marks: list[Element] = [self.look]
        if isinstance(self.look, Bars):
            marks.insert(0, Bars("wash", [(0, 1, 0, 1)]))
        return Chart(Axis(0, 1, ()), [ChartRow("", 1, marks)])


@dataclass(frozen=True)
class Chart:
    """Rows, from the top down, along one axis."""

    axis: Axis
    rows: Sequence[ChartRow]
    key: Sequence[KeyEntry] = ()
    zoom_span: float | None = None  # How much of the axis a zoomed page shows, if it can be zoomed


class Headline(NamedTuple):
    """One of the large figures over a chart, with what it is and the small words under it."""

    name: str
    figure: str
    footing: str
