"""A study's tables as CSV that R, pandas and Excel all open rightly, and back again."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from inference.reporting.csv_text import csv_lines, original_text
from lidwatch.studies.columns import Table
from lidwatch.studies.findings import Row
from lidwatch.studies.results.epochs import schema_of
from lidwatch.studies.results.gathered import Gathered

_LOGICAL = {True: "TRUE", False: "FALSE"}  # The one spelling that all three know


def write_table(table: Table, gathered: Gathered, path: Path) -> None:
    """Write a table as UTF-8. Excel needs a mark to know that, and R may trip on one, so ASCII goes without."""
    encoding = "utf-8-sig"
    if all(line.isascii() for line in _lines(table, gathered)):
        encoding = "utf-8"
    with path.open("w", encoding=encoding, newline="") as file:
        file.writelines(_lines(table, gathered))


def read_table(table: Table, path: Path) -> dict[str, list[Any]]:
    """A table that `write_table` wrote, as typed columns."""
    return _parsed(table, path.read_bytes())


def typed_columns(table: Table, gathered: Gathered) -> dict[str, list[Any]]:
    """What `read_table` would give, if the table were written."""
    return _parsed(table, "".join(_lines(table, gathered)).encode())


def _parsed(table: Table, content: bytes) -> dict[str, list[Any]]:
    columns = pl.read_csv(content, schema=schema_of(table)).to_dict(as_series=False)
    for column in table.columns:
        if column.kind == "text":
            columns[column.name] = [cell and original_text(cell) for cell in columns[column.name]]
    return columns


def _lines(table: Table, gathered: Gathered) -> Iterator[str]:
    return csv_lines(table.names, map(_with_logicals_spelled, gathered.rows(table)))


def _with_logicals_spelled(row: Row) -> Row:
    spelled = {name: _LOGICAL[cell] for name, cell in row.items() if isinstance(cell, bool)}
    return row | spelled
