"""The answer in words: a sentence or two that describe, and never advise."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from statistics import median
from typing import NamedTuple

from inference.concluding.conclude import conclude
from inference.concluding.conclusion import Conclusion, Doubt, Kind
from inference.concluding.doubts import hidden_doses, unseen_doses
from inference.concluding.occasions import Outcome
from inference.concluding.usual_doses import Timing, UsualDose
from inference.doses import schedule_on
from inference.reporting.burden import NOTABLE_MINUTES
from inference.reporting.report import Report
from inference.reporting.rough import about, in_a_row, number_word
from inference.reporting.wording import counted, duration, short_date

# What volunteers without Parkinson's get in a day, from `python -m benchmarks.answer --fitting`
VOLUNTEERS_STRAY_MINUTES = 20  # About nineteen weeks of twenty have less.
MOST_TIMES_NAMED = 4
LIKE_ONSETS_MINUTES = 20

HOW_COUNTED = (
    "The answer counts spells of dyskinesia from start to end, with their lulls, and leaves out stray minutes. "
    "The figures by grade count every graded half minute, so they differ."
)
HEADINGS = {Kind.DYSKINESIA: "Dyskinesia", Kind.NONE_SEEN: "None seen", Kind.CANNOT_TELL: "Cannot tell"}
WOULD_SETTLE = {
    Doubt.RATINGS: "Fitting lidwatch to those ratings, or a band on the part that moves, would settle it.",
    Doubt.LARGE_MOVEMENT: "Asking what the patient was doing, or seeing them then, would settle it.",
    Doubt.LOOK_ALIKE: "Asking what the patient was doing, or seeing them then, would settle it.",
    Doubt.LEFT_OUT: "More days with less left out would settle it.",
    Doubt.LITTLE_ASSESSED: "Three days of wear from 08:00 to 22:00 would settle it.",
    Doubt.OLD_RULES: "Days recorded with an updated gateway and model would settle it.",
    Doubt.DOSE_UNSEEN: "Days with the band worn at that time would settle it.",
}
_HOW_IT_CAME = {
    Timing.PEAK: "It followed {doses}{days}{onset}{name}.",
    Timing.START_AND_END: "It came at the start and end of {doses}{days}{name}.",
    Timing.START: "It came only at the start of {doses}{days}{onset}.",
    Timing.END: "It came toward the end of {doses}{days}{onset}.",
    Timing.THROUGHOUT: "It lasted all through {doses}{days}.",
}
_PATTERN_NAMES = {Timing.PEAK: " (peak-dose)", Timing.START_AND_END: " (a diphasic pattern)"}
_ALSO = {
    Timing.START_AND_END: "It also came at the start and end of {doses}.",
    Timing.START: "It also came at the start of {doses}.",
    Timing.END: "It also came toward the end of {doses}.",
    Timing.THROUGHOUT: "It also lasted all through {doses}.",
}


class SinceChange(NamedTuple):
    """The first day of a new schedule, and the answer about the days from then on."""

    day: date
    conclusion: Conclusion


def of_report(report: Report) -> str:
    return sentence(report.conclusion, elapsed=report.elapsed)


def caveats_of(report: Report) -> list[str]:
    return caveats(report.conclusion, elapsed=report.elapsed)


def sentence(conclusion: Conclusion, *, elapsed: bool = False) -> str:
    """The answer. With `elapsed`, the recording had no date."""
    return " ".join(sentences(conclusion, elapsed=elapsed))


def sentences(conclusion: Conclusion, *, elapsed: bool = False) -> list[str]:
    """The answer's parts. The first can stand alone."""
    if conclusion.kind == Kind.DYSKINESIA:
        parts = [_how_much(conclusion), *_when(conclusion)]
        if conclusion.may_be_hidden:
            parts.append(f"There may be more: {cause(conclusion, conclusion.doubts[0], elapsed=elapsed)}.")
    elif conclusion.kind == Kind.NONE_SEEN:
        parts = _none_seen(conclusion)
    else:
        parts = _cannot_tell(conclusion, elapsed=elapsed)
    return parts


def caveats(conclusion: Conclusion, *, elapsed: bool = False) -> list[str]:
    """The doubts about this patient for which the sentence had no room."""
    unsaid = conclusion.doubts
    if conclusion.kind == Kind.CANNOT_TELL or conclusion.may_be_hidden:
        unsaid = unsaid[1:]
    lines = []
    for doubt in unsaid:
        words = cause(conclusion, doubt, elapsed=elapsed)
        lines.append(f"{words[0].upper()}{words[1:]}.")
    check = conclusion.record.rating_check
    if check.shows_low_grades and not check.shows_a_miss:
        lines.append("The dyskinesia may be more severe than shown: the clinic rated it higher than lidwatch did.")
    return lines


def since_schedule_change(conclusion: Conclusion) -> SinceChange | None:
    """If the days mix two schedules, the answer for those of the later one."""
    digests = conclusion.period.digests
    earliest = schedule_on(conclusion.record.schedules, digests[0].date)
    latest = schedule_on(conclusion.record.schedules, digests[-1].date)
    if latest is None or latest is earliest or len(conclusion.record.schedules) == 1:
        return None
    later = [digest for digest in digests if digest.date >= latest.since]
    return SinceChange(latest.since, conclude(later, conclusion.record))


def schedule_change(conclusion: Conclusion) -> str:
    """The same as a warning, or else nothing."""
    since = since_schedule_change(conclusion)
    if since is None:
        return ""
    return f"This mixes two schedules. Since the change on {short_date(since.day)}: {sentence(since.conclusion)}"


def cause(conclusion: Conclusion, doubt: Doubt, *, elapsed: bool = False) -> str:
    """A doubt as a clause."""
    match doubt:
        case Doubt.RATINGS:
            check = conclusion.record.rating_check
            rated = f"the {duration(check.rated)} of dyskinesia that the clinic rated"
            return f"lidwatch missed {duration(check.rated - check.found)} of {rated} in this patient"
        case Doubt.LARGE_MOVEMENT:
            return _large_movement(conclusion)
        case Doubt.LOOK_ALIKE:
            return _look_alike(conclusion, elapsed=elapsed)
        case Doubt.LEFT_OUT:
            return f"a clinician left out about {_a_day(conclusion, conclusion.amounts.left_out)}"
        case Doubt.LITTLE_ASSESSED:
            return _little_assessed(conclusion)
        case Doubt.OLD_RULES:
            return "this was judged by an older lidwatch's rules, which miss mild and jerky dyskinesia"
        case Doubt.DOSE_UNSEEN:
            return f"too little was assessed after {_doses(conclusion, unseen_doses(conclusion.usual_doses))}"


def grades_in_words(usual: int, worst: int) -> str:
    if usual < worst:
        return f"mostly grade {usual}, up to grade {worst}"
    return f"mostly grade {usual}"


def _how_much(conclusion: Conclusion) -> str:
    amount = f"About {about(conclusion.amounts.dyskinesia)} of dyskinesia"
    if not conclusion.is_one_day:
        amount += " a day"
    return f"{amount}, {grades_in_words(conclusion.grades.usual, conclusion.worst_grade)}."


def _when(conclusion: Conclusion) -> list[str]:
    """The sentences that say which doses dyskinesia follows, or else when it comes."""
    if conclusion.fills_the_day:
        return ["It went on through nearly all of the time awake, so no dose stands out."]
    if not conclusion.followed_doses:
        return _by_time_of_day(conclusion)
    by_timing = defaultdict(list)
    for dose in conclusion.followed_doses:
        by_timing[dose.timing].append(dose)
    said: list[str] = []
    for timing in _HOW_IT_CAME:
        doses = by_timing[timing]
        if doses and said:
            said.append(_ALSO[timing].format(doses=_doses(conclusion, doses)))
        elif doses:
            said.append(_after_doses(conclusion, doses, timing))
    return said + _after_the_others(conclusion)


def _after_doses(conclusion: Conclusion, doses: Sequence[UsualDose], timing: Timing) -> str:
    onset = _onset(doses)
    days = _on_days([len(dose.affected) for dose in doses], [dose.days_judged for dose in doses], conclusion)
    name = ""
    if not conclusion.is_one_day:  # One day shows no pattern.
        name = _PATTERN_NAMES.get(timing, "")
    return _HOW_IT_CAME[timing].format(doses=_doses(conclusion, doses), days=days, onset=onset, name=name)


def _onset(doses: Sequence[UsualDose]) -> str:
    """Such as ", from about 40 min after it". Onsets that differ much are given as a range."""
    onsets = [dose.onset_minutes for dose in doses if dose.onset_minutes is not None]
    if not onsets:
        return ""
    if len(doses) == 1:
        return f", from about {about(onsets[0])} after it"
    if max(onsets) - min(onsets) > LIKE_ONSETS_MINUTES:
        return f", beginning {about(min(onsets))} to {about(max(onsets))} after them"
    return f", from about {about(median(onsets))} after each"


def _after_the_others(conclusion: Conclusion) -> list[str]:
    """What can be said of the doses that dyskinesia does not follow. Their times are in the table."""
    others = [dose for dose in conclusion.usual_doses if not dose.is_followed]
    unjudged = [dose for dose in others if dose.is_in_doubt]
    judged = [dose for dose in others if not dose.is_in_doubt]
    said = []
    if conclusion.unexplained_minutes >= NOTABLE_MINUTES:
        said.append(f"About {about(conclusion.unexplained_minutes)} of it came at other times.")
    elif any(dose.affected for dose in judged):
        said.append(f"Little was seen after {_others(judged, others)}.")
    elif judged:
        said.append(f"None was seen after {_others(judged, others)}.")
    if unjudged:
        which = _others(unjudged, others)
        said.append(f"{which.capitalize()} could not be judged.")
    return said


def _others(some: Sequence[UsualDose], others: Sequence[UsualDose]) -> str:
    if len(some) == len(others) == 1:
        return "the other dose"
    if len(some) == len(others):
        return f"the other {number_word(len(some))}"
    if len(some) == 1:
        return "one other dose"
    return f"{number_word(len(some))} others"


def _by_time_of_day(conclusion: Conclusion) -> list[str]:
    doses = "It followed no dose in particular."
    if not conclusion.occasions:
        doses = "No times of doses were logged, so any link to levodopa is unknown."
    if conclusion.times_of_day:
        return [f"It came mostly {_clock_times(conclusion)}.", doses]
    if conclusion.is_one_day:
        return [doses]
    return ["It kept to no time of day.", doses]


def _clock_times(conclusion: Conclusion) -> str:
    times = conclusion.times_of_day
    ends = [(_clock(each.start_minute), _clock(each.end_minute)) for each in times]
    named = [f"{start}\N{EN DASH}{end}" for start, end in ends[:MOST_TIMES_NAMED]]
    if len(times) > MOST_TIMES_NAMED:
        named.append("other times")
    words = f"at {in_a_row(named)}"
    if len(times) == 1:
        words = f"between {' and '.join(ends[0])}"
    days = _on_days([each.recurrence.days for each in times], [each.recurrence.of_days for each in times], conclusion)
    return words + days


def _clock(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}"


def _on_days(days: Sequence[int], of_days: Sequence[int], conclusion: Conclusion) -> str:
    """Such as " on 5 of 7 days", with its space, for one count or several. One day needs no such words."""
    if conclusion.is_one_day:
        return ""
    if len(set(of_days)) == 1 and len(set(days)) == 1:
        return f" on {days[0]} of {counted(of_days[0], 'day')}"
    if len(set(of_days)) == 1:
        return f" on at least {min(days)} of {of_days[0]} days"
    return f" on {sum(days)} of {sum(of_days)} occasions"


def _doses(conclusion: Conclusion, doses: Sequence[UsualDose]) -> str:
    if len(doses) == 1:
        return f"the {doses[0].time:%H:%M} dose"
    if len(doses) == len(conclusion.usual_doses) > 2:
        return f"all {number_word(len(doses))} doses"
    if len(doses) > MOST_TIMES_NAMED:
        return f"{number_word(len(doses))} of the {number_word(len(conclusion.usual_doses))} doses"
    return f"the {in_a_row([f'{dose.time:%H:%M}' for dose in doses])} doses"


def _a_day(conclusion: Conclusion, minutes: float) -> str:
    if conclusion.is_one_day:
        return about(minutes)
    return f"{about(minutes)} a day"


def _none_seen(conclusion: Conclusion) -> list[str]:
    what = "No dyskinesia"
    if not all(digest.seeks_grade_2 for digest in conclusion.period.digests):
        what = "No dyskinesia of grade 3 or more"
    seen = f"in the {about(conclusion.amounts.assessed)} assessed"
    if not conclusion.is_one_day:
        days = counted(sum(day.is_well_seen for day in conclusion.days), "day")
        seen = f"on {days}, with about {about(conclusion.amounts.assessed)} assessed a day"
    said = [f"{what} was seen {seen}."]
    if conclusion.amounts.graded >= 1:
        stray = f"Only stray minutes were graded ({_a_day(conclusion, conclusion.amounts.graded)})"
        said.append(f"{stray}; people without Parkinson's have as many as {VOLUNTEERS_STRAY_MINUTES} a day.")
    unjudged = [dose for dose in conclusion.usual_doses if dose.is_mostly_unjudged]
    if unjudged:
        said.append(f"The time after {_doses(conclusion, unjudged)} could seldom be judged.")
    return said


def _cannot_tell(conclusion: Conclusion, *, elapsed: bool) -> list[str]:
    doubt = conclusion.doubts[0]
    reason = f"Cannot tell: {cause(conclusion, doubt, elapsed=elapsed)}."
    if doubt == Doubt.LARGE_MOVEMENT:
        return [reason, "It may be severe dyskinesia, or housework.", WOULD_SETTLE[doubt]]
    if doubt != Doubt.LITTLE_ASSESSED:
        return [reason, WOULD_SETTLE[doubt]]
    said = [reason]
    if conclusion.amounts.assessed >= NOTABLE_MINUTES:
        said.append("What was assessed showed no dyskinesia.")
    if len(conclusion.days) > 1:
        return [*said, WOULD_SETTLE[doubt]]
    if not conclusion.record.is_over(conclusion.days[0].date):
        return [*said, "The day is not over."]
    return [*said, "A day of wear from 08:00 to 22:00 would settle it."]


def _large_movement(conclusion: Conclusion) -> str:
    words = f"about {_a_day(conclusion, conclusion.amounts.large_movement)} of large, sustained movement"
    hidden = hidden_doses(conclusion.usual_doses)
    if hidden:
        counts = [len(dose.with_outcome(Outcome.LARGE_MOVEMENT)) for dose in hidden]
        days = _on_days(counts, [len(dose.occasions) for dose in hidden], conclusion)
        return f"{words} could not be judged, after {_doses(conclusion, hidden)}{days}"
    if conclusion.kind == Kind.DYSKINESIA:
        return f"{words} could not be judged, and may be everyday activity"
    if conclusion.times_of_day:
        return f"{words} could not be judged, {_clock_times(conclusion)}"
    return f"{words} could not be judged"


def _look_alike(conclusion: Conclusion, *, elapsed: bool) -> str:
    return f"{_spells_in_doubt(conclusion, elapsed=elapsed)} may be dyskinesia, or a meal, hand work or sport"


def _spells_in_doubt(conclusion: Conclusion, *, elapsed: bool) -> str:
    """The spells, by the doses that they often follow, or else by the longest."""
    spells = conclusion.spells
    doses = []
    for dose in conclusion.usual_doses:
        if len(dose.with_outcome(Outcome.LOOK_ALIKE)) > max(len(dose.occasions) / 2, 1):
            doses.append(dose)
    if doses:
        amount = _a_day(conclusion, conclusion.amounts.dyskinesia)
        return f"about {amount} of movement, often after {_doses(conclusion, doses)},"
    if conclusion.amounts.dyskinesia < conclusion.amounts.graded / 2:
        return f"about {_a_day(conclusion, conclusion.amounts.graded)} of scattered movement"
    longest = max(spells, key=lambda spell: spell.minutes)
    local = longest.start.astimezone(conclusion.record.zones.at(longest.start))
    began = f"at {local:%H:%M}"
    if not conclusion.is_one_day and not elapsed:
        began = f"on {short_date(local.date())} {began}"
    if len(spells) == 1:
        return f"one spell of {about(longest.minutes)} {began}"
    return f"{len(spells)} spells of movement, the longest of {about(longest.minutes)} {began},"


def _little_assessed(conclusion: Conclusion) -> str:
    if not conclusion.amounts.assessed:
        return "nothing could be assessed"
    if conclusion.is_one_day:
        return f"only {duration(conclusion.amounts.assessed)} could be assessed"
    well_seen = sum(day.is_well_seen for day in conclusion.days)
    with_data = sum(day.amounts.worn > 0 for day in conclusion.days)
    return f"enough was assessed on {well_seen or 'none'} of {counted(with_data, 'day')}"
