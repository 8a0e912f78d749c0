"""What followed the doses, in words: a row for each usual dose, and a line for each dose on its own day."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from inference.concluding.conclusion import Conclusion, Kind
from inference.concluding.occasions import Occasion, Outcome
from inference.concluding.rescue import may_bring_on
from inference.concluding.usual_doses import Timing, UsualDose
from inference.doses import Dose
from inference.reporting.medication import Medication
from inference.reporting.rough import about, in_a_row
from inference.reporting.wording import counted, duration, levodopa_words

CANNOT_TELL = "Cannot tell"
NONE_SEEN = "None seen"
TIMINGS = {
    Timing.PEAK: "At its peak",
    Timing.START_AND_END: "At its start and end",
    Timing.START: "At its start",
    Timing.END: "Toward its end",
    Timing.THROUGHOUT: "Throughout",
    Timing.UNCLEAR: "No clear timing",
}
HINDRANCES = {
    Outcome.LOOK_ALIKE: "may be dyskinesia, or everyday movement",
    Outcome.LARGE_MOVEMENT: "large movement",
    Outcome.LEFT_OUT: "left out by a clinician",
    Outcome.ASLEEP: "probably asleep",
    Outcome.LITTLE_ASSESSED: "too little assessed",
    Outcome.TIME_IN_DOUBT: "its time is in doubt",
    Outcome.OLD_RULES: "judged by older rules",
    Outcome.RATINGS: "lidwatch misses what the clinic rated",
    Outcome.TOO_EARLY: "the day is not over",
}


class DoseRow(NamedTuple):
    """A usual dose's cells. Those that do not apply are empty."""

    time: str
    dyskinesia: str
    unjudged: str  # The days that could not be told, and why
    timing: str
    rescue: str  # The days on which it began only after a rescue dose
    onset: str
    length: str
    worst_grade: str
    is_finding: bool


class Followed(NamedTuple):
    """What followed one dose on one day."""

    verdict: str
    detail: str = ""
    onset_minutes: float | None = None


def usual_dose_rows(conclusion: Conclusion) -> list[DoseRow]:
    logged = {each.sitting.usual_time for each in conclusion.occasions}
    rows = []
    for dose in conclusion.usual_doses:
        row = _row(dose)
        if not dose.occasions and dose.time in logged:
            row = row._replace(dyskinesia="Too early to tell")
        rows.append(row)
    return rows


def in_a_line(row: DoseRow) -> str:
    """A row's cells but for its time, where there is no table to head them."""
    parts = [row.dyskinesia, row.timing.lower(), row.rescue.lower()]
    if row.onset:
        parts.append(f"from {row.onset}")
    if row.length:
        parts.append(f"for {row.length}")
    if row.worst_grade:
        parts.append(f"up to grade {row.worst_grade}")
    parts.append(row.unjudged.lower())
    return "; ".join(filter(None, parts))


def days_affected(dose: UsualDose) -> str:
    """On how many days dyskinesia came after a usual dose, of those on which that could be told."""
    if not dose.occasions:
        return "Not logged"
    if dose.affected:
        return f"{len(dose.affected)} of {counted(dose.days_judged, 'day')}"
    if dose.is_in_doubt:
        return CANNOT_TELL
    return f"{NONE_SEEN} on {counted(dose.days_judged, 'day')}"


def after_dose(conclusion: Conclusion, dose: Dose) -> Followed:
    """What followed a logged dose."""
    if dose.is_rescue:
        return _after_rescue_dose(conclusion, dose)
    if dose.is_pump:
        return Followed("By pump, so not followed")
    if not dose.is_levodopa:
        return Followed("Not levodopa, so not followed")
    if conclusion.record.zones.date_at(dose.time) in conclusion.pump_days:
        return Followed("Taken beside a pump, so not followed")
    occasion = conclusion.occasion_of(dose)
    if occasion:
        return _followed(occasion)
    return Followed("Counted with the dose just before")


def rescue_count(count: int) -> str:
    """Such as "2 rescue doses"."""
    return counted(count, "rescue dose")


def rescue_total(counts: Sequence[int]) -> str:
    """The rescue doses of some days in a sentence, from each day's count. It is empty if there were none."""
    if not any(counts):
        return ""
    if len(counts) == 1:
        return f"Rescue doses: {counts[0]}."
    days = sum(count > 0 for count in counts)
    return f"Rescue doses: {sum(counts)} in all, on {days} of {len(counts)} days, and at most {max(counts)} in a day."


def levodopa_of_day(medication: Medication) -> str:
    """A day's logged levodopa. That of a scheduled pump is seldom logged, and is not missing."""
    if not medication.has_unlogged_pump:
        return levodopa_words(medication)
    if not medication.levodopa:
        return "by pump"
    return f"{levodopa_words(medication)}, besides the infusion"


def _after_rescue_dose(conclusion: Conclusion, dose: Dose) -> Followed:
    onsets = [spell.start for spell in conclusion.spells if may_bring_on(dose, spell.start)]
    if conclusion.kind != Kind.DYSKINESIA or not onsets:
        return Followed("A rescue dose, so not followed")
    minutes = (onsets[0] - dose.time) / timedelta(minutes=1)
    return Followed(f"A rescue dose. Dyskinesia began about {about(minutes)} after it")


def _row(dose: UsualDose) -> DoseRow:
    unjudged = ""
    if dose.hindrance is not None:
        unjudged = f"Not judged on {counted(dose.days_cannot_tell, 'day')}: {HINDRANCES[dose.hindrance]}"
    if dose.hindrance == Outcome.LARGE_MOVEMENT:
        days = len(dose.with_outcome(Outcome.LARGE_MOVEMENT))
        unjudged = f"Large movement, not judged, on {days} of {counted(len(dose.occasions), 'day')}"
    timing = ""
    if dose.timing is not None:
        timing = TIMINGS[dose.timing]
    elif dose.affected:
        timing = "No pattern"
    rescue = ""
    if dose.days_only_after_rescue:
        rescue = f"Only after a rescue dose on {counted(dose.days_only_after_rescue, 'day')}"
    onsets = [about(minutes) for minutes in (dose.onset_minutes, dose.second_onset_minutes) if minutes is not None]
    onset = ""
    if onsets:
        onset = f"{in_a_row(onsets)} after"
    length = ""
    if dose.minutes is not None:
        length = about(dose.minutes)
    if dose.timing == Timing.START_AND_END:
        length += " in all"
    worst_grade = str(dose.worst_grade or "")
    if dose.days_with_grade_4:
        worst_grade += f" (reached on {counted(dose.days_with_grade_4, 'day')})"
    time = f"{dose.time:%H:%M}"
    return DoseRow(time, days_affected(dose), unjudged, timing, rescue, onset, length, worst_grade, dose.is_followed)


def _followed(occasion: Occasion) -> Followed:
    assessed = f"{duration(occasion.assessed_minutes)} assessed, of the next {duration(occasion.window_minutes)}"
    if occasion.outcome == Outcome.NONE_SEEN:
        return Followed(NONE_SEEN, assessed)
    if occasion.outcome == Outcome.DYSKINESIA:
        began = "It had already begun"
        if occasion.onset_minutes is not None:
            began = f"First seen {about(occasion.onset_minutes)} after it"
        verdict = f"About {about(occasion.minutes)} of dyskinesia, up to grade {occasion.grades.worst}"
        if occasion.only_after_rescue:
            verdict += ", but only after a rescue dose"
        return Followed(verdict, f"{began}. {assessed}", occasion.onset_minutes)
    why = HINDRANCES[occasion.outcome]
    if occasion.outcome == Outcome.LARGE_MOVEMENT:
        why = f"{about(occasion.large_minutes)} of {why}"
    if occasion.outcome == Outcome.LOOK_ALIKE:
        why = f"{about(occasion.minutes)} {why}"
    return Followed(f"{CANNOT_TELL}: {why}", assessed)
