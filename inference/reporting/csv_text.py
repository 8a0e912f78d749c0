"""Rows as CSV, in which a spreadsheet takes no text for a formula."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

# A spreadsheet that splits on semicolons or tabs ignores a quote that follows a comma. So a cell may begin after
# any of those, or after a line's end, even within quotes. Some spreadsheets run the full-width signs too.
_START_OF_A_CELL = r'(^|[;\t\r\n])([^\S\t\r\n]|")*'
_SIGN_OF_A_FORMULA = r"[-=+@\uff0d\uff1d\uff0b\uff20]"
_BEFORE_A_FORMULA = re.compile(rf"{_START_OF_A_CELL}(?={_SIGN_OF_A_FORMULA})")
_GUARDED = re.compile(rf"({_START_OF_A_CELL})'(?={_SIGN_OF_A_FORMULA})")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """These columns of the rows, as CSV. A cell that is None, or that its row lacks, is empty."""
    return "".join(csv_lines(columns, rows))


def csv_lines(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """The same, a line at a time, each with its ending."""
    text_cell = lru_cache(1024)(_text_cell)  # A month of epochs has millions of cells, which repeat a few texts.
    yield ",".join(map(text_cell, columns)) + "\n"
    for row in rows:
        cells = []
        for value in map(row.get, columns):
            if value is None:
                cells.append("")
            elif isinstance(value, str):
                cells.append(text_cell(value))
            else:
                cells.append(str(value))
        yield ",".join(cells) + "\n"


def original_text(cell: str) -> str:
    """The text that was written as this cell, without the apostrophes that kept a spreadsheet from running it."""
    return _GUARDED.sub(r"\1", cell)


def _text_cell(text: str) -> str:
    """Text as a cell, with an apostrophe before anything that a spreadsheet would run.

    The `csv` module will not do, since it cannot be made to quote only the cells that hold another separator.
    """
    safe = _BEFORE_A_FORMULA.sub(r"\g<0>'", text)
    if _NEEDS_QUOTES.search(safe):
        return '"' + safe.replace('"', '""') + '"'
    return safe
