"""Rows as CSV, in which a spreadsheet takes no text for a formula."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# A spreadsheet that splits on semicolons or tabs ignores a quote that follows a comma. So a cell may begin after
# any of those, or after a line's end, even within quotes. Some spreadsheets run the full-width signs too.
_BEFORE_A_FORMULA = re.compile(r'(^|[;\t\r\n])([^\S\t\r\n]|")*(?=[-=+@\uff0d\uff1d\uff0b\uff20])')
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """These columns of the rows, as CSV."""
    lines = [",".join(_csv_cell(column) for column in columns)]
    for row in rows:
        lines.append(",".join(_csv_cell(row.get(column)) for column in columns))
    return "\n".join(lines) + "\n"


def _csv_cell(value: object) -> str:
    """A value as CSV, with an apostrophe before any text that a spreadsheet would run.

    The `csv` module will not do, since it cannot be made to quote only the cells that hold another separator.
    """
    if value is None:
        return ""
    if not isinstance(value, str):
        return str(value)
    text = _BEFORE_A_FORMULA.sub(r"\g<0>'", value)
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text
