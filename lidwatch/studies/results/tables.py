"""A study's tables as CSV that R, pandas and Excel all open rightly."""

from collections.abc import Iterator
from pathlib import Path

from inference.reporting.csv_text import csv_lines
from lidwatch.studies.columns import Table
from lidwatch.studies.findings import Row
from lidwatch.studies.results.gathered import Gathered

_LOGICAL = {True: "TRUE", False: "FALSE"}  # The one spelling that all three know


def write_table(table: Table, gathered: Gathered, path: Path) -> None:
    """Write a table as UTF-8. Excel needs a mark to know that, and R may trip on one, so ASCII goes without."""
    encoding = "utf-8-sig"
    if all(line.isascii() for line in lines_of(table, gathered)):
        encoding = "utf-8"
    with path.open("w", encoding=encoding, newline="") as file:
        file.writelines(lines_of(table, gathered))


def lines_of(table: Table, gathered: Gathered) -> Iterator[str]:
    return csv_lines(table.names, map(_with_logicals_spelled, gathered.rows(table)))


def _with_logicals_spelled(row: Row) -> Row:
    spelled = {name: _LOGICAL[cell] for name, cell in row.items() if isinstance(cell, bool)}
    return row | spelled
