"""A dose file is a table with a column of times, and optionally of dates, drugs, amounts and notes.

Any column that could change the drug, the amount or whether it was taken is used, or is named in a warning.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from inference.doses import Dose
from inference.errors import InputError
from inference.printable import one_line
from inference.recordings.sheets.doses.apps import OWN_COLUMNS, app_of, mended
from inference.recordings.sheets.doses.columns import DoseColumns, dose_columns
from inference.recordings.sheets.doses.doubts import doubts_of_file, doubts_of_rows
from inference.recordings.sheets.doses.grids import with_a_row_for_each_dose
from inference.recordings.sheets.doses.headings import (
    QUANTITIES,
    Closeness,
    Role,
    closeness,
    header_score,
    role_of_heading,
)
from inference.recordings.sheets.doses.nights import past_midnight
from inference.recordings.sheets.doses.other_rows import may_be_time, with_only_doses
from inference.recordings.sheets.doses.people import with_only_rows_of
from inference.recordings.sheets.doses.roles import find_roles
from inference.recordings.sheets.doses.rows import TypedDose, as_stored, typed_doses
from inference.recordings.sheets.doses.shorthand import with_dates_carried_down, with_dittos_filled_in
from inference.recordings.sheets.doses.status import is_yes
from inference.recordings.sheets.doses.time_texts import counts_elapsed_time
from inference.recordings.sheets.doses.times import dose_times
from inference.recordings.sheets.doses.unused import name_unused_columns
from inference.recordings.sheets.serial_dates import with_serials_as_text
from inference.recordings.sheets.sheet import RowError, Spreadsheet, Warn, lines_of
from inference.recordings.sheets.sheet_file import read_sheet
from inference.recordings.sheets.typed_times import TypedTimes
from inference.reporting.csv_text import csv_text, original_text
from inference.reporting.summary import iso

LONGEST_NOTE = 500
MOST_DOSES = 20_000  # Over five years at ten a day
_UNITS = re.compile(r"(?i)\D*(hh|yyyy|utc|local|iso)\D*|\W*(mg|mcg)\W*")


def dose_sheet(path: Path) -> Spreadsheet:
    """The table in a dose file. A row of units below the header is taken as part of it."""
    sheet = read_sheet(path, header_score, example="time,note", most_rows=MOST_DOSES)
    if not sheet.rows:
        return sheet
    first_cells = sheet.rows[0].cells
    if any(map(_UNITS.fullmatch, first_cells)) and not any(map(may_be_time, first_cells)):
        return sheet.with_units()
    return mended(sheet)


def read_doses(path: Path, times: TypedTimes, warn: Warn, *, person: str | None = None) -> list[Dose]:
    """The doses in a file that were taken, in order of time. If the file is refused, nothing is warned of.

    With `person`, a file of several people's gives only theirs.
    """
    sheet = dose_sheet(path)
    notes = list(sheet.notes)
    try:
        if person:
            sheet = with_only_rows_of(sheet, person)
        doses = _doses(sheet, times, notes.append)
    except RowError as error:
        raise InputError(f"{path}, {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None

    notes.extend(doubts_of_file(doses, times))
    for note in notes:
        warn(f"{path}: {note}")
    return sorted(doses)


def doses_csv(doses: Iterable[Dose]) -> str:
    """Doses as the text of a dose file."""
    rows = [vars(dose) | {"time": iso(dose.time)} for dose in doses]
    return csv_text(OWN_COLUMNS, rows)


def _doses(sheet: Spreadsheet, times: TypedTimes, warn: Warn) -> list[Dose]:
    sheet = _with_serials_as_text(sheet, warn)
    app = app_of(sheet)
    if app is None:
        sheet = with_dittos_filled_in(sheet, warn)
        sheet = with_dates_carried_down(sheet)
        sheet = with_a_row_for_each_dose(sheet, warn, most_doses=MOST_DOSES)
    places = dose_columns(sheet, find_roles(sheet, app, warn))
    _check_columns(sheet, places, warn)
    sheet = with_only_doses(sheet, places[0], warn)
    name_unused_columns(sheet, places, warn)

    is_ours = app is not None and app.is_ours
    typed = typed_doses(sheet, places, warn)
    if is_ours:
        typed = [as_stored(dose) for dose in typed]
    taken = [dose for dose in typed if dose.taken]
    instants = dose_times(sheet, typed, times, warn)
    if app is None:
        instants = past_midnight(taken, instants, times.zone, warn)
    elif app.name == "Dosage":
        _doubt_dates_in_utc(taken, instants, times, warn)
    for doubt in doubts_of_rows(sheet, typed):
        warn(doubt)

    if is_ours:
        return list(map(_as_exported, taken, instants))
    return list(map(_dose, taken, instants))


def _with_serials_as_text(sheet: Spreadsheet, warn: Warn) -> Spreadsheet:
    for column, heading in enumerate(sheet.headings):
        is_of_time = role_of_heading(heading) in (Role.TIME, Role.DATE)
        may_count_tablets = sheet.names[column] in ("taken", "given")  # 0.5 is then no noon.
        if is_of_time and not may_count_tablets and not counts_elapsed_time(sheet.names[column]):
            sheet = with_serials_as_text(sheet, column, warn)
    return sheet


def _check_columns(sheet: Spreadsheet, places: Sequence[DoseColumns], warn: Warn) -> None:
    if len(places) * len(sheet.rows) > MOST_DOSES:
        raise InputError(f"it has room for over {MOST_DOSES:,} doses; check that it is the right file, or shorten it")
    if len(places) > 1 and not places[0].drug:
        warn(f"its columns repeat, so each row was read as up to {len(places)} doses")
    column = places[0].one(Role.TIME)
    if column is not None and closeness(sheet.names[column]) is Closeness.PLANNED:
        warn(f"its times are from the column {sheet.named(column)}, which may not be when the doses were taken")


def _doubt_dates_in_utc(
    taken: Sequence[TypedDose], instants: Sequence[datetime], times: TypedTimes, warn: Warn
) -> None:
    """With its ISO option, Dosage writes the date in UTC beside the local time. The file does not show the option."""
    doubted = []
    for dose, instant in zip(taken, instants, strict=True):
        has_iso_date = re.fullmatch(r"\d{4}-\d\d-\d\d", dose.cell(Role.DATE))
        if has_iso_date and instant.date() != times.date_at(instant):
            doubted.append(dose.row)
    if doubted:
        warn(f"Dosage writes ISO dates in UTC, so {lines_of(doubted)} may be a day out; export it with local dates")


def _dose(typed: TypedDose, instant: datetime) -> Dose:
    note_columns = set(typed.columns.notes)
    if typed.amount.doubts or typed.amount.mg is None:  # So that what was typed is not lost
        note_columns.update(typed.columns.all(*QUANTITIES, Role.UNIT))
    note = " ".join(typed.row.at(column) for column in sorted(note_columns))
    return Dose(instant, _printable(note), _printable(typed.drug) or None, typed.amount.mg, as_needed=typed.as_needed)


def _as_exported(typed: TypedDose, instant: datetime) -> Dose:
    """A dose of a file that lidwatch wrote, just as it was stored."""
    return Dose(
        instant,
        _printable(original_text(typed.cell(Role.NOTE))),
        _printable(original_text(typed.drug)) or None,
        typed.amount.mg,
        time_in_doubt=is_yes(typed.cell(Role.TIME_IN_DOUBT)),
        as_needed=typed.as_needed,
    )


def _printable(text: str) -> str:
    """A text on one line, without control characters, and no longer than a note may be."""
    beginning = " ".join(text.split())[: 2 * LONGEST_NOTE]
    return one_line(beginning)[:LONGEST_NOTE]
