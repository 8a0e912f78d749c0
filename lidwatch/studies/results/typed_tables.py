"""A study's tables as typed columns, for the library."""

from pathlib import Path
from typing import Any

import polars as pl

from inference.reporting.csv_text import original_text
from lidwatch.studies.columns import Table
from lidwatch.studies.results.epochs import schema_of
from lidwatch.studies.results.gathered import Gathered
from lidwatch.studies.results.tables import lines_of


def read_table(table: Table, path: Path) -> dict[str, list[Any]]:
    """A table that `write_table` wrote, as typed columns."""
    return _parsed(table, path.read_bytes())


def typed_columns(table: Table, gathered: Gathered) -> dict[str, list[Any]]:
    """What `read_table` would give, if the table were written."""
    return _parsed(table, "".join(lines_of(table, gathered)).encode())


def _parsed(table: Table, content: bytes) -> dict[str, list[Any]]:
    columns = pl.read_csv(content, schema=schema_of(table)).to_dict(as_series=False)
    for column in table.columns:
        if column.kind == "text":
            columns[column.name] = [cell and original_text(cell) for cell in columns[column.name]]
    return columns
