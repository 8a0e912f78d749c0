"""What a printed sheet says of the medication."""

from inference import drugs
from inference.doses import Dose
from inference.reporting import wording
from inference.reporting.medication import Due, Medication, medication_of
from inference.reporting.report import Report


def of_days(report: Report) -> list[str]:
    """Each dose by name, for a chart of one day or night."""
    logged = []
    totals = []
    missing = []
    for day in report.days:
        medication = medication_of(report, day)
        logged += [_logged(report, medication, dose) for dose in medication.doses]
        missing += [_missing(report, due) for due in medication.not_logged]
        total = wording.levodopa_words(medication)
        if len(report.days) > 1:
            total += f" on {wording.day_label(report, day.date)}"
        totals.append(total)

    words = []
    if logged:
        words.append(f"Levodopa: {'; '.join(totals)}. Logged: {', '.join(logged)}.")
    if missing:
        words.append(f"Not logged: {', '.join(dict.fromkeys(missing))}.")
    return [*words, *schedules(report)]


def schedules(report: Report, name: str = "Schedule") -> list[str]:
    """The last three schedules, which is all that a page has room for."""
    return [
        f"{name} from {wording.short_date(schedule.since)}: {wording.schedule_words(schedule)}."
        for schedule in report.schedules_in_force[-3:]
    ]


def _logged(report: Report, medication: Medication, dose: Dose) -> str:
    words = f"{wording.clock_time(report, dose.time)} {wording.drug_words(dose)}".rstrip()
    if dose in medication.late_minutes:
        words += f" ({wording.duration(medication.late_minutes[dose])} late)"
    if dose in medication.likely_repeats:
        words += " (logged twice?)"
    if dose.time_in_doubt:
        words += " (time in doubt)"
    if not drugs.is_levodopa(dose.drug):
        words += " (◆, not levodopa)"
    return words


def _missing(report: Report, due: Due) -> str:
    time = wording.clock_time(report, due.time)
    if drugs.is_levodopa(due.entry.drug):
        return time
    return f"{time} {due.entry.drug}"
