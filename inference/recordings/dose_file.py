"""A dose file is a table with a `time` column, and optionally a `note`."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from zoneinfo import ZoneInfo

from inference.doses import Dose
from inference.errors import InputError
from inference.recordings.times import parse_time


def read_doses(path: Path, zone: ZoneInfo) -> list[Dose]:
    try:
        rows = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))
        if "time" not in (rows.fieldnames or ()):
            raise InputError(f"{path}: no time column; start the file with the line time,note")
        return sorted(
            Dose(parse_time(row["time"], zone, origin=f"{path}, line {rows.line_num}"), row.get("note") or "")
            for row in rows
        )
    except (UnicodeDecodeError, csv.Error):
        raise InputError(f"{path}: not readable as text; save it as CSV in UTF-8") from None


def doses_csv(doses: Iterable[Dose]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("time", "note"), *((d.time.isoformat(), d.note) for d in doses)])
    return text.getvalue()
