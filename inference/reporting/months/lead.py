"""The sentences that head the months: the answer about the latest days, and how they stand to some earlier ones."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from inference.concluding.conclude import conclude
from inference.concluding.conclusion import Conclusion, Kind
from inference.concluding.record import Record
from inference.concluding.since_change import since_schedule_change
from inference.interpreting.day import ENOUGH_DAYS
from inference.reporting import answer
from inference.reporting.day_facts import digests_of
from inference.reporting.months import against
from inference.reporting.months.changes import MarkedChange, Topic
from inference.reporting.months.days import RecordedDay
from inference.reporting.months.panels import DateRange, Panel, date_words
from inference.reporting.recent_days import RecentDays
from inference.reporting.rough import in_a_row
from inference.reporting.wording import counted

FORTNIGHT = timedelta(14)
MARGIN = timedelta(1)  # The doses of a neighbouring day bear on the answer.
MOST_LATER_CHANGES = 2  # That are put into words

Stretches = Sequence[Sequence[RecordedDay]]  # The recorded days of each stretch that has no gap or change


class Lead(NamedTuple):
    """The words, and the two stretches that are offered for comparing."""

    sentences: list[str]
    caveats: list[str]
    kind: Kind
    before: Panel | None
    after: Panel


def lead_of(stretches: Stretches, changes: Sequence[MarkedChange], days: RecentDays) -> Lead:
    """The lead of one stretch or more. `changes` include those that came after the last day."""
    latest = _latest(stretches)
    earlier = next(iter(_earlier(stretches, latest)), None)
    conclusion = conclude(digests_of(latest.dates, days.facts, days.record.zones), _around(latest, days.record))
    sentences = [*_answer(latest, earlier, conclusion), *_passed_over(stretches, earlier, latest)]

    within = [change for change in changes if change.divides and latest.first < change.date <= latest.last]
    caveats = [f"{latest.label}: {_in_a_sentence(caveat)}" for caveat in answer.caveats(conclusion)]
    caveats += _of_mixing(latest, within, conclusion)
    caveats += _since_then(latest, changes, days.record.today)

    after = latest
    if within:
        after = _last_fortnight(stretches[-1])
    comparable = [panel for panel in _earlier(stretches, after) if _share_a_band(panel, after)]
    return Lead(sentences, caveats, conclusion.kind, next(iter(comparable), None), after)


def _answer(latest: Panel, earlier: Panel | None, conclusion: Conclusion) -> list[str]:
    first, *warnings = answer.in_brief(conclusion)
    first = f"{latest.label}: {_in_a_sentence(first)}"
    if earlier is None:
        return [first, *warnings]
    change = against.change_in_dyskinesia(earlier, latest, conclusion)
    under_dosing = against.signs_of_under_dosing(earlier, latest)
    if conclusion.kind == Kind.CANNOT_TELL:
        return [first, *warnings, change, *under_dosing]
    return [first, change, *warnings, *under_dosing]


def _passed_over(stretches: Stretches, earlier: Panel | None, latest: Panel) -> list[str]:
    """That there are days nearer to the latest than `earlier`, which had no average to set against them."""
    ends = [_last_fortnight(stretch) for stretch in stretches]
    passed = [day for end in ends if end.last < latest.first for day in end.recorded]
    which = "earlier recording"
    if earlier is not None:
        passed = [day for day in passed if day.date > earlier.last]
        which = "recording in between"
    if not passed:
        return []
    return [f"The {which}, of {_panel_of(passed).label}, could not be judged."]


def _of_mixing(latest: Panel, within: Sequence[MarkedChange], conclusion: Conclusion) -> list[str]:
    """The warnings that the latest days hold a change. That of a schedule is the overview's."""
    said = []
    since = since_schedule_change(conclusion)
    if since is not None:
        said.append(answer.schedule_change(since))
        within = [change for change in within if (change.date, change.topic) != (since.day, Topic.MEDICATION)]
    dates = list(dict.fromkeys(date_words(change.date) for change in within))
    if dates:
        said.append(f"{latest.label} mixes the days before and after what changed on {in_a_row(dates)}.")
    return said


def _since_then(latest: Panel, changes: Sequence[MarkedChange], today: date | None) -> list[str]:
    """The changes of medication or model since the last day, of which the figures know nothing."""
    later = [change for change in changes if latest.last < change.date <= (today or date.max)]
    later = [change for change in later if change.topic in (Topic.MEDICATION, Topic.MODEL)]
    if not later:
        return []
    said = [f"{each.words} ({each.topic.lower()}, {date_words(each.date)})" for each in later[-MOST_LATER_CHANGES:]]
    words = f"Since then: {'; '.join(said)}"
    if len(later) > len(said):
        words += f", after {counted(len(later) - len(said), 'other change')}"
    return [f"{words}."]


def _in_a_sentence(words: str) -> str:
    return words[0].lower() + words[1:]


def _latest(stretches: Stretches) -> Panel:
    """The latest two weeks, as on the overview. It is only the days since a change, once there are enough of those."""
    since_change = _last_fortnight(stretches[-1])
    if sum(day.is_whole for day in since_change.recorded) >= ENOUGH_DAYS:
        return since_change
    return _last_fortnight([day for stretch in stretches for day in stretch])


def _earlier(stretches: Stretches, latest: Panel) -> list[Panel]:
    """The days with an average that came before, the best first: the end of each stretch, and then its start."""
    candidates = [_last_fortnight(stretch) for stretch in reversed(stretches)]
    candidates += [_first_fortnight(stretch) for stretch in stretches]
    return [panel for panel in candidates if panel.last < latest.first and panel.average is not None]


def _share_a_band(one: Panel, other: Panel) -> bool:
    sites = {site for day in one.recorded for site in day.facts.sites}
    return any(sites.intersection(day.facts.sites) for day in other.recorded)


def _first_fortnight(days: Sequence[RecordedDay]) -> Panel:
    after = days[0].date + FORTNIGHT
    return _panel_of([day for day in days if day.date < after])


def _last_fortnight(days: Sequence[RecordedDay]) -> Panel:
    before = days[-1].date - FORTNIGHT
    return _panel_of([day for day in days if day.date > before])


def _panel_of(days: Sequence[RecordedDay]) -> Panel:
    return Panel(days[0].date, days[-1].date, days)


def _around(dates: DateRange, record: Record) -> Record:
    """The record with only the doses that bear on some days. Concluding is slow with a year of them."""
    start = record.zones.midnight(dates.first - MARGIN)
    end = record.zones.midnight(dates.last + 2 * MARGIN)
    return replace(record, doses=[dose for dose in record.doses if start <= dose.time < end])
