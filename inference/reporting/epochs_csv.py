"""A report's epochs as CSV, for the command and for the server."""

from typing import Any

from inference.reporting.csv_text import csv_text
from inference.reporting.report import Report
from inference.reporting.shared_columns import GRADE_2_BASIS, grade_basis
from inference.reporting.summary import epoch_rows


def epochs_csv(report: Report) -> str:
    names = sorted({name for day in report.days for track in day.tracks.values() for name in track.scores})
    basis = grade_basis(report)
    rows = (_with_score_columns(row) | basis | GRADE_2_BASIS for row in epoch_rows(report))
    first = ["start", "site", "state", "grade", *(f"score_{name}" for name in names), "clipped", *basis]
    return csv_text([*first, "active", "level", "still", "left_out", "reason", *GRADE_2_BASIS], rows)


def _with_score_columns(row: dict[str, Any]) -> dict[str, Any]:
    return row | {f"score_{name}": score for name, score in row["scores"].items()}
