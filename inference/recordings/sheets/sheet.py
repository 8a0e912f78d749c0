"""Small tables that people type: doses and labels."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from inference.errors import InputError
from inference.interpreting.day import dates_between
from inference.recordings.tables.columns import words
from inference.recordings.tables.layout import Layout, find_header
from inference.recordings.tables.text_lines import byte_chunks, line_chunks
from inference.recordings.tables.time_column import FIRST_DATE_S, LAST_DATE_S, UNITS
from inference.recordings.times.written import (
    AMBIGUOUS_DATE,
    DateOrder,
    clock_change,
    instants,
    orders_that_fit,
    read_date,
    split_moment,
)

MOST_BYTES = 20 << 20
Span = tuple[datetime, datetime]


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # By the column's name in plain small words

    def get(self, *names: str) -> str:
        return next((self.cells[name] for name in names if self.cells.get(name)), "")


def read_sheet(path: Path, is_header: Callable[[list[str]], bool], *, example: str) -> list[Row]:
    try:
        text = b""
        for chunk in line_chunks(byte_chunks(path)):
            if len(text := text + chunk) > MOST_BYTES:
                raise InputError(f"it is over {MOST_BYTES >> 20} MB; check that it is the right file")
        lines = text.decode().split("\n")
        layout = _find_layout(lines, is_header)
        if layout is None:
            raise InputError(
                f"no header with the needed columns was found; save it as CSV, with a first line like {example}"
            )
        names = [words(name) for name in layout.names]
        reader = csv.reader(io.StringIO("\n".join(lines[layout.first_row :])), delimiter=layout.separator)
        rows = [
            Row(layout.first_row + reader.line_num, dict(zip(names, map(str.strip, row), strict=False)))
            for row in reader
        ]
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    return [row for row in rows if any(row.cells.values()) and not next(iter(row.cells.values())).startswith("#")]


def _find_layout(lines: list[str], is_header: Callable[[list[str]], bool]) -> Layout | None:
    layout = find_header(lines, lambda names: is_header([words(name) for name in names]), separators="\t;,|")
    if layout is None:  # A single column has no separator.
        for number, line in enumerate(lines[:20]):
            if is_header([words(line)]):
                return Layout("\t", [line], number + 1, "")
    return layout


@dataclass(frozen=True)
class TypedTimes:
    """Reads typed times. What a text leaves open, the recording's dates may settle."""

    zone: ZoneInfo
    span: Span
    order: DateOrder | None = None

    def settled(self, texts: Iterable[str]) -> "TypedTimes":
        dates = [moment[0] for moment in map(split_moment, texts) if moment and moment[0]]
        orders = [self.order] if self.order else orders_that_fit(dates)
        if len(orders) == 2:
            orders = [order for order in orders if any(read_date(text, order) in self._days() for text in dates)]
        if len(orders) != 1:
            raise InputError(f"{dates[0]!r} {AMBIGUOUS_DATE}")
        return TypedTimes(self.zone, self.span, orders[0])

    def readings(self, text: str) -> list[datetime]:
        """Two in a repeated hour, and else one."""
        if re.fullmatch(r"\d{9,19}([.,]\d+)?", text):
            seconds = (float(text.replace(",", ".")) * scale for scale in UNITS)
            if unix := [datetime.fromtimestamp(s, UTC) for s in seconds if FIRST_DATE_S <= s < LAST_DATE_S]:
                return unix
        moment = split_moment(text)
        days = (
            self._days()
            if moment and not moment[0]
            else [read_date(moment[0], self.order or "dmy")]
            if moment
            else [None]
        )
        if not moment or None in days:
            raise InputError(f"{text[:60]!r} is not a time; write it like 2026-06-01 08:00")
        walls = [datetime.combine(day, moment[1]) for day in days if day]
        if len(walls) > 1:
            walls = [
                wall for wall in walls if any(self.span[0] <= t <= self.span[1] for t in instants(wall, self.zone))
            ]
            if len(walls) != 1:
                raise InputError(f"{text!r} has no date, and the recording covers several days; add the date")
        if not (found := instants(walls[0], self.zone)):
            raise clock_change(walls[0], self.zone, "correct it, or add its offset, such as +01:00")
        return found

    def one_of(
        self, found: Sequence[datetime], before: Sequence[datetime] = (), after: Sequence[datetime] = ()
    ) -> datetime:
        """In a repeated hour, a row that steps back from the one before is in the second pass."""
        if len(found) == 1 or (len(after) == 2 and after[0] < found[0]):
            return found[0]
        if len(before) == 2 and before[0] > found[0]:
            return found[1]
        raise clock_change(
            found[0].astimezone(self.zone).replace(tzinfo=None), self.zone, "add its offset, such as +01:00"
        )

    def covers(self, time: datetime) -> bool:
        return time.astimezone(self.zone).date() in self._days()

    def _days(self) -> list[date]:
        return dates_between(
            *(time.astimezone(self.zone).date() for time in (self.span[0], self.span[1] - timedelta(seconds=1)))
        )
