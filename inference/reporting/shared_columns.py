"""The columns that several tables have."""

from collections.abc import Sequence
from datetime import datetime

from inference.interpreting.lanes import Rules
from inference.interpreting.model import Model
from inference.reporting.report import Report

# `grade_basis` may say "calibrated", which is never true of grade 2.
GRADE_2_BASIS = {"grade_2_basis": "estimated"}
LOCAL_TIME_COLUMNS = ("local_time", "zone", "utc_offset")
LOCAL_EPOCH_COLUMNS = ("local_start", "zone", "utc_offset")


def grade_basis(report: Report) -> dict[str, str]:
    """The columns that say how far to trust a grade. Every row has them, since rows get copied out alone."""
    return model_cells(report.model, report.rules)


def model_cells(model: Model, rules: Rules) -> dict[str, str]:
    """Those columns, for days that a model judged under some rules."""
    basis = "estimated: uncalibrated model"
    if model.calibrated:
        basis = "calibrated"
    if Rules.FIRST in rules and model.rules == Rules.CURRENT:
        basis += "; all or part by the old rules"
    return {"model": model.name, "grade_basis": basis}


def local_cells(report: Report, utc_time: str, columns: Sequence[str]) -> dict[str, datetime | str | None]:
    """A time of the summary's, in three columns: what the patient's clock showed, its zone, and its offset from UTC.

    The offset tells apart the two hours that repeat. It has a column of its own, since a spreadsheet takes a time with
    an offset for text. A recording with no date has no local time, so its cells are None.
    """
    if report.elapsed:
        return dict.fromkeys(columns)
    local = report.local(datetime.fromisoformat(utc_time))
    on_the_clock = local.replace(tzinfo=None)
    offset = local.isoformat().removeprefix(on_the_clock.isoformat())
    # Alone, "+01:00" would be taken for a formula.
    return dict(zip(columns, (on_the_clock, str(local.tzinfo), f"UTC{offset}"), strict=True))
