"""The column of a dose file that says whose each dose is."""

import re
from dataclasses import replace

from inference.errors import InputError
from inference.recordings.sheets.sheet import Spreadsheet, lines_of

OF_PEOPLE = re.compile(r"(patient\w?|subject|participant|person|paciente|paziente)( (id|name|number|no|code))?")
_OF_PEOPLE_OR_ROWS = re.compile(r"(record|study) id")  # REDCap's are people's. A row's would never repeat.


def people_in(sheet: Spreadsheet) -> list[str]:
    """Each person whom the sheet names, as first spelled. It is empty if no column names any."""
    column = _column_of_people(sheet)
    if column is None:
        return []
    people: dict[str, str] = {}
    for cell in sheet.filled(column):
        people.setdefault(plain_code(cell), cell)
    return list(people.values())


def with_only_rows_of(sheet: Spreadsheet, person: str) -> Spreadsheet:
    """One person's part of a sheet that names several. Any other sheet is taken to be all theirs."""
    if len(people_in(sheet)) < 2:
        return sheet
    column = _column_of_people(sheet)
    nobodys = [row for row in sheet.rows if not row.at(column)]
    if nobodys:
        raise InputError(f"it has several people's doses, and names nobody on {lines_of(nobodys)}; fill in every row")
    rows = [row for row in sheet.rows if plain_code(row.at(column)) == plain_code(person)]
    if not rows:
        raise InputError(f"it has several people's doses, and none of {person}'s; spell their code as the study does")
    return replace(sheet, rows=rows)


def plain_code(person: str) -> str:
    """A person's code in small letters. A number has no leading zeros, since a spreadsheet saves 007 as 7."""
    if person.isdecimal():
        return person.lstrip("0")
    return person.casefold()


def _column_of_people(sheet: Spreadsheet) -> int | None:
    for column in sheet.columns:
        if OF_PEOPLE.fullmatch(sheet.names[column]):
            return column
    for column in sheet.columns:
        if _OF_PEOPLE_OR_ROWS.fullmatch(sheet.names[column]):
            cells = list(sheet.filled(column))
            if len(set(cells)) < len(cells):
                return column
    return None
