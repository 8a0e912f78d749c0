"""A person's diary: an answer for each hour, and the recordings that it names."""

import csv
import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from benchmarks.cops.archive import DAY_0, WristHour, named
from inference.errors import InputError

KINESIA = {
    -3: "Severe akinesia",
    -2: "Discomforting akinesia",
    -1: "Slight akinesia",
    0: "Good kinesia",
    1: "Slight dyskinesia",
    2: "Discomforting dyskinesia",
    3: "Severe dyskinesia",
}
WORN, PARTLY_WORN, NOT_WORN = "Wearable Worn", "Partially Worn", "Not Worn"
_FILES = ("WearableDataLeftCSV", "WearableDataRightCSV")
_NEEDED = ("Kinesia", "KinesiaScore", *_FILES)


@dataclass(frozen=True)
class Answer:
    files: tuple[WristHour, ...]  # All of one hour
    kinesia: int | None  # None if asleep, unanswered or contradicted
    tremor: int | None
    asleep: bool
    wear: str
    contradicted: bool = False  # Its words and its score differ.
    mistimed: bool = False  # Its day and time are not those of the files that it names.


def read_diary(text: str, skip: Callable[[str], None]) -> list[Answer]:
    reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=";", restval="")
    try:
        rows = [(reader.line_num, row) for row in reader]
    except csv.Error as error:
        raise InputError(f"its diary cannot be read ({error})") from None
    if missing := [name for name in _NEEDED if name not in (reader.fieldnames or ())]:
        raise InputError(f"its diary has no column {', '.join(missing)}")
    answers, taken = [], set[datetime]()
    for line, row in rows:
        try:
            answer = _answer({name: cell.strip() for name, cell in row.items() if name})
            if answer.files and answer.files[0].start in taken:
                raise InputError("an earlier line names the same hour")
        except InputError as error:
            skip(f"line {line} of the diary: {error}")
            continue
        taken.update(file.start for file in answer.files)
        answers.append(answer)
    return answers


def _answer(row: Mapping[str, str]) -> Answer:
    names = [row[column] for column in _FILES if re.search(r"\d", row[column])]  # Not NaN, <missing> or the like
    files = tuple(filter(None, map(named, names)))
    if len(files) < len(names) or len({file.start for file in files}) > 1:
        raise InputError("its file names do not give one hour")
    words, score = row["Kinesia"].lower(), _score(row, "KinesiaScore", range(-3, 4))
    asleep, contradicted = words == "sleep", _contradicts(words, score)
    return Answer(
        files=files,
        kinesia=None if asleep or contradicted else score,
        tremor=None if asleep else _score(row, "TremorScore", range(3)),
        asleep=asleep,
        wear=row.get("WearableDataAvailability", ""),
        contradicted=contradicted,
        mistimed=bool(files) and _start(row) != files[0].start,
    )


def _score(row: Mapping[str, str], column: str, allowed: range) -> int | None:
    if not re.search(r"\d", cell := row.get(column, "")):
        return None
    if not (found := re.fullmatch(r"([-+]?\d)(\.0*)?", cell)) or int(found[1]) not in allowed:
        raise InputError(f"{column} is {cell!r}, and not from {allowed[0]} to {allowed[-1]}")
    return int(found[1])


def _contradicts(words: str, score: int | None) -> bool:
    if words == "no data":
        return score is not None
    if meant := [number for number, label in KINESIA.items() if label.lower() == words]:
        return meant != [score]
    sign = ("dyskinesia" in words) - ("akinesia" in words)
    return bool(sign) and sign * (score or 0) <= 0


def _start(row: Mapping[str, str]) -> datetime | None:
    """A row's time is the end of its hour."""
    day, end = (re.match(r"-?\d{1,3}\b", row.get(column, "")) for column in ("Day", "Time"))
    return DAY_0 + timedelta(days=int(day[0]), hours=int(end[0]) - 1) if day and end else None
