"""How the latest days stand to some earlier ones. A change is claimed only where the two can be compared."""

from statistics import fmean

from inference.concluding.conclusion import Conclusion, Kind
from inference.reporting import answer, wording
from inference.reporting.burden import NOTABLE_MINUTES
from inference.reporting.difference import Difference
from inference.reporting.months.changes import judge_of
from inference.reporting.months.panels import Panel, judged, large_movement_a_day
from inference.reporting.rough import about
from inference.reporting.what_changed import LESS, LESS_SEEN, MORE, NO_CLEAR_CHANGE, direction, other_side


def change_in_dyskinesia(earlier: Panel, latest: Panel, conclusion: Conclusion) -> str:
    """One sentence, to follow the answer that `conclusion` gives about the latest days."""
    then = f"{earlier.label} ({_amount(earlier)})"
    untold = f"It cannot be told whether that is a change from {then}"
    if conclusion.kind == Kind.CANNOT_TELL or latest.average is None:
        return f"{untold}."
    if not _have_the_same_bands(earlier, latest):
        return f"The bands have changed since {then}, so the two figures cannot be compared."
    if len({judge_of(day.facts) for day in judged([*earlier.recorded, *latest.recorded])}) > 1:
        return f"The model has changed since {then}. Compare judges both by one model."
    if _leaves_out_dyskinesia(earlier) or _leaves_out_dyskinesia(latest):
        return f"{untold}, since days that could not be judged had dyskinesia."

    in_length = direction(_dyskinesia(earlier), _dyskinesia(latest))
    if in_length != _direction_as_stated(earlier, latest, conclusion):
        return f"{untold}."
    if in_length == NO_CLEAR_CHANGE and _figures_differ(earlier, conclusion):
        return f"{untold}, since the days differ so much."
    if in_length == LESS and (conclusion.may_be_hidden or _shows_less(latest, earlier)):
        return f"Less was counted than on {then}, but less could be judged."
    if in_length == MORE and _shows_less(earlier, latest):
        return f"More was counted than on {then}, but more could be judged."

    subject = "That"
    if conclusion.kind == Kind.DYSKINESIA and answer.is_on_few_days(conclusion):
        subject = f"At about {about(conclusion.amounts.dyskinesia)} a day over all the days, that"
    words = f"{subject} is no clear change from {then}"
    if in_length in (LESS, MORE):
        words = f"{subject} is {in_length.lower()} than on {then}"
    in_grade = direction(_severe(earlier), _severe(latest))
    if conclusion.kind == Kind.DYSKINESIA and in_grade in (LESS, MORE) and in_grade != in_length:
        words += f", but {in_grade.lower()} of it is at grade 3 or more"
    return f"{words}."


def signs_of_under_dosing(earlier: Panel, latest: Panel) -> list[str]:
    """A clear rise in stillness or tremor, as Compare says it."""
    if not _have_the_same_bands(earlier, latest):
        return []
    still = Difference(wording.STILL, _finding(earlier, "still"), _finding(latest, "still"))
    tremor = Difference("Tremor", _finding(earlier, "tremor"), _finding(latest, "tremor"))
    return other_side([still, tremor])


def _amount(panel: Panel) -> str:
    if not panel.average:
        return "no spells"
    if panel.is_lower_bound:
        return f"at least {about(panel.average)} a day"
    return f"about {about(panel.average)} a day"


def _have_the_same_bands(earlier: Panel, latest: Panel) -> bool:
    return len({day.facts.sites for day in judged([*earlier.recorded, *latest.recorded])}) == 1


def _leaves_out_dyskinesia(panel: Panel) -> bool:
    """Whether days that were not judged had more than stray minutes of it.

    Nearly every recording begins and ends with a part of a day. Those two count only if they raise the average.
    """
    if panel.is_lower_bound:
        return True
    for day in panel.recorded:
        is_a_loose_end = not day.is_whole and day.date in (panel.first, panel.last)
        has_dyskinesia = day.facts.glance.dyskinesia >= answer.VOLUNTEERS_STRAY_MINUTES
        if has_dyskinesia and not day.is_judged and not is_a_loose_end:
            return True
    return False


def _direction_as_stated(earlier: Panel, latest: Panel, conclusion: Conclusion) -> str:
    """The verdict on the figures that the reader is given. The answer's can rest on more days than were judged."""
    stated = _stated_minutes(conclusion)
    before = _dyskinesia(earlier)
    if about(stated) == about(fmean(before)):
        return NO_CLEAR_CHANGE
    after = _dyskinesia(latest)
    shift = stated - fmean(after)
    return direction(before, [minutes + shift for minutes in after])


def _figures_differ(earlier: Panel, conclusion: Conclusion) -> bool:
    """Whether "no clear change" would read as if it denied the two figures."""
    before = fmean(_dyskinesia(earlier))
    stated = _stated_minutes(conclusion)
    if stated and not before:
        return True
    return abs(stated - before) >= NOTABLE_MINUTES


def _stated_minutes(conclusion: Conclusion) -> float:
    if conclusion.kind == Kind.DYSKINESIA:
        return conclusion.amounts.dyskinesia
    return 0


def _shows_less(one: Panel, other: Panel) -> bool:
    """Whether some days could have a lower figure than others only because less of them could be judged."""
    if large_movement_a_day(one.recorded) - large_movement_a_day(other.recorded) >= NOTABLE_MINUTES:
        return True
    return _awake_a_day(one) < LESS_SEEN * _awake_a_day(other)


def _dyskinesia(panel: Panel) -> list[float]:
    return [day.facts.glance.dyskinesia for day in judged(panel.recorded)]


def _severe(panel: Panel) -> list[float]:
    return [day.facts.glance.severe for day in judged(panel.recorded)]


def _finding(panel: Panel, name: str) -> list[float]:
    return [day.facts.findings[name] for day in judged(panel.recorded)]


def _awake_a_day(panel: Panel) -> float:
    return fmean(day.facts.glance.awake for day in judged(panel.recorded))
