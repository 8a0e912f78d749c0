"""The part of an answer that says what could not be told, why, and what would settle it."""

from inference.concluding.conclude import MOST_SCATTERED_MINUTES
from inference.concluding.conclusion import Conclusion, Doubt, Kind
from inference.concluding.doubts import hidden_doses, unseen_doses
from inference.concluding.occasions import Outcome
from inference.reporting.answer_phrases import a_day, clock_times, named_doses, on_days
from inference.reporting.burden import NOTABLE_MINUTES
from inference.reporting.rough import about
from inference.reporting.wording import counted, duration, short_date

STRAY_SHARE = 0.03  # Of assessed time. Volunteers without Parkinson's seldom have more of it graded.
MAY_BE_SEVERE = "It may be severe dyskinesia, or housework."
WOULD_SETTLE = {
    Doubt.RATINGS: "Fitting lidwatch to those ratings, or a band on the part that moves, would settle it.",
    Doubt.LARGE_MOVEMENT: "Asking what the patient was doing, or seeing them then, would settle it.",
    Doubt.LOOK_ALIKE: "Asking what the patient was doing, or seeing them then, would settle it.",
    Doubt.LEFT_OUT: "More days with less left out would settle it.",
    Doubt.LITTLE_ASSESSED: "Three days of wear from 08:00 to 22:00 would settle it.",
    Doubt.OLD_RULES: "Days recorded with an updated gateway and model would settle it.",
    Doubt.DOSE_UNSEEN: "Days with the band worn at that time would settle it.",
}


def cannot_tell(conclusion: Conclusion, *, elapsed: bool) -> list[str]:
    doubt = conclusion.doubts[0]
    reason = f"Cannot tell: {cause(conclusion, doubt, elapsed=elapsed)}."
    if doubt == Doubt.LARGE_MOVEMENT:
        return [reason, MAY_BE_SEVERE, WOULD_SETTLE[doubt]]
    if doubt != Doubt.LITTLE_ASSESSED:
        return [reason, WOULD_SETTLE[doubt]]
    said = [reason]
    amounts = conclusion.amounts
    if amounts.assessed >= NOTABLE_MINUTES and amounts.graded <= STRAY_SHARE * amounts.assessed:
        said.append("What was assessed showed no dyskinesia.")
    if len(conclusion.days) > 1:
        return [*said, WOULD_SETTLE[doubt]]
    if not conclusion.record.is_over(conclusion.days[0].date):
        return [*said, "The day is not over."]
    return [*said, "A day of wear from 08:00 to 22:00 would settle it."]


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
            return f"a clinician left out about {a_day(conclusion, conclusion.amounts.left_out)}"
        case Doubt.LITTLE_ASSESSED:
            return _little_assessed(conclusion)
        case Doubt.OLD_RULES:
            return "this was judged by an older lidwatch's rules, which miss mild and jerky dyskinesia"
        case Doubt.DOSE_UNSEEN:
            return f"too little was assessed after {named_doses(conclusion, unseen_doses(conclusion.usual_doses))}"


def _large_movement(conclusion: Conclusion) -> str:
    words = f"about {a_day(conclusion, conclusion.amounts.large_movement)} of large, sustained movement"
    hidden = hidden_doses(conclusion.usual_doses)
    if hidden:
        counts = [len(dose.with_outcome(Outcome.LARGE_MOVEMENT)) for dose in hidden]
        days = on_days(counts, [len(dose.occasions) for dose in hidden], conclusion)
        return f"{words} could not be judged, after {named_doses(conclusion, hidden)}{days}"
    if conclusion.kind == Kind.DYSKINESIA:
        return f"{words} could not be judged, and may be everyday activity"
    if conclusion.times_of_day:
        return f"{words} could not be judged, {clock_times(conclusion)}"
    return f"{words} could not be judged"


def _look_alike(conclusion: Conclusion, *, elapsed: bool) -> str:
    what = "dyskinesia"
    if conclusion.spells:
        what += f" of up to grade {conclusion.worst_grade}"
    return f"{_spells_in_doubt(conclusion, elapsed=elapsed)} may be {what}, or a meal, hand work or sport"


def _spells_in_doubt(conclusion: Conclusion, *, elapsed: bool) -> str:
    """The spells, by the doses that they often follow, or else by the longest."""
    spells = conclusion.spells
    doses = []
    for dose in conclusion.usual_doses:
        if len(dose.with_outcome(Outcome.LOOK_ALIKE)) > max(len(dose.occasions) / 2, 1):
            doses.append(dose)
    if doses:
        amount = a_day(conclusion, conclusion.amounts.dyskinesia)
        return f"about {amount} of movement, often after {named_doses(conclusion, doses)},"
    graded = conclusion.amounts.graded
    if graded >= MOST_SCATTERED_MINUTES and conclusion.amounts.dyskinesia < graded / 2:
        return f"about {a_day(conclusion, graded)} of scattered movement"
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
    return f"enough was assessed on {well_seen or 'none'} of {counted(len(conclusion.days_worn), 'day')}"
