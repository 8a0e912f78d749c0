"""A report's epochs as CSV, for the command and for the server."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from operator import itemgetter
from typing import Any

from inference.reporting.csv_text import csv_text
from inference.reporting.report import Report
from inference.reporting.shared_columns import GRADE_2_BASIS, LOCAL_EPOCH_COLUMNS, grade_basis, local_cells
from inference.reporting.summary import epoch_rows


def epochs_csv(report: Report, patient_cells: Mapping[str, str] | None = None) -> str:
    """A row for each band and 30 s. `patient_cells` end every row: a server knows the patient, and a file does not."""
    patient_cells = patient_cells or {}
    classifiers = {name for day in report.days for track in day.tracks.values() for name in track.scores}
    scores = [f"score_{name}" for name in sorted(classifiers)]
    basis = grade_basis(report)
    columns = ["start", "site", "state", "grade", *scores, "clipped", *basis, "active", "level", "still", "left_out"]
    columns += ["reason", *GRADE_2_BASIS, *LOCAL_EPOCH_COLUMNS, *patient_cells]
    return csv_text(columns, _rows(report, {**basis, **GRADE_2_BASIS, **patient_cells}))


def _rows(report: Report, in_every_row: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    for start, rows in groupby(epoch_rows(report), key=itemgetter("start")):
        for_every_band = {**in_every_row, **local_cells(report, start, LOCAL_EPOCH_COLUMNS)}
        for row in rows:
            yield with_score_columns(row) | for_every_band


def with_score_columns(row: Mapping[str, Any]) -> dict[str, Any]:
    """One of the summary's epochs, with a column for each classifier in place of `scores`."""
    flat = dict(row)
    for name, score in flat.pop("scores").items():
        flat[f"score_{name}"] = score
    return flat
