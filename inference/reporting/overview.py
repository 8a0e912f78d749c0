"""The words around the answer on a patient's overview: its period, its warnings, and a paragraph for the notes."""

from inference.concluding.amounts import DayAmounts
from inference.concluding.conclusion import Doubt, Kind
from inference.reporting import answer, warnings, wording
from inference.reporting.report import NOT_A_DEVICE, Report
from inference.reporting.rough import about

LEAST_DIARY_ANSWERS = 2  # One may be a slip of the finger.


def period_words(report: Report) -> str:
    """The dates, with how many of those days have data if some do not."""
    with_data = sum(day.amounts.worn > 0 for day in report.conclusion.days)
    words = wording.dates_label(report)
    if with_data < len(report.days):
        words += f", with a band worn on {wording.counted(with_data, 'day')}"
    return words


def caution(report: Report) -> str:
    """The standing caution, in brief."""
    estimates = "Grades are estimates."
    if report.model.calibrated:
        estimates = "Grade 2 is an estimate."
    return f"{estimates} {NOT_A_DEVICE}"


def warnings_about(report: Report) -> list[str]:
    """What is particular to this patient, and is not in the answer itself."""
    found = [*answer.caveats_of(report), *report.warnings]
    if Doubt.LEFT_OUT in report.conclusion.doubts:
        said_already = list(warnings.of_left_out(report.days))
        found = [words for words in found if words not in said_already]
    reported = sum(said.feeling == "too_much_movement" for said in report.diary)
    if report.conclusion.kind != Kind.DYSKINESIA and reported >= LEAST_DIARY_ANSWERS:
        found.append(f"The patient reported too much movement {reported} times.")
    return found


def schedule_change(report: Report) -> str:
    """A warning if the answer mixes two schedules, or else nothing."""
    in_force = report.schedules_in_force
    if len(in_force) < 2:
        return ""
    return f"The schedule changed on {wording.short_date(in_force[-1].since)}. This mixes days before and after."


def paragraph(report: Report) -> str:
    """The answer for a clinician's notes, with all that must go with it."""
    source = f"lidwatch, {period_words(report)} ({wording.site_list(report.sites)}):"
    parts = [source, answer.of_report(report), *warnings_about(report), schedule_change(report), caution(report)]
    return " ".join(filter(None, parts))


def day_words(report: Report, day: DayAmounts) -> str:
    """What one day adds to the answer."""
    conclusion = report.conclusion
    amounts = day.amounts
    if not amounts.worn:
        return "No band worn"
    parts = []
    if amounts.dyskinesia and conclusion.kind == Kind.DYSKINESIA:
        parts.append(about(amounts.dyskinesia))
    if amounts.dyskinesia and Doubt.LOOK_ALIKE in conclusion.doubts:
        parts.append(f"{about(amounts.dyskinesia)} in doubt")
    if amounts.large_movement and conclusion.kind != Kind.NONE_SEEN:
        parts.append(f"{about(amounts.large_movement)} not judged")
    if not conclusion.record.is_over(day.date):
        parts.append("day not over")
    elif not day.is_well_seen:
        parts.append(f"only {about(amounts.assessed)} assessed")
    words = "; ".join(parts) or _nothing_seen(report, day)
    return words[0].upper() + words[1:]


def _nothing_seen(report: Report, day: DayAmounts) -> str:
    if day.by_old_rules or Doubt.RATINGS in report.conclusion.doubts:
        return "cannot tell"
    return "none seen"
