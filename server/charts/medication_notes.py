"""What a printed sheet says of the medication."""

from inference import drugs
from inference.reporting import wording
from inference.reporting.medication import medication_of
from inference.reporting.report import Report


def of_days(report: Report) -> list[str]:
    """Each dose by name, for a chart of one day or night."""
    each = [medication_of(report, day) for day in report.days]
    logged = [
        " ".join(filter(None, [wording.clock_time(report, dose.time), wording.drug_words(dose)]))
        + (f" ({wording.duration(late)} late)" if (late := medication.late_minutes.get(dose)) else "")
        + " (time in doubt)" * dose.time_in_doubt
        + ("" if drugs.is_levodopa(dose.drug) else " (◆, not levodopa)")
        for medication in each
        for dose in medication.doses
    ]
    totals = [
        wording.levodopa_words(medication) + (f" on {wording.day_label(report, day.date)}" if len(each) > 1 else "")
        for day, medication in zip(report.days, each, strict=True)
    ]
    words = [f"Levodopa: {'; '.join(totals)}. Logged: {', '.join(logged)}."] if logged else []
    missing = [
        wording.clock_time(report, time) + ("" if drugs.is_levodopa(entry.drug) else f" {entry.drug}")
        for medication in each
        for time, entry in medication.not_logged
    ]
    if missing:
        words.append(f"Not logged: {', '.join(dict.fromkeys(missing))}.")
    return [*words, *schedules(report)]


def schedules(report: Report, name: str = "Schedule") -> list[str]:
    """The last three, which is all that a page has room for."""
    return [
        f"{name} from {wording.short_date(schedule.since)}: {wording.schedule_words(schedule)}."
        for schedule in report.schedules_in_force[-3:]
    ]
