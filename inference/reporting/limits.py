"""The standing cautions that a page folds away under "Limits"."""

from collections.abc import Sequence

from inference.reporting import answer, overview
from inference.reporting.recent_days import RecentDays
from inference.reporting.report import NO_THERMOMETER, WHAT_GRADES_ARE, Report

NO_ADVICE = "It describes movement, and never advises a dose."


def of_reports(*reports: Report) -> list[str]:
    """The limits of one report, or of two that are compared. Each is said once."""
    limits = []
    for report in reports:
        model = f"{report.model_notice} {report.model_basis}"
        limits += _limits(report, report.cannot_see, [model])
    return list(dict.fromkeys(limits))


def of_recent_days(days: RecentDays) -> list[str]:
    models = [f"{judge.notice} {judge.basis}" for judge in days.judges]
    return _limits(days, overview.cannot_see(days), models)


def _limits(judged: Report | RecentDays, cannot_see: Sequence[str], models: Sequence[str]) -> list[str]:
    limits = [NO_ADVICE, WHAT_GRADES_ARE, answer.HOW_COUNTED, *cannot_see]
    if judged.may_mistake_a_band_put_down:
        limits.append(NO_THERMOMETER)
    return [*limits, *models]
