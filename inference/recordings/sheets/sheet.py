"""Reads a small table that someone typed into its headings and rows."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Self

from inference.errors import InputError
from inference.recordings.formats import foreign
from inference.recordings.formats.content import HEAD_BYTES
from inference.recordings.sheets.numbers import as_number
from inference.recordings.tables.columns import words
from inference.recordings.tables.layout import MOST_TITLE_LINES, cells
from inference.recordings.tables.text_lines import byte_chunks, line_chunks
from inference.recordings.times.written import split_moment

MOST_BYTES = 20 << 20
MOST_ROWS = 400_000  # Ten minutes of tapping at 500 Hz have 300,000.
SAMPLED_CELLS = 200  # Enough to tell what a column holds
_COMMENT = re.compile(r"#(?!(\d{1,3}|#{2,}|N/A|[A-Z/0]+[!?])$)")  # Not a row's number, or a spreadsheet's error

Warn = Callable[[str], None]
HeaderScore = Callable[[list[str]], int]  # How many known names a line has, and 0 if it cannot be the header


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    headings: list[str]  # As written
    rows: list[Row]
    separator: str
    titles: list[str]  # The lines above the header
    notes: list[str]  # For the user

    @cached_property
    def names(self) -> list[str]:
        """The headings in plain small words."""
        return [words(heading) for heading in self.headings]

    def sample(self, column: int) -> list[str]:
        """Its first cells that are not blank."""
        return self._samples[column]

    @cached_property
    def _samples(self) -> list[list[str]]:
        filled = (filter(None, (row.at(column) for row in self.rows)) for column in range(len(self.headings)))
        return [list(islice(cells, SAMPLED_CELLS)) for cells in filled]

    def named(self, column: int) -> str:
        return repr(self.headings[column][:40]) if self.headings[column] else f"number {column + 1}"

    def beyond(self, row: Row) -> list[str]:
        """The cells that lie past the last heading."""
        return list(filter(None, row.cells[len(self.headings) :]))

    def with_units(self) -> Self:
        """The first row, taken as part of the header."""
        headings = [f"{heading} {self.rows[0].at(column)}".strip() for column, heading in enumerate(self.headings)]
        return replace(self, headings=headings, rows=self.rows[1:])

    def refuse_split_numbers(self) -> None:
        for row in self.rows:
            if any(as_number(cell) is not None for cell in self.beyond(row)):
                raise InputError(
                    f"line {row.line} has more cells than the header; "
                    "name every column, and write decimals with a point or in quotes"
                )


def read_sheet(path: Path, score: HeaderScore, *, example: str, most_rows: int = MOST_ROWS) -> Sheet:
    try:
        lines, notes = _lines(path)
        if not (found := _header(lines, score)):
            raise InputError(
                f"no header with the needed columns was found; save it as CSV, with a first line like {example}"
            )
        number, separator = found
        headings, rows = cells(lines[number], separator), list[Row]()
        for row in _rows(lines, number + 1, separator, len(headings)):
            if row.cells != headings:  # Files that were joined repeat their header.
                rows.append(row)
            if len(rows) > most_rows:
                raise InputError(f"it has over {most_rows:,} rows; check that it is the right file, or shorten it")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    return Sheet(headings, rows, separator, lines[:number], notes)


def _lines(path: Path) -> tuple[list[str], list[str]]:
    data, notes = bytearray(), list[str]()
    for chunk in byte_chunks(path, notes.append):
        data += chunk
        if len(data) > MOST_BYTES:
            raise InputError(f"it is over {MOST_BYTES >> 20} MB; check that it is the right file")
    kind = foreign.kind_of(bytes(data[:HEAD_BYTES]))
    if kind:
        raise InputError(f"it is {kind}, and not a table of text; save the table as CSV, and give that file")
    text = b"".join(line_chunks(iter([bytes(data)]))).decode()
    try:
        data.decode()
    except UnicodeDecodeError:
        if 0 not in data[:400] and (word := re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)):  # UTF-16 has zeros.
            notes.append(
                f"it is not UTF-8, so it was read as Windows-1252, as in {word[0]!r}; "
                "if that is garbled, save it as CSV UTF-8"
            )
    return text.split("\n"), notes


def _header(lines: Sequence[str], score: HeaderScore) -> tuple[int, str] | None:
    """Its line and separator. A title can have a column's name in it, so the best line above the data is taken."""
    best, found = (0, 0), None
    for number, line in enumerate(lines[:MOST_TITLE_LINES]):
        for separator in [separator for separator in "\t;,|" if separator in line] or "\t":
            headings = list(filter(None, cells(line, separator)))
            numbers = best[1] > 1 and any(as_number(cell) is not None for cell in headings)
            if found and (numbers or any(":" in cell and split_moment(cell) for cell in headings)):
                return found
            if (merit := (score([words(heading[:200]) for heading in headings]), len(headings))) > best and merit[0]:
                best, found = merit, (number, separator)
    return found


def _rows(lines: Sequence[str], first: int, separator: str, width: int) -> Iterator[Row]:
    reader = csv.reader(
        (f"{line}\n" for line in lines[first:]), delimiter=separator, skipinitialspace=separator != "\t"
    )
    line = first + 1
    try:
        for record in reader:
            last = first + reader.line_num
            if last > line and _swallows_rows(record, separator, width):
                raise csv.Error
            if record and any(row := [cell.strip() for cell in record]) and not _COMMENT.match(row[0]):
                yield Row(line, row)
            line = last + 1
    except csv.Error:
        raise InputError(
            f'line {line} opens a quote (") that runs on over the rows below; close it or remove it'
        ) from None


def _swallows_rows(record: Sequence[str], separator: str, width: int) -> bool:
    """A note may run over several lines, but those do not look like rows."""
    for cell in record:
        for number, line in enumerate(lines := cell.split("\n")):
            parts = [part.strip() for part in line.split(separator)]
            if len(lines) > 1 and (number or len(parts) > 1):
                numbers = len(parts) > 1 and all(as_number(part) is not None for part in parts)
                if numbers or len(parts) >= max(width, 3) or any(map(split_moment, parts)):
                    return True
    return False
