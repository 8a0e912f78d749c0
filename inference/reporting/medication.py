"""The doses of a day beside its schedule: which were late or not logged, and how much levodopa there was."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from inference import drugs
from inference.doses import Dose, Entry, Schedule, schedule_on
from inference.interpreting.day import Day
from inference.reporting.report import Report

LATE = timedelta(minutes=30)  # The window that hospitals are given for time-critical Parkinson's medication
EARLIEST, LATEST = timedelta(hours=2), timedelta(hours=3)  # Further from its time, a dose is an extra one.
TAP_REACH = timedelta(minutes=90)
NEARER_BY, MARGIN = 3, timedelta(minutes=15)  # How much nearer one time must be than another, to be plainly meant


class Due(NamedTuple):
    time: datetime
    entry: Entry


@dataclass(frozen=True)
class Medication:
    doses: Sequence[Dose]
    late_minutes: dict[Dose, int]
    not_logged: Sequence[Due]
    continuous: Sequence[Entry]  # Patches and pumps, as scheduled

    @property
    def levodopa(self) -> list[Dose]:
        return [dose for dose in self.doses if drugs.is_levodopa(dose.drug)]

    @property
    def levodopa_not_logged(self) -> list[Due]:
        return [due for due in self.not_logged if drugs.is_levodopa(due.entry.drug)]

    @property
    def without_amount(self) -> int:
        return sum(dose.amount_mg is None for dose in self.levodopa)

    @property
    def levodopa_mg(self) -> float | None:
        """Of the logged doses that have an amount. None if none has."""
        amounts = [dose.amount_mg for dose in self.levodopa if dose.amount_mg is not None]
        return sum(amounts) if amounts else None


def medication_of(report: Report, day: Day) -> Medication:
    days = [each for each in report.days if abs((each.date - day.date).days) <= 1]
    near = [response.dose for each in days for response in each.responses] + list(report.doses_beside)
    due = due_around(report.schedules, day.date, day.zone)
    taken = matched(due, near)
    # One tap stands for all the tablets of a sitting, but another drug never stands for levodopa.
    sittings = {due[number].time for number in taken}
    unnamed = {due[number].time for number, dose in taken.items() if not dose.drug}
    missing = [
        each
        for number, each in enumerate(due)
        if number not in taken
        and each.time not in unnamed
        and (drugs.is_levodopa(each.entry.drug) or each.time not in sittings)
        and each.time.astimezone(day.zone).date() == day.date
        and (report.as_of is None or each.time + LATE < report.as_of)
    ]
    delays = {dose: dose.time - due[number].time for number, dose in taken.items() if not dose.time_in_doubt}
    doses, schedule = [response.dose for response in day.responses], schedule_on(report.schedules, day.date)
    return Medication(
        doses,
        {dose: delay // timedelta(minutes=1) for dose, delay in delays.items() if delay > LATE and dose in doses},
        missing,
        [entry for entry in schedule.entries if entry.time is None] if schedule else [],
    )


def due_around(schedules: Sequence[Schedule], day: date, zone: ZoneInfo) -> list[Due]:
    """On this day and its neighbours, since a dose may be taken across midnight."""
    return [
        Due(datetime.combine(each, time.fromisoformat(entry.time), zone).astimezone(UTC), entry)
        for each in (day - timedelta(1), day, day + timedelta(1))
        if (schedule := schedule_on(schedules, each))
        for entry in schedule.entries
        if entry.time
    ]


def matched(due: Sequence[Due], doses: Sequence[Dose]) -> dict[int, Dose]:
    """The dose that answers each place in `due`. The nearest pairs are made first."""
    pairs = sorted(
        (drugs.kind_of(dose.drug) != drugs.kind_of(each.entry.drug), abs(dose.time - each.time), number, place)
        for number, each in enumerate(due)
        for place, dose in enumerate(doses)
        if -EARLIEST <= dose.time - each.time <= LATEST
        and (not dose.drug or drugs.kind_of(dose.drug) == drugs.kind_of(each.entry.drug))
    )
    places: dict[int, int] = {}
    for *_, number, place in pairs:
        if number not in places and place not in places.values():
            places[number] = place
    return {number: doses[place] for number, place in places.items()}


def meant_by_tap(tapped: datetime, due: Sequence[Due], logged: Sequence[Dose]) -> Entry | None:
    """The entry that a tap plainly stands for, if any. Of tablets that are taken together, it is the levodopa."""
    # A tap may be for a forgotten dose, and a later dose that is further from a time then has no claim on it.
    done = {
        due[number].time
        for number, dose in matched(due, logged).items()
        if dose.time <= tapped or abs(dose.time - due[number].time) <= abs(tapped - due[number].time)
    }
    near = [each for each in due if each.time not in done and abs(each.time - tapped) <= TAP_REACH]
    if not near:
        return None
    nearest = min(abs(each.time - tapped) for each in near)
    rivals = [each for each in near if abs(each.time - tapped) < NEARER_BY * nearest + MARGIN]
    with_levodopa = {each.time for each in rivals if drugs.is_levodopa(each.entry.drug)}
    meant = [each for each in rivals if each.time not in with_levodopa or drugs.is_levodopa(each.entry.drug)]
    same = len({each.entry[1:] for each in meant}) == 1 and len({each.time for each in meant}) == len(meant)
    overdue = (each for each in due if each.time not in done and MARGIN < tapped - each.time <= LATEST)
    if not drugs.is_levodopa(meant[0].entry.drug) and any(drugs.is_levodopa(each.entry.drug) for each in overdue):
        return None  # It may be that levodopa, late.
    # A name that we do not know might be levodopa, which a dose with no drug counts as.
    return meant[0].entry if same and drugs.generic_name(meant[0].entry.drug) else None
