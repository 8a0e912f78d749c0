"""Months of a simulated patient, made of a few interpreted days that are each moved to many dates."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from inference.concluding.record import Record
from inference.doses import Dose, Entry, Schedule
from inference.epoch import EPOCH_S
from inference.reporting.day_facts import facts_of
from inference.reporting.months.view import months_of
from inference.reporting.recent_days import RecentDays
from inference.zones import Zones
from tests.days import old, report_of
from tests.signals import MODEL
from tests.weeks import DOSE_MINUTES, NOON, at_the_peak, day_of

START = date(2024, 1, 1)
IN_UTC = Zones(ZoneInfo("UTC"))

KINDS = {
    "calm": lambda: day_of(1),
    "some": lambda: day_of(1, *at_the_peak(3, [NOON])),  # 80 minutes
    "much": lambda: day_of(1, *at_the_peak(3)),  # Four times that
    "hidden": lambda: day_of(1, *at_the_peak("chores")),
    "some, and some hidden": lambda: day_of(1, *at_the_peak(3, [NOON]), ("chores", 1000, 50)),
    "short": lambda: day_of(1)[:400],
    "short, with grade 4": lambda: day_of(1, *at_the_peak(4))[:400],
    "part, with grade 4": lambda: day_of(1, *at_the_peak(4))[:900],
    "some, and more hidden": lambda: day_of(1, *at_the_peak(3, [NOON]), *at_the_peak("chores", [450, 960])),
    "still": lambda: day_of(1, *at_the_peak("still")),
    "walking": lambda: day_of(1, ("walk", 480, 800)),
    "on a leg": lambda: day_of(1, *at_the_peak(3, [NOON]), site="leg"),
    "short, on a leg": lambda: day_of(1, site="leg")[:400],
    "old": lambda: old(day_of(1)),
}


@cache
def _facts_of(kind):
    return facts_of(report_of(KINDS[kind]()), {})


def day(number):
    return START + timedelta(number)


def schedule(number, amount_mg, *others):
    entries = [Entry(f"{minute // 60:02}:{minute % 60:02}", "levodopa", amount_mg) for minute in DOSE_MINUTES]
    return Schedule(day(number), [*entries, *others])


def months(*runs, models_given=(), zones=IN_UTC, **record):
    """Each run is a kind of day and how many there are. The kind None has no data."""
    kinds = [kind for kind, count in runs for _ in range(count)]
    facts = {}
    doses = []
    for number, kind in enumerate(kinds):
        if kind is None:
            continue
        midnight = datetime.combine(day(number), time(), UTC)
        digest = replace(_facts_of(kind).digest, date=day(number), first_slot=int(midnight.timestamp()) // EPOCH_S)
        facts[day(number)] = replace(_facts_of(kind), digest=digest)
        doses += [Dose(midnight + timedelta(minutes=minute), "", "levodopa", 100) for minute in DOSE_MINUTES]
    days = RecentDays(START, day(len(kinds) - 1), facts, {MODEL.key: MODEL}, Record(zones, doses, **record))
    return months_of(days, models_given)


def two_full_years():
    """731 days in a row, with a change of dose every five weeks."""
    schedules = [schedule(35 * number, 100 + 25 * (number % 2)) for number in range(21)]
    return months(("some", 300), ("hidden", 20), ("much", 380), ("on a leg", 31), schedules=schedules)


def one_day_in_eight():
    """Two years with as many gaps as there can be."""
    return months(*[("some", 1), (None, 7)] * 91)
