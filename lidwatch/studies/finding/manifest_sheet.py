"""Reads a manifest, which is a table with a row for each file, folder or visit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import time
from pathlib import Path

from inference.errors import InputError
from inference.recordings.sheets.serial_dates import with_serials_as_text
from inference.recordings.sheets.sheet import Spreadsheet, Warn, lines_named, quoted
from inference.recordings.sheets.sheet_file import read_sheet
from inference.recordings.source import DateOrder
from inference.recordings.times.written import orders_that_fit, split_moment
from lidwatch.studies.labels import shown

# Each column, and the headings that it may have, in plain small words
_HEADINGS = {
    "participant": r"(participant|subject|patient|person)s? ?(id|code|no|number)?|pid",
    "visit": r"(visit|session|time ?point) ?(id|name|no|number)?",
    "file": r"(file|recording|folder|path)s? ?(name|path|file)?",
    "site": r"(body |wear |sensor )?site|placement|worn at",
    "zone": r"(time ?)?zone|tz",
    "since": r"from|since|(wear|worn) (from|start)|start( date)?|first day",
    "until": r"to|until|(wear|worn) (to|until|end)|end( date)?|last day",
    "doses": r"(dose|doses|medication) ?(file|log|diary)|doses",
    "began": r"began",
}
# These may mean something else, so each is read only if no column has one of the headings above.
_WEAK_HEADINGS = {
    "participant": r"((record|study) )?id|pat ?no|code",
    "visit": r"redcap event name|event|period|phase|wave",
}
_OF_DATES = ("since", "until", "began")
_NOTHING = {"NA", "N/A", "n/a", "NaN", "nan", "None", "NULL", "-"}  # As R, pandas and people write a blank


@dataclass(frozen=True)
class ManifestRow:
    """A row's cells as they were typed. One is empty if it is blank, or if the manifest has no such column."""

    line: int
    participant: str
    visit: str = ""
    file: str = ""
    site: str = ""
    zone: str = ""
    since: str = ""
    until: str = ""
    doses: str = ""
    began: str = ""


@dataclass(frozen=True)
class Manifest:
    """A manifest's rows, and the order of day and month in its dates."""

    path: Path
    rows: Sequence[ManifestRow]
    date_order: DateOrder


def read_manifest(path: Path, date_order: DateOrder | None, warn: Warn) -> Manifest:
    """The manifest in a file of text or a workbook. `date_order` is used if its own dates leave that open."""
    sheet = read_sheet(path, _header_score, example="participant,visit,file")
    notes = list(sheet.notes)
    try:
        columns = _columns(sheet, notes.append)
        for name in _OF_DATES:
            if name in columns:
                sheet = with_serials_as_text(sheet, columns[name], notes.append)
        rows = _rows(sheet, columns)
        notes += _doubts_of_midnight(rows)
        manifest = Manifest(path, rows, _date_order(rows, date_order))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for note in notes:
        warn(f"{path.name}: {note}")
    return manifest


def _column_named(heading_words: str, headings: Mapping[str, str]) -> str | None:
    for name, pattern in headings.items():
        if re.fullmatch(pattern, heading_words):
            return name
    return None


def _header_score(names: list[str]) -> int:
    meanings = [_column_named(name, _HEADINGS) or _column_named(name, _WEAK_HEADINGS) for name in names]
    known = set(filter(None, meanings))
    if "participant" not in known:
        return 0
    return len(known)


def _columns(sheet: Spreadsheet, warn: Warn) -> dict[str, int]:
    """The place of each column that is read."""
    columns: dict[str, int] = {}
    for column in sheet.columns:
        name = _column_named(sheet.names[column], _HEADINGS)
        if name in columns:
            raise InputError(f"{sheet.named(columns[name])} and {sheet.named(column)} mean the same; rename one")
        if name:
            columns[name] = column
    unread = []
    for column in sheet.columns:
        name = _column_named(sheet.names[column], _WEAK_HEADINGS)
        if name:
            columns.setdefault(name, column)
        if column not in columns.values() and sheet.headings[column] and sheet.sample(column):
            unread.append(sheet.headings[column])
    if unread:
        warn(
            f"not read: {quoted(unread)}; the columns are participant, visit, file, site, zone, from, to, doses, began"
        )
    return columns


def _rows(sheet: Spreadsheet, columns: dict[str, int]) -> list[ManifestRow]:
    rows = []
    for row in sheet.rows:
        if sheet.beyond(row):
            raise InputError(f"line {row.line} has more cells than the header; put a cell with a comma in quotes")
        cells = {name: row.at(column) for name, column in columns.items() if row.at(column) not in _NOTHING}
        cells["participant"] = shown(row.at(columns["participant"]))  # NA may be somebody's initials.
        cells["visit"] = shown(cells.get("visit", ""))
        if not cells["participant"]:
            raise InputError(f"line {row.line} has no participant; fill it in on every row")
        rows.append(ManifestRow(row.line, **cells))
    if not rows:
        raise InputError("it has no rows; add one for each participant or file")
    return rows


def _doubts_of_midnight(rows: Sequence[ManifestRow]) -> list[str]:
    """A program may write a date as its midnight, and the last day of wear would then be lost."""
    lines = []
    for row in rows:
        moment = split_moment(row.until)
        if moment and ":" in row.until and moment[1].replace(tzinfo=None) == time.min:
            lines.append(row.line)
    if not lines:
        return []
    return [f"'to' is a midnight on {lines_named(lines)}, so that day is left out; to keep it, write the date alone"]


def _date_order(rows: Sequence[ManifestRow], given: DateOrder | None) -> DateOrder:
    dates: list[str] = []
    for row in rows:
        dates += map(_date_in, (row.since, row.until, row.began))
    orders = orders_that_fit(dates)
    if given and (given in orders or given == "ymd"):
        return given
    if len(orders) == 1:
        return orders[0]
    if not orders:
        raise InputError("some of its dates have the day first, and some the month; write them all like 2026-06-01")
    raise InputError(
        "its dates could have the day or the month first; write them like 2026-06-01, or give --date-order"
    )


def _date_in(text: str) -> str:
    moment = split_moment(text)
    if not moment:
        return text
    date_text, _ = moment
    return date_text
