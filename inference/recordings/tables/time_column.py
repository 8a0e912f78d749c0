"""Chooses a table's time column, and reads it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from inference.errors import InputError
from inference.measuring.samples import US
from inference.recordings.tables import columns
from inference.recordings.tables.cell_values import as_number, moments_us, split_moments
from inference.recordings.tables.layout import Layout
from inference.recordings.times.written import AMBIGUOUS_DATE, DateOrder, orders_that_fit, read_date

FIRST_DATE_S, LAST_DATE_S = 315_532_800, 7_258_118_400  # 1980 and 2200. A smaller time is no date.
GUESSED_RATES_HZ = (2, 900)  # Under a factor of 1,000 apart, so that only one unit can fit
UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
DAY_US = 86_400 * US


@dataclass
class Clock:
    """A column of numbers, of dates with times, or of times of day beside an optional column of dates."""

    column: int
    name: str
    seconds_per_unit: float | None = None  # None for text
    date_column: int | None = None
    order: DateOrder = "dmy"
    dated: bool = False
    local: bool = False
    rising: float = 0  # The share of steps that go forward
    _last_us: float = -np.inf

    @property
    def text_columns(self) -> list[int]:
        return [] if self.seconds_per_unit else [c for c in (self.date_column, self.column) if c is not None]

    def parts(self, table: pl.DataFrame) -> pl.DataFrame:
        cells = table[str(self.column)]
        return split_moments(cells if self.date_column is None else table[str(self.date_column)] + " " + cells)

    def read_us(self, table: pl.DataFrame) -> NDArray[np.float64]:
        if self.seconds_per_unit:
            with np.errstate(over="ignore"):
                return np.asarray(table[str(self.column)].to_numpy() * (self.seconds_per_unit * US))
        wall_us, offset_us = moments_us(self.parts(table), self.order)
        if not self.dated and (known := np.isfinite(wall_us)).any():  # Times of day start again at midnight.
            wall_us = wall_us.copy()
            before = self._last_us if np.isfinite(self._last_us) else wall_us[known][0]
            wall_us[known] = np.unwrap(np.append(before, wall_us[known]), period=DAY_US)[1:]
            self._last_us = wall_us[known][-1]
        return wall_us if self.local or not self.dated else wall_us - offset_us


def find_clocks(layout: Layout, sample: pl.DataFrame, decimal_commas: bool) -> list[Clock]:
    """`sample` is the first rows, as text."""
    named = [column for column, name in enumerate(layout.names) if columns.is_time(name)]
    firsts = {column: next(iter(sample[str(column)].drop_nulls()), "") for column in named}
    date_column = next((c for c in named if re.search("(?i)dat[eu]", layout.names[c]) and _is_date(firsts[c])), None)
    clocks = []
    for column in named:
        numbers = sample.select(as_number(pl.col(str(column)), decimal_commas)).to_series().drop_nulls().drop_nans()
        clock = Clock(column, layout.names[column].strip())
        if column == date_column:
            continue
        if len(numbers) > len(sample) / 2:
            clocks += _numeric(clock, numbers.to_numpy())
        elif (parts := clock.parts(sample))["hour"].count() > len(sample) / 2:
            clock.date_column = None if parts["date"].count() else date_column
            clock.dated = bool(parts["date"].count()) or date_column is not None
            clock.local = clock.dated and not parts["offset"].count() and "utc" not in clock.name.lower()
            seconds = parts.select(pl.concat_str("second", "fraction", ignore_nulls=True)).to_series().to_numpy()
            clock.rising = float((seconds[1:] != seconds[:-1]).mean()) if len(seconds) > 1 else 1
            clocks.append(clock)
    return clocks


def _is_date(text: str) -> bool:
    return any(read_date(text, order) for order in ("dmy", "mdy"))


def _numeric(clock: Clock, values: NDArray[np.float64]) -> list[Clock]:
    steps, middle = np.diff(values[np.abs(values) < 1e20]), float(np.median(values))
    clock.rising = float((steps > 0).mean()) if len(steps) else 1
    step = float(np.median(np.abs(steps[steps != 0]))) * float((steps != 0).mean()) if steps.any() else 0
    as_date = [scale for scale in UNITS if FIRST_DATE_S <= middle * scale < LAST_DATE_S and step * scale <= 100]
    by_step = [scale for scale in UNITS if GUESSED_RATES_HZ[0] * step * scale <= 1 < GUESSED_RATES_HZ[1] * step * scale]
    clock.seconds_per_unit = columns.seconds_per_unit(clock.name) or next(iter(as_date + by_step), None)
    clock.dated = clock.seconds_per_unit in as_date and not _is_the_sensors(clock)
    return [clock] if clock.seconds_per_unit else []


def _is_the_sensors(clock: Clock) -> bool:
    """A sensor's own counter is steady, but counts from its boot or from a year of its own."""
    return bool(re.search(r"\bsensor\b", columns.words(clock.name)))


def choose(clocks: Sequence[Clock]) -> tuple[Clock | None, Clock | None]:
    """The clock that spaces the rows, and the one that dates them if that is another."""
    if not clocks:
        return None, None
    spacing = max(
        clocks, key=lambda c: (c.rising > 0.9, _is_the_sensors(c), c.dated, not c.local, bool(c.seconds_per_unit))
    )
    dating = max((clock for clock in clocks if clock.dated), key=lambda clock: not clock.local, default=None)
    return spacing, None if spacing.dated else dating


def stated_order(preamble: str) -> DateOrder | None:
    found = re.search(r"(?i)date format\W+([dm])", preamble)
    return None if not found else "dmy" if found[1].lower() == "d" else "mdy"


def settle_order(date_texts: Iterable[list[str]]) -> DateOrder:
    """From a day over 12, or from a midnight at which the date steps by one day. Reads no more than it must."""
    seen: list[str] = []
    for texts in date_texts:
        seen += [text for text in texts if text not in seen and _is_date(text)][:400]
        orders = orders_that_fit(seen)
        if len(orders) == 2 and len(seen) > 1:
            orders = [order for order in orders if _runs_on([read_date(text, order) for text in seen])] or orders
        if not orders:
            raise InputError("some dates are day first and some month first; write them all like 2026-06-01")
        if len(orders) == 1 and not (len(seen) == 1 and _symmetric(seen[0])):
            return orders[0]
    if len(orders_that_fit(seen)) == 2:
        raise InputError(f"the date {seen[0]!r} {AMBIGUOUS_DATE}")
    return "dmy"


def _symmetric(text: str) -> bool:
    """Like 06/06/2026, which says nothing of the dates that follow it."""
    return bool(re.match(r"0?(\d\d?)[-/]0?\1[-/]", text))


def _runs_on(days: Sequence[date | None]) -> bool:
    return all(one and other and other - one == timedelta(1) for one, other in pairwise(days))
