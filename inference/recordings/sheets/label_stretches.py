"""Finds which stretch of its recording each label is of, under the names that people give those columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from inference.errors import InputError
from inference.recordings.sheets.numbers import Numbers, as_number, plain
from inference.recordings.sheets.sheet import Row, Sheet
from inference.recordings.sheets.typed_times import UNIX, parts_of, zone_in
from inference.recordings.times.written import orders_that_fit, read_date

_EDGES = {
    "start": r"start(s|ed)?|begin(s|ning)?|from|onset|t 0",
    "end": r"end(s|ed)?|stop|finish|to|until|offset",
    "duration": r"duration|length|dur",
}
_SECONDS = {"s|secs?|seconds?|mm ss": 1.0, "ms|msec|milliseconds?": 1e-3, "mins?|minutes?": 60.0, "h|hours?": 3600.0}
_FILLER = re.compile(
    r"\b(t(?! 0)|time|timestamp|at|in|segment|local|utc|gmt|hh mm( ss)?)\b|(?<=start)time|(?<=end)time"
)
_MINUTES_AND_SECONDS = re.compile(r"\d+(:[0-5]\d){1,2}([.,]\d+)?")


def seconds_in(text: str, numbers: Numbers) -> float | None:
    """A number, or minutes:seconds or hours:minutes:seconds."""
    if _MINUTES_AND_SECONDS.fullmatch(text):
        return float(sum(float(part) * 60**place for place, part in enumerate(text.replace(",", ".").split(":")[::-1])))
    return numbers.read(text)


@dataclass(frozen=True)
class Edge:
    name: str  # start, end or duration
    column: int
    unit_s: float | None  # None for clock times


class Stretches:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self.notes = sheet, list[str]()
        self.edges = list(self._edges())
        kinds = [(edge.name, edge.unit_s is None) for edge in self.edges]
        for edge, kind in zip(self.edges, kinds, strict=True):
            if kinds.count(kind) > 1:
                raise InputError(f"{sheet.named(edge.column)} and another column both give the {edge.name}; keep one")
        clocks = [edge.column for edge in self.edges if edge.unit_s is None]
        self._date = next((c for c, name in enumerate(sheet.names) if name in ("date", "day") and clocks), None)
        self.used = {edge.column for edge in self.edges} | ({self._date} if self._date is not None else set())
        texts = (self._dated(row, column) for row in sheet.rows for column in clocks)
        self._orders = orders_that_fit(moment[0] for moment in map(parts_of, texts) if moment)
        if not self._orders:
            raise InputError("some dates are day first and some month first; write them all like 2026-06-01")

    def clock_times(self, row: Row) -> dict[str, str]:
        """By `start` and `end`, with the date in the order that the whole file shows."""
        found = {"start": "", "end": ""}
        for edge in self.edges:
            if edge.unit_s is None and (text := self._dated(row, edge.column)):
                moment, zone = parts_of(text), zone_in(self._sheet.headings[edge.column])
                if moment and len(self._orders) == 1 and (day := read_date(moment[0], self._orders[0])):
                    text = text.upper().replace(moment[0], day.isoformat(), 1)
                found[edge.name] = f"{text} {zone}" if zone and moment and not moment[1].tzinfo else text
        return found

    def seconds(self, row: Row, name: str, numbers: Numbers) -> float | None:
        """The `start` or the `end`, from the first sample."""
        edge = next((edge for edge in self.edges if edge.name == name and edge.unit_s), None)
        if edge and edge.unit_s and (text := row.at(edge.column)):
            if (value := seconds_in(plain(text), numbers)) is None or (":" in text and edge.unit_s > 60):
                raise InputError(f"{self._sheet.headings[edge.column]} is {text[:40]!r}; write a number")
            return value * (1 if ":" in text else edge.unit_s)
        if name == "end" and (duration_s := self.seconds(row, "duration", numbers)) is not None:
            if (start_s := self.seconds(row, "start", numbers)) is None:
                raise InputError("it has a duration and no start in seconds; give it start_s, or an end")
            return start_s + duration_s
        return None

    def _dated(self, row: Row, column: int) -> str:
        text, moment = row.at(column), parts_of(row.at(column))
        if moment and not moment[0] and self._date is not None:
            if not row.at(self._date):
                raise InputError(f"line {row.line} has no date; fill it in")
            return f"{row.at(self._date)} {text}"
        return text

    def _edges(self) -> Iterator[Edge]:
        sheet, named = self._sheet, []
        for column, name in enumerate(sheet.names):
            for kind, pattern in _EDGES.items():
                stem = " ".join(_FILLER.sub("", name).split())
                if found := re.fullmatch(rf"(?:{pattern})(?: (?P<unit>{'|'.join(_SECONDS)}))?", stem):
                    unit_s = next((s for unit, s in _SECONDS.items() if re.fullmatch(unit, found["unit"] or "")), None)
                    named += [Edge(kind, column, unit_s)] * bool(sheet.sample(column))
        if sorted(edge.name for edge in named if edge.name != "duration") != ["end", "start"]:
            named = [edge for edge in named if sheet.names[edge.column] != "onset"]  # It may be the disease's.
        names = {edge.name for edge in named}
        # A duration with no start is the recording's, and an offset beside an end is not the end.
        named = [edge for edge in named if edge.name != "duration" or names == {"start", "duration"}]
        if sum(edge.name == "end" for edge in named) > 1 or "start" not in names:
            named = [edge for edge in named if "offset" not in sheet.names[edge.column]]
        bare = [edge for edge in named if edge.unit_s is None]
        counted = self._are_seconds([edge.column for edge in bare if edge.name != "duration"])
        for edge in named:
            if edge in bare and (counted or edge.name == "duration"):
                self.notes.append(
                    f"the column {sheet.named(edge.column)} has no unit, and was read as seconds; call it {edge.name}_s"
                )
                yield Edge(edge.name, edge.column, 1.0)
            else:
                yield edge

    def _are_seconds(self, columns: list[int]) -> bool:
        """Whether columns with no unit count seconds, and are not clock times."""
        sheet = self._sheet
        cells = [cell for column in columns for row in sheet.rows if (cell := row.at(column))]
        clocks = all(parts_of(cell) or UNIX.fullmatch(cell) for cell in cells)
        if not clocks and all(as_number(cell) is not None for cell in cells):
            return True
        if clocks and any(re.fullmatch(r"[\d.]{1,6}|\d\d?:\d\d(:\d\d)?", cell) for cell in cells):
            for column in columns:
                if sheet.names[column] not in ("start", "end"):
                    self.notes.append(
                        f"the column {sheet.named(column)} was read as times of day; "
                        "for times from the first sample, use start_s and end_s"
                    )
        return False
