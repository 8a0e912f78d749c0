"""One visit's report as rows of the study's tables. `columns.py` says what each cell means."""

from collections.abc import Iterable
from datetime import UTC, date
from statistics import fmean

from inference.concluding.conclusion import Kind
from inference.concluding.occasions import Occasion, Outcome
from inference.doses import Dose
from inference.interpreting.day import Day, masks_of
from inference.interpreting.lanes import EPOCH_MINUTES, Lane, minutes_of
from inference.reporting import answer, dose_words
from inference.reporting.equivalent_columns import LOGGED
from inference.reporting.report import Report
from inference.reporting.shared_columns import grade_basis
from inference.reporting.summary import later_figures, levodopa_in, usual_dose_row
from inference.spans import Mask
from inference.zones import zone_label
from lidwatch.studies.columns import KINDS_OF_TIME
from lidwatch.studies.findings import Row

_TO_THE_SECOND = "%Y-%m-%d %H:%M:%S"  # R, pandas and Excel all take this for a time.


def joined(texts: Iterable[str]) -> str | None:
    """Several messages in one cell."""
    return " | ".join(dict.fromkeys(texts)) or None


def kinds_of_time(timeline: Lane) -> dict[str, Mask]:
    """A timeline divided among `KINDS_OF_TIME`, with every epoch in exactly one."""
    masks = masks_of(timeline)
    mild_or_none = masks["below_3"]
    masks["grade_2"] = mild_or_none & (timeline.grade == 2)
    masks["still"] = mild_or_none & timeline.still & ~masks["grade_2"]
    masks["other_assessed"] = mild_or_none & ~masks["grade_2"] & ~masks["still"]
    return {kind: masks[kind] for kind in KINDS_OF_TIME}


def day_number(report: Report, day: date) -> int:
    return (day - report.days[0].date).days + 1


def answer_cells(report: Report, *, has_doses: bool) -> Row:
    """A visit's cells of participants.csv."""
    conclusion = report.conclusion
    cells: Row = {
        "answer": conclusion.kind.value,
        "sentence": answer.of_report(report),
        "first_date": _date(report, report.days[0].date),
        "last_date": _date(report, report.days[-1].date),
        "zone": _zone(report, report.days[0]),
        "sites": " ".join(report.sites),
        "days_worn": len(conclusion.days_worn),
        "days_with_enough_wear": len(report.counted_days),
    }
    if has_doses:
        cells["doses_logged"] = len(report.doses)
    if conclusion.kind == Kind.NONE_SEEN:
        cells["dyskinesia_hours"] = 0.0
    if conclusion.kind == Kind.DYSKINESIA:
        cells["dyskinesia_hours"] = _hours(conclusion.amounts.dyskinesia)
        cells["usual_grade"] = conclusion.grades.usual
        cells["worst_grade"] = conclusion.worst_grade
    return cells | _mean_minutes(report) | grade_basis(report)


def day_rows(report: Report, *, has_doses: bool) -> list[Row]:
    spell_minutes = {day.date: day.amounts.dyskinesia for day in report.conclusion.days_worn}
    rows = []
    for day in report.days:
        row: Row = {
            "day": day_number(report, day.date),
            "date": _date(report, day.date),
            "zone": _zone(report, day),
            "hours_in_day": _hours(len(day) * EPOCH_MINUTES),
            "worn_hours": _hours(minutes_of(day.timeline.worn)),
            "enough_wear": day.enough_wear,
            "spell_hours": _hours(spell_minutes.get(day.date)),
            "levodopa_equivalent_mg": later_figures(report, day)[LOGGED],
            "calendar_date": day.date.isoformat(),  # For the page, since even a day with no date has a chart
        }
        if has_doses:
            row["doses_logged"] = len(day.responses)
        rows.append(row | _minutes(report, day) | grade_basis(report))
    return rows


def dose_rows(report: Report) -> list[Row]:
    rows = []
    for day in report.days_with_eve:
        for response in day.responses:
            row: Row = {"day": day_number(report, day.date), "date": _date(report, day.date)}
            rows.append(row | _dose_cells(report, response.dose) | grade_basis(report))
    return rows


def usual_dose_rows(report: Report) -> list[Row]:
    rows = []
    for dose in report.conclusion.usual_doses:
        rows.append(usual_dose_row(dose) | {"dyskinesia_hours": _hours(dose.minutes)} | grade_basis(report))
    return rows


def _minutes(report: Report, day: Day) -> Row:
    """A day's minutes of each kind. A kind that was not looked for is blank, and takes nothing from their sum."""
    cells: Row = {f"{kind}_minutes": minutes_of(mask) for kind, mask in kinds_of_time(day.timeline).items()}
    cells["grade_2_minutes"] = report.mild_minutes(2, day.timeline)
    cells["active_minutes"] = report.active_minutes(day)
    return cells


def _mean_minutes(report: Report) -> Row:
    days = [_minutes(report, day) for day in report.counted_days]
    means = {}
    for kind in KINDS_OF_TIME:
        name = f"{kind}_minutes"
        known = [day[name] for day in days if day[name] is not None]
        if known:
            means[name] = round(fmean(known), 3)
    return means


def _dose_cells(report: Report, dose: Dose) -> Row:
    conclusion = report.conclusion_with_eve
    cells: Row = {
        "drug": dose.drug,
        "amount_mg": dose.amount_mg,
        "levodopa_mg": levodopa_in(dose),
        "rescue": dose.is_rescue,
        "what_followed": dose_words.after_dose(conclusion, dose).verdict,
        "note": dose.note or None,
    }
    if not report.elapsed:
        cells["local_time"] = report.local(dose.time).strftime(_TO_THE_SECOND)
        cells["utc_time"] = dose.time.astimezone(UTC).strftime(_TO_THE_SECOND)
    return cells | _outcome_cells(conclusion.occasion_of(dose))


def _outcome_cells(occasion: Occasion | None) -> Row:
    if occasion is None:
        return {"outcome": "not_followed"}
    cells: Row = {"followed_hours": _hours(occasion.window_minutes)}
    if occasion.outcome == Outcome.DYSKINESIA:
        cells["outcome"] = Kind.DYSKINESIA.value
        cells["onset_minutes"] = occasion.seen_onset_minutes
        cells["dyskinesia_hours"] = _hours(occasion.minutes)
        cells["worst_grade"] = occasion.grades.worst
    elif occasion.outcome == Outcome.NONE_SEEN:
        cells["outcome"] = Kind.NONE_SEEN.value
        cells["dyskinesia_hours"] = 0.0
    else:
        cells["outcome"] = Kind.CANNOT_TELL.value
    return cells


def _date(report: Report, day: date) -> str | None:
    if report.elapsed:
        return None
    return day.isoformat()


def _zone(report: Report, day: Day) -> str | None:
    if report.elapsed:
        return None
    return zone_label(day.zone)


def _hours(minutes: float | None) -> float | None:
    if minutes is None:
        return None
    return round(minutes / 60, 3)
