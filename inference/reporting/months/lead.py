"""The sentences that head the months: the answer about the latest days, and how they stand to some earlier ones."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from statistics import fmean
from typing import Literal, NamedTuple

from inference.concluding.conclude import conclude
from inference.concluding.conclusion import Conclusion, Kind
from inference.concluding.record import Record
from inference.interpreting.day import ENOUGH_DAYS
from inference.reporting import answer
from inference.reporting.burden import NOTABLE_MINUTES
from inference.reporting.day_facts import digests_of
from inference.reporting.months.changes import judge_of
from inference.reporting.months.days import RecordedDay
from inference.reporting.months.panels import DateRange, Panel, date_words, judged, large_movement_a_day
from inference.reporting.recent_days import RecentDays
from inference.reporting.rough import about, in_a_row
from inference.reporting.what_changed import LESS, LESS_SEEN, MORE, direction

FORTNIGHT = timedelta(14)
MARGIN = timedelta(1)  # The doses of a neighbouring day bear on the answer.


class Lead(NamedTuple):
    """The words, and the days that they speak of."""

    sentences: list[str]
    caveats: list[str]
    kind: Kind
    latest: Panel
    earlier: Panel | None


def lead_of(stretches: Sequence[Sequence[RecordedDay]], change_dates: Sequence[date], days: RecentDays) -> Lead:
    """The lead, from the recorded days of each stretch that has no gap or change. There must be one."""
    latest = _latest(stretches)
    earlier = _earlier(stretches, latest)
    conclusion = conclude(digests_of(latest.dates, days.facts, days.record.zones), _around(latest, days.record))
    first, *others = answer.in_brief(conclusion)
    sentences = [f"{latest.label}: {_in_a_sentence(first)}"]
    if earlier is not None:
        sentences.append(_against(earlier, latest, conclusion))
    sentences += others
    caveats = [f"{latest.label}: {_in_a_sentence(caveat)}" for caveat in answer.caveats(conclusion)]
    within = [date_words(day) for day in dict.fromkeys(change_dates) if latest.first < day <= latest.last]
    if within:
        caveats.append(f"{latest.label} mixes the days before and after what changed on {in_a_row(within)}.")
    return Lead(sentences, caveats, conclusion.kind, latest, earlier)


def _in_a_sentence(words: str) -> str:
    return words[0].lower() + words[1:]


def _latest(stretches: Sequence[Sequence[RecordedDay]]) -> Panel:
    """The latest two weeks, as on the overview. It is only the days since a change, once there are enough of those."""
    since_change = _last_fortnight(stretches[-1])
    if sum(day.is_whole for day in since_change.recorded) >= ENOUGH_DAYS:
        return since_change
    return _last_fortnight([day for stretch in stretches for day in stretch])


def _earlier(stretches: Sequence[Sequence[RecordedDay]], latest: Panel) -> Panel | None:
    """The last days with an average before the latest gap or change, or else the first days of all."""
    candidates = [_last_fortnight(stretch) for stretch in reversed(stretches)]
    candidates += [_first_fortnight(stretch) for stretch in stretches]
    for panel in candidates:
        if panel.last < latest.first and panel.average is not None:
            return panel
    return None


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


def _against(earlier: Panel, latest: Panel, conclusion: Conclusion) -> str:
    """How the latest days stand to the earlier ones. It claims a change only where the two can be compared."""
    had = "no spells"
    if earlier.average:
        had = f"about {about(earlier.average)} a day"
    then = f"{earlier.label} ({had})"
    before = judged(earlier.recorded)
    after = judged(latest.recorded)
    if conclusion.kind == Kind.CANNOT_TELL or latest.average is None:
        return f"It cannot be told whether that is a change from {then}."
    if len({day.facts.sites for day in [*before, *after]}) > 1:
        return f"The bands have changed since {then}, so the two figures cannot be compared."
    if len({judge_of(day.facts) for day in [*before, *after]}) > 1:
        return f"The model has changed since {then}. Compare judges both by one model."

    in_length = direction(_minutes(before, "dyskinesia"), _minutes(after, "dyskinesia"))
    in_grade = direction(_minutes(before, "severe"), _minutes(after, "severe"))
    if in_length == LESS and (conclusion.may_be_hidden or _shows_less(latest, earlier)):
        return f"Less was counted than on {then}, but less could be judged."
    if in_length == MORE and _shows_less(earlier, latest):
        return f"More was counted than on {then}, but more could be judged."
    words = f"That is no clear change from {then}"
    if in_length in (LESS, MORE):
        words = f"That is {in_length.lower()} than on {then}"
    if in_grade in (LESS, MORE) and in_grade != in_length:
        words += f", but {in_grade.lower()} of it is at grade 3 or more"
    return f"{words}."


def _minutes(days: Sequence[RecordedDay], kind: Literal["dyskinesia", "severe", "awake"]) -> list[float]:
    return [getattr(day.facts.glance, kind) for day in days]


def _shows_less(one: Panel, other: Panel) -> bool:
    """Whether some days could have a lower figure than others only because less of them could be judged."""
    if large_movement_a_day(one.recorded) - large_movement_a_day(other.recorded) >= NOTABLE_MINUTES:
        return True
    awake = fmean(_minutes(judged(one.recorded), "awake"))
    return awake < LESS_SEEN * fmean(_minutes(judged(other.recorded), "awake"))
