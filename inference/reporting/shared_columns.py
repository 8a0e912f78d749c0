"""The columns that several tables have."""

from inference.interpreting.lanes import Rules
from inference.reporting.report import Report

# `grade_basis` may say "calibrated", which is never true of grade 2.
GRADE_2_BASIS = {"grade_2_basis": "estimated"}


def grade_basis(report: Report) -> dict[str, str]:
    """The columns that say how far to trust a grade. Every row has them, since rows get copied out alone."""
    basis = "estimated: uncalibrated model"
    if report.model.calibrated:
        basis = "calibrated"
    if Rules.FIRST in report.rules and report.model.rules == Rules.CURRENT:
        basis += "; all or part by the old rules"
    return {"model": report.model.name, "grade_basis": basis}
