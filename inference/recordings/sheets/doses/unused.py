"""Names every column of a dose file that was not used, but for those that plainly cannot matter."""

import re
from collections.abc import Sequence

from inference.errors import InputError
from inference.recordings.sheets.doses.cells import is_a_series
from inference.recordings.sheets.doses.columns import DoseColumns
from inference.recordings.sheets.doses.dose_words import folded
from inference.recordings.sheets.doses.headings import Role, role_of_heading
from inference.recordings.sheets.doses.people import OF_PEOPLE
from inference.recordings.sheets.sheet import Spreadsheet, Warn, lines_of
from inference.recordings.sheets.time_cells import moment_in
from inference.recordings.sheets.unread_columns import holds_times

FEWEST_INITIALS = 2  # One letter or a number is likelier a chart's code for a dose that was not given.
_OF_RECORDS = re.compile(r"((row|record|entry|log) )?(id|uuid)|identifier|mrn|entered by")
_OF_SIGNERS = re.compile(r"initials|signature|(given|administered) by")
_NUMBERS_ROWS = re.compile(r"|no|nr|number|index|row|line|unnamed 0")


def name_unused_columns(sheet: Spreadsheet, places: Sequence[DoseColumns], warn: Warn) -> None:
    """Warns of each such column. One that may hold the dates of a file that has no others is refused."""
    used = set.union(*(columns.used for columns in places))
    has_dates = _has_dates(sheet, places[0])
    for column in sheet.columns:
        cells = sheet.sample(column)
        if column in used or not cells:
            continue
        name = sheet.named(column)
        if not has_dates and _may_be_dates(cells):
            raise InputError(f"the column {name} may hold the doses' dates; call it date, or remove it")
        if OF_PEOPLE.fullmatch(sheet.names[column]):
            if len({cell.casefold() for cell in sheet.filled(column)}) > 1:
                warn(f"the column {name} names several people, and all their doses were counted")
        elif _OF_SIGNERS.fullmatch(sheet.names[column]):
            _doubt_unsigned_rows(sheet, column, warn)
        elif not _cannot_matter(sheet, column):
            warn(f"the column {name} was not used; {_remedy(sheet, column, places[0])}")


def _doubt_unsigned_rows(sheet: Spreadsheet, column: int, warn: Warn) -> None:
    """On a ward's chart, a dose that nobody signed for may not have been given."""
    unsigned = [row for row in sheet.rows if sum(map(str.isalpha, row.at(column))) < FEWEST_INITIALS]
    if unsigned:
        warn(
            f"the column {sheet.named(column)} was not used, and has nobody's name on {lines_of(unsigned)}; "
            "if that means not given, add a column 'taken'"
        )


def _cannot_matter(sheet: Spreadsheet, column: int) -> bool:
    """Whether a column only numbers the rows, or says who wrote them."""
    name = folded(sheet.names[column])
    if _OF_RECORDS.fullmatch(name):
        return True
    if sheet.headings[column] == "#":
        return all(cell.startswith("#") for cell in sheet.sample(column)) or is_a_series(sheet.sample(column))
    return bool(_NUMBERS_ROWS.fullmatch(name)) and is_a_series(sheet.sample(column))


def _remedy(sheet: Spreadsheet, column: int, columns: DoseColumns) -> str:
    if role_of_heading(sheet.headings[column]) is Role.DRUG and columns.all(Role.DRUG):
        return f"the drug was taken from {sheet.named(columns.all(Role.DRUG)[0])}"
    if holds_times(sheet.sample(column)):
        return "if it says when the doses were taken, call it date or time"
    remedy = "if it matters, call it drug, amount_mg, tablets, taken or as_needed"
    if not columns.drug and not columns.all(Role.DRUG):
        return f"no column names the drug, so every dose was counted as levodopa; {remedy}"
    return remedy


def _has_dates(sheet: Spreadsheet, columns: DoseColumns) -> bool:
    """Whether the columns in use give more than times of day."""
    if columns.all(Role.DATE):
        return True
    for column in columns.all(Role.TIME):
        for moment in map(moment_in, sheet.sample(column)):
            if moment is None or moment.date_text:
                return True
    return False


def _may_be_dates(cells: Sequence[str]) -> bool:
    return holds_times(cells) and not any(":" in cell for cell in cells)
