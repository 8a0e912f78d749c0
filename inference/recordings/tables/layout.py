"""Finds a table in the first lines of a text file: its separator, its header, and what stands above it."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from inference.errors import InputError

MOST_COLUMNS = 512
MOST_TITLE_LINES = 500
SEPARATORS = "\t;,| "
NUMBER = re.compile(r"[-+\u2212]?(\d[\d.,\s]*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    separator: str
    names: list[str]  # With the row of units, if there is one
    first_row: int  # The line on which the data begins
    preamble: str


def cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    if line.count(separator) >= MOST_COLUMNS:
        raise InputError(f"it has over {MOST_COLUMNS} columns; keep only those that are needed")
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"), [])
        ]
    except csv.Error:
        return []


def find_header(
    lines: Sequence[str], is_header: Callable[[list[str]], bool], separators: str = SEPARATORS
) -> Layout | None:
    for number, line in enumerate(lines[:MOST_TITLE_LINES]):
        for separator in separators:
            if separator in line and is_header(names := cells(line, separator)):
                return Layout(separator, names, number + 1, "\n".join(lines[:number]))
    return None


def with_units(layout: Layout, lines: Sequence[str]) -> Layout:
    """Rows of words between the header and the first numbers describe the columns."""
    names, row = layout.names, layout.first_row
    while row < min(len(lines), layout.first_row + 4):
        below = cells(lines[row], layout.separator)
        if any(NUMBER.fullmatch(cell) for cell in below):
            break
        names = [f"{name} {below[column]}" if column < len(below) else name for column, name in enumerate(names)]
        row += 1
    return Layout(layout.separator, names, row, layout.preamble)


def with_row_names(layout: Layout, lines: Sequence[str]) -> Layout:
    """R numbers its rows in a first column that has no place in the header."""
    rows = [cells(line, layout.separator) for line in lines[layout.first_row :][:20]]
    firsts = [row[0].strip('"') for row in rows if len(row) == len(layout.names) + 1 and row[-1]]
    if len(firsts) == len(rows) > 1 and firsts in ([str(n + one) for n in range(len(rows))] for one in (0, 1)):
        return replace(layout, names=["", *layout.names])
    return layout


def find_headless(lines: Sequence[str]) -> Layout | None:
    """Rows of a time and then three numbers, or of three numbers alone, under no header."""
    for number, line in enumerate(lines[:MOST_TITLE_LINES]):
        for separator in SEPARATORS:
            row = cells(line, separator)
            names = ["x", "y", "z"] if len(row) == 3 else ["time", "x", "y", "z"]
            if (
                len(row) >= 3
                and row[0][:1] in "-+0123456789"
                and all(map(NUMBER.fullmatch, [*row[1:4], row[0] if len(row) == 3 else "0"]))
            ):
                above = cells(lines[number - 1], separator) if number else []
                if len(above) == len(row) and any(above):
                    numeric = [bool(NUMBER.fullmatch(cell)) for cell in above[:4]]
                    if sum(numeric) < len(numeric) - 1 or above[1:3] == ["1", "2"]:
                        return None  # It has a header, which we do not understand.
                    number -= 1  # A first row with one bad cell
                return Layout(separator, names + [""] * (len(row) - len(names)), number, "\n".join(lines[:number]))
    return None
