"""Spreadsheets. Every row names its patient or model, since rows get copied out without their header."""

from collections.abc import Callable
from typing import Any

from inference.interpreting.day import Day
from inference.reporting.csv_text import csv_text
from inference.reporting.epochs_csv import epochs_csv
from inference.reporting.report import Report, assessed_minutes
from inference.reporting.shared_columns import GRADE_2_BASIS, grade_basis
from inference.reporting.summary import diary_rows, dose_rows, later_figures, nine_kinds, note_rows
from server.storage.patients import Patient


def _days(report: Report, patient: Patient) -> str:
    rows = [_day_row(report, patient, day) for day in report.days]
    return csv_text(list(rows[0]), rows)


def _day_row(report: Report, patient: Patient, day: Day) -> dict[str, Any]:
    """A day's cells, in the order of the columns. A new one goes last, so that no column moves."""
    return {
        "patient": patient.name,
        "date": day.date,
        "zone": day.zone.key,
        **{f"{key}_minutes": minutes for key, minutes in nine_kinds(day.minutes).items()},
        "assessed_minutes": assessed_minutes(day.minutes),
        "enough_wear": int(day.enough_wear),
        **grade_basis(report),
        "active_minutes": report.active_minutes(day),  # Part of walking_minutes
        **later_figures(report, day),
        "identifier": report.identifier,
        **GRADE_2_BASIS,
    }


def _doses(report: Report, patient: Patient) -> str:
    columns = ["patient", "time", "note", "already_present", "onset_minutes", "onset_seen", "grade_3_or_more_minutes"]
    columns += ["assessed_minutes", "window_minutes", *grade_basis(report), "drug", "amount_mg", "levodopa"]
    columns += ["late_minutes", "still_minutes", "any_tremor_minutes", "identifier", "time_in_doubt"]
    columns += ["grade_2_minutes", *GRADE_2_BASIS]
    in_every_row = {"patient": patient.name, "identifier": report.identifier, **grade_basis(report), **GRADE_2_BASIS}
    return csv_text(columns, (in_every_row | row for row in dose_rows(report)))


def _diary(report: Report, patient: Patient) -> str:
    rows = ({"patient": patient.name} | row for row in diary_rows(report))
    return csv_text(["patient", "time", "answer", "time_in_doubt"], rows)


def _notes(report: Report, patient: Patient) -> str:
    rows = ({"patient": patient.name} | row for row in note_rows(report))
    return csv_text(["patient", "start", "end", "text", "left_out"], rows)


TABLES: dict[str, Callable[[Report, Patient], str]] = {
    "days": _days,
    "doses": _doses,
    "diary": _diary,
    "notes": _notes,
    "epochs": lambda report, _: epochs_csv(report),
}
