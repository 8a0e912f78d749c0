"""The words around the answer on a patient's overview: its period, its warnings, and a paragraph for the notes."""

from inference.concluding.amounts import Amounts, DayAmounts
from inference.concluding.conclusion import Conclusion, Doubt, Kind
from inference.concluding.dose_times import SAME_SITTING
from inference.concluding.occasions import HIDING_MINUTES
from inference.concluding.usual_doses import UsualDose
from inference.drugs import is_levodopa
from inference.reporting import answer, warnings, wording
from inference.reporting.burden import NOTABLE_MINUTES
from inference.reporting.report import NOT_A_DEVICE, Report
from inference.reporting.rough import about

MOST_SITES_NAMED = 2
LEAST_DIARY_ANSWERS = 2  # One may be a slip of the finger.


def period_words(report: Report) -> str:
    """The dates and the bands, with how many of those days have data if some do not."""
    with_data = len(report.conclusion.days_worn)
    bands = f"{len(report.sites)} bands"
    if len(report.sites) <= MOST_SITES_NAMED:
        bands = wording.site_list(report.sites)
    words = f"{wording.dates_label(report)}, {bands}"
    if with_data < len(report.days):
        words += f", worn on {wording.counted(with_data, 'day')}"
    return words


def caution(report: Report) -> str:
    """The standing caution, in brief."""
    estimates = "Grades (0 to 4) are estimates."
    if report.model.calibrated:
        estimates = "Grade 2 (of 4) is an estimate."
    return f"{estimates} OFF is not measured. {NOT_A_DEVICE}"


def warnings_about(report: Report) -> list[str]:
    """What is particular to this patient, and is not in the answer itself."""
    found = [*answer.caveats(report.conclusion), *report.warnings]
    if Doubt.LEFT_OUT in report.conclusion.doubts:
        said_already = list(warnings.of_left_out(sum(day.minutes["left_out"] for day in report.days)))
        found = [words for words in found if words not in said_already]
    if report.conclusion.is_one_day and report.conclusion.kind != Kind.CANNOT_TELL:
        found.append("This is one day, which is too little to show a pattern.")
    reported = sum(said.feeling == "too_much_movement" for said in report.diary)
    if report.conclusion.kind != Kind.DYSKINESIA and reported >= LEAST_DIARY_ANSWERS:
        found.append(f"The patient reported too much movement {reported} times.")
    return found


def paragraph(report: Report) -> str:
    """The answer for a clinician's notes, with all that must go with it."""
    source = f"lidwatch, {period_words(report)}:"
    parts = [source, answer.of_report(report), answer.schedule_change(report.since_change)]
    parts += [*warnings_about(report), caution(report)]
    return " ".join(filter(None, parts))


def day_words(conclusion: Conclusion, day: DayAmounts) -> str:
    """What one day adds to the answer."""
    if not day.amounts.worn:
        return "No band worn"
    found = _found_on(conclusion, day.amounts)
    if not conclusion.record.is_over(day.date):
        return f"{found or 'None'} so far"
    if found and not day.is_well_seen:
        return f"{found}, in part of the day"
    if found:
        return found
    if not day.is_well_seen:
        return "Too little assessed"
    if day.by_old_rules or Doubt.RATINGS in conclusion.doubts:
        return "Cannot tell"
    return "None seen"


def levodopa_amounts(report: Report, dose: UsualDose) -> str:
    """The levodopa that was logged at a usual time, or nothing if any of it has no amount."""
    levodopa = [each for each in report.doses if is_levodopa(each.drug)]
    totals = set()
    for occasion in dose.occasions:
        first = occasion.sitting.dose.time
        amounts = [each.amount_mg for each in levodopa if first <= each.time <= first + SAME_SITTING]
        if None in amounts:
            return ""
        totals.add(sum(filter(None, amounts)))
    if not totals:
        return ""
    if len(totals) == 1:
        return f"{min(totals):g} mg"
    return f"{min(totals):g} to {max(totals):g} mg"


def tremor_words(minutes: float) -> str:
    """A day's tremor. People without Parkinson's get some minutes of it, as when they brush their teeth."""
    if minutes < NOTABLE_MINUTES:
        return f"little or none (under {NOTABLE_MINUTES} min a day)"
    return f"about {about(minutes)} a day"


def _found_on(conclusion: Conclusion, amounts: Amounts) -> str:
    if amounts.dyskinesia and conclusion.kind == Kind.DYSKINESIA:
        return about(amounts.dyskinesia)
    if amounts.dyskinesia and Doubt.LOOK_ALIKE in conclusion.doubts:
        return f"{about(amounts.dyskinesia)} in doubt"
    if amounts.large_movement >= HIDING_MINUTES and conclusion.kind != Kind.NONE_SEEN:
        return f"{about(amounts.large_movement)} not judged"
    return ""
