"""A dose file is a table with a column of times, and optionally of dates, drugs, amounts and notes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from statistics import median_low

from inference.doses import Dose
from inference.errors import InputError
from inference.recordings.sheets.dose_amounts import amount_mg, numbers_of
from inference.recordings.sheets.dose_columns import DoseColumns, dose_columns, header_score, is_planned
from inference.recordings.sheets.dose_status import StatusColumn, is_answer, mentions_missing, says_missed
from inference.recordings.sheets.dose_times import Entry, RowError, dose_times, lines
from inference.recordings.sheets.sheet import Row, Sheet, Warn, read_sheet
from inference.recordings.sheets.typed_times import TypedTimes, parts_of
from inference.recordings.sheets.unread_columns import holds_times, unread_columns
from inference.reporting.csv_text import csv_text
from inference.reporting.summary import iso

LONGEST_NOTE = 500
MOST_DOSES = 20_000  # Over five years at ten a day
_UNITS = re.compile(r"(?i)\D*(hh|yyyy|utc|local|iso)\D*|\W*(mg|mcg)\W*")
_OF_DOSES = re.compile(
    r"\b(take|taken|took|given|miss\w*|skip\w*|status|adher\w*|deleted|cancell?ed|schedul\w*|planned|due"
    r"|mg|drugs?|meds?|medic\w*|name|treatment|quantity|strength)\b"
)


def dose_sheet(path: Path) -> Sheet:
    sheet = read_sheet(path, header_score, example="time,note", most_rows=MOST_DOSES)
    first = sheet.rows[0].cells if sheet.rows else []
    return sheet.with_units() if any(map(_UNITS.fullmatch, first)) and not any(map(_is_timed, first)) else sheet


def read_doses(path: Path, times: TypedTimes, warn: Warn) -> list[Dose]:
    sheet, notes = dose_sheet(path), list[str]()
    try:
        doses = _doses(sheet, times, notes.append)
    except InputError as error:
        raise InputError(f"{path}{',' if isinstance(error, RowError) else ':'} {error}") from None
    for note in [*sheet.notes, *notes, *_doubts(doses, times)]:
        warn(f"{path}: {note}")
    return sorted(doses)


def doses_csv(doses: Iterable[Dose]) -> str:
    return csv_text(["time", "note", "drug", "amount_mg"], (vars(dose) | {"time": iso(dose.time)} for dose in doses))


def _doses(sheet: Sheet, times: TypedTimes, warn: Warn) -> list[Dose]:
    layout = dose_columns(sheet)
    if len(layout) * len(sheet.rows) > MOST_DOSES:
        raise InputError(f"it has room for over {MOST_DOSES:,} doses; check that it is the right file, or shorten it")
    if len(layout) > 1:
        warn(f"its columns repeat, so each row was read as up to {len(layout)} doses")
    if (column := layout[0].one("time")) is not None and is_planned(sheet.names[column]):
        warn(f"its times are from the column {sheet.named(column)}, which may not be when the doses were taken")
    _name_unread(sheet, layout, warn)
    numbers, entries, amounts, unknown = numbers_of(sheet, layout), list[Entry](), [], []
    for entry in _entries(sheet, layout, warn):
        # A stray comma shifts the cells, so that 12,5 mg would be read as 12.
        amount = None if sheet.beyond(entry.row) else amount_mg(sheet, entry.row, entry.columns, numbers)
        entries.append(Entry(entry.row, entry.columns, entry.taken and amount != 0))
        if entries[-1].taken:
            amounts.append(amount)
            unknown += [entry.row.line] * (amount is None and any(map(entry.row.at, _of_amount(entry.columns))))
    taken = [entry for entry in entries if entry.taken]
    doses = [
        Dose(time, _note(entry, amount), _printable(entry.row.at(entry.columns.one("drug"))) or None, amount)
        for entry, time, amount in zip(taken, dose_times(sheet, entries, times, warn), amounts, strict=True)
    ]
    if missed := [entry.row.line for entry in entries if not entry.taken]:
        warn(f"{len(missed)} of its {len(entries)} doses were not taken, and were left out: {lines(missed)}")
    if doubted := [entry.row.line for entry in taken if any(map(mentions_missing, _free_text(entry)))]:
        warn(f"the text of {lines(doubted)} may mean a missed dose, but it was counted; if so, add a column 'taken'")
    if unknown:
        warn(f"the amount on {lines(unknown)} is not clearly in mg, and was kept as a note; write it like 100 mg")
    return doses


def _entries(sheet: Sheet, layout: Sequence[DoseColumns], warn: Warn) -> Iterator[Entry]:
    statuses = {column: StatusColumn(sheet, column) for columns in layout for column in columns.all("status")}
    blank: dict[str, list[int]] = {}
    for row in _whole_rows(sheet, layout[0], warn):
        for columns in _filled(row, layout):
            try:
                answers = [statuses[column].taken(row) for column in columns.all("status")]
            except InputError as error:
                raise RowError(row, error) from None
            for column in columns.all("status"):
                if statuses[column].is_unclear(row):
                    blank.setdefault(sheet.named(column), []).append(row.line)
            said = [*columns.all("time"), *columns.all("drug"), *_of_amount(columns), *columns.notes]
            yield Entry(row, columns, all(answers) and not any(says_missed(row.at(column)) for column in said))
    for name, numbers in blank.items():
        warn(f"the column {name} is blank on {lines(numbers)}; write yes or no")


def _whole_rows(sheet: Sheet, columns: DoseColumns, warn: Warn) -> list[Row]:
    rows = sheet.rows
    (clock,) = columns.all("time") or columns.all("hour")
    if len(rows) > 1 and len(rows[-1].cells) < len(rows[-2].cells) and not _is_timed(rows[-1].at(clock)):
        warn("the last line is cut off, and was left out")
        rows = rows[:-1]
    long = [row for row in rows if sheet.beyond(row)]
    for row in long:
        if any(holds_times([cell]) or (is_answer(cell) and not cell.isdecimal()) for cell in sheet.beyond(row)):
            raise RowError(row, "it has a time or an answer past the last heading; name every column")
    if long:
        warn(
            f"the cells past the last heading were not read, on {lines([row.line for row in long])}; "
            f"put quotes around text that holds {sheet.separator!r}"
        )
    return rows


def _filled(row: Row, layout: Sequence[DoseColumns]) -> list[DoseColumns]:
    """A row with room for several doses need not hold them all."""
    if len(layout) == 1:
        return list(layout)
    used = [{column for each in columns.roles.values() for column in each} for columns in layout]
    shared = set.intersection(*used)
    return [columns for columns, own in zip(layout, used, strict=True) if any(map(row.at, own - shared))] or [layout[0]]


def _name_unread(sheet: Sheet, layout: Sequence[DoseColumns], warn: Warn) -> None:
    used = {column for columns in layout for each in columns.roles.values() for column in each}
    unread = set(unread_columns(sheet, used, _OF_DOSES))
    dated = layout[0].all("date") or any(
        (moment := parts_of(cell)) is None or moment[0] for c in layout[0].all("time") for cell in sheet.sample(c)
    )
    for column, name in enumerate(sheet.names):
        cells = sheet.sample(column) if column not in used else []
        if column in unread and not dated and holds_times(cells) and not any(":" in cell for cell in cells):
            raise InputError(f"the column {sheet.named(column)} may hold the doses' dates; call it date, or remove it")
        if re.match(r"(patient|subject|participant|person)\b", name) and len(set(map(str.casefold, cells))) > 1:
            warn(f"the column {sheet.named(column)} names several people, and all their doses were counted")
        elif column in unread or (cells and all(map(is_answer, cells)) and set(cells) != {"1"}):
            warn(
                f"the column {sheet.named(column)} was not used; "
                "if it matters, call it date, time, taken, drug or amount_mg"
            )


def _doubts(doses: Sequence[Dose], times: TypedTimes) -> Iterator[str]:
    if not doses:
        yield "it holds no doses"
    gaps = [later - earlier for earlier, later in pairwise(sorted({dose.time for dose in doses}))]
    if len(gaps) >= 10 and median_low(gaps) < timedelta(minutes=10):
        yield f"most of its {len(doses)} rows are under 10 minutes apart; check that it is a file of doses"
    if repeats := len(doses) - len(set(doses)):
        yield f"{repeats} of its {len(doses)} doses are exact repeats; check that none was typed twice"
    if outside := sum(not times.covers(dose.time) for dose in doses):
        yield f"{outside} of its {len(doses)} doses are on days with no recording"


def _is_timed(cell: str) -> bool:
    return bool(parts_of(cell)) or cell.isdecimal()


def _of_amount(columns: DoseColumns) -> list[int]:
    return columns.all("amount") + columns.all("count")


def _free_text(entry: Entry) -> list[str]:
    answers = entry.columns.all("status")
    return [cell[:LONGEST_NOTE] for column, cell in enumerate(entry.row.cells) if cell and column not in answers]


def _note(entry: Entry, amount: float | None) -> str:
    columns = entry.columns
    kept = {*columns.notes, *(_of_amount(columns) + columns.all("unit") if amount is None else [])}
    return _printable(" ".join(map(entry.row.at, sorted(kept))))


def _printable(text: str) -> str:
    text = " ".join(text.split())[: 2 * LONGEST_NOTE]
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:LONGEST_NOTE]
