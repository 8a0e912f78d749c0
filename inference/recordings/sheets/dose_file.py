"""A dose file is a table with a column of times, and optionally of dates and of notes."""

import re
from collections.abc import Callable, Iterable
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from statistics import median_low

from inference.doses import Dose
from inference.errors import InputError
from inference.recordings.sheets.sheet import Row, TypedTimes, read_sheet
from inference.recordings.times.written import split_moment
from inference.reporting.summary import csv_text, iso

_TIME = re.compile(
    r"((dose|local|date|date and) ?)?(time|when|taken|timestamp)( (taken|at|s|ms|utc|local|of dose|hh mm))?"
)
_NOTE = re.compile(r"(note|medic|drug|dose|amount|comment|mg|tablet|levodopa).*")
LONGEST_NOTE = 500


def dose_rows(path: Path) -> list[Row]:
    return read_sheet(path, lambda names: any(map(_TIME.fullmatch, names)), example="time,note")


def read_doses(path: Path, times: TypedTimes, warn: Callable[[str], None]) -> list[Dose]:
    rows = dose_rows(path)
    if rows and re.fullmatch(r"(?i)\D*(hh|yyyy|utc|local|iso)\D*", _time_text(rows[0])):
        rows = rows[1:]  # A row of units
    line = 0
    try:
        times = times.settled(map(_time_text, rows))
        readings = []
        for row in rows:
            line = row.line
            if (
                row is rows[-1]
                and len(rows) > 1
                and len(row.cells) < len(rows[-2].cells)
                and not split_moment(_time_text(row))
            ):
                warn(f"{path}: the last line is cut off, and was left out")
            else:
                readings.append(times.readings(_time_text(row)))
        doses = []
        for number, found in enumerate(readings):
            line = rows[number].line
            before, after = ([*readings, []][place] for place in (number - 1, number + 1))
            doses.append(Dose(times.one_of(found, before, after), _note(rows[number])))
    except InputError as error:
        raise InputError(f"{path}{f', line {line}' if line else ''}: {error}") from None
    gaps = [later - earlier for earlier, later in pairwise(sorted({dose.time for dose in doses}))]
    if len(gaps) >= 10 and median_low(gaps) < timedelta(minutes=10):
        warn(f"{path}: most of its {len(doses)} rows are under 10 minutes apart; check that it is a file of doses")
    if outside := sum(not times.covers(dose.time) for dose in doses):
        warn(f"{path}: {outside} of its {len(doses)} doses are on days with no recording")
    return sorted(doses)


def doses_csv(doses: Iterable[Dose]) -> str:
    return csv_text(["time", "note"], ({"time": iso(dose.time), "note": dose.note} for dose in doses))


def _time_text(row: Row) -> str:
    name = next((name for name in row.cells if _TIME.fullmatch(name)), "")
    text, moment = row.get(name), split_moment(row.get(name))
    if moment and not moment[0]:
        text = f"{row.get('date', 'day')} {text}".strip()
    return text + "Z" if name.endswith("utc") and moment and not moment[1].tzinfo else text


def _note(row: Row) -> str:
    note = " ".join(cell for name, cell in row.cells.items() if _NOTE.fullmatch(name) and not _TIME.fullmatch(name))
    return " ".join("".join(c if c.isprintable() else " " for c in note).split())[:LONGEST_NOTE]
