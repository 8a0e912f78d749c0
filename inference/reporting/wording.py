"""How states, sites, dates and lengths of time are put to people, the same everywhere."""

from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from itertools import groupby
from zoneinfo import ZoneInfo

from inference.doses import Dose, Entry, Schedule
from inference.drugs import amount_in, is_levodopa
from inference.interpreting.day import DAYTIME_HOURS, Day
from inference.interpreting.episodes import DoseResponse
from inference.interpreting.lanes import Lane, Rules
from inference.reporting.burden import NOTABLE_MINUTES
from inference.reporting.medication import Medication
from inference.reporting.patterns import hours_of
from inference.reporting.report import Report
from inference.zones import UNDATED_START, undated_start

NOT_JUDGED = "Not judged"
GRADE_2 = "Grade 2, estimated"  # Whatever the model
STILL = "Awake and hardly moving"
MIXED = "The averages mix days before and after a change of schedule."
UNMEASURED = ("not_worn", "unreliable", "no_data")
LABELS = {
    "grade_4": "Grade 4",
    "grade_3": "Grade 3",
    "below_3": "Mild or none",
    "active": "Active, could hide dyskinesia",
    "walking": "Walking",
    "tremor": "Tremor, not assessed",
    "asleep": "Probable sleep",
    "left_out": "Left out by a clinician",
    "not_worn": "Not worn",
    "unreliable": "Unreliable",
    "no_data": "No data",
}


def site_label(site: str) -> str:
    return site.replace("_", " ").capitalize()


def site_list(sites: Iterable[str]) -> str:
    return ", ".join(site.replace("_", " ") for site in sites) or "none"


def estimated(report: Report) -> str:
    return "" if report.model.calibrated else ", estimated"


def duration(minutes: float) -> str:
    if minutes < 60:
        return f"{round(minutes * 2) / 2:g} min"
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02} min" if rest else f"{hours} h"


def time_in(report: Report, minutes: Mapping[str, float], kind: str) -> str:
    if kind == "active" and Rules.FIRST in report.rules and not minutes[kind]:
        return NOT_JUDGED
    return duration(minutes[kind])


def active_time(report: Report, day: Day) -> str:
    """The active time of one of a report's days. The rules that judged its other days do not matter."""
    minutes = report.active_minutes(day)
    if minutes is None:
        return NOT_JUDGED
    return duration(minutes)


def mean_active(report: Report) -> str:
    """Over the days on which it was looked for."""
    if (minutes := report.mean_active_minutes) is not None:
        return duration(minutes)
    return NOT_JUDGED if report.counted_days else "no figure"


def mild_time(report: Report, grade: int, lane: Lane) -> str:
    """A lane's time at grade 1 or 2. It is a least figure if that grade was looked for in only a part."""
    minutes = report.mild_minutes(grade, lane)
    if minutes is None:
        return NOT_JUDGED
    if not lane.assessed.any():
        return "Not assessed"
    if not report.seeks_grade(grade, lane):
        return f"≥ {duration(minutes)}"
    return duration(minutes)


def mean_grade_2(report: Report) -> str:
    """The mean day's time at grade 2, over the days on which it was looked for."""
    minutes = report.mean_grade_2_minutes
    if minutes is None and report.counted_days:
        return NOT_JUDGED
    if minutes is None or not any(day.findings["assessed"] for day in report.days_counted_for_grade_2):
        return "no figure"
    return duration(minutes)


def percent(share: float | None) -> str:
    """A little is never shown as none."""
    if share is None:
        return "no figure"
    return "under 1%" if 0 < share < 1 else f"{share:.0f}%"


def long_date(day: date) -> str:
    return f"{day:%A} {day.day} {day:%B %Y}"


def short_date(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def when(time: datetime | None, zone: ZoneInfo) -> str:
    """With the date unless it is today, and the year unless it is this one."""
    if time is None:
        return "never"
    local, now = time.astimezone(zone), datetime.now(UTC).astimezone(zone)
    if local.date() == now.date():
        return f"today at {local:%H:%M}"
    return f"{short_date(local.date())}{f' {local.year}' if local.year != now.year else ''} at {local:%H:%M}"


def day_label(report: Report, day: date) -> str:
    return f"Day {(day - UNDATED_START).days + 1}" if report.elapsed else short_date(day)


def clock_time(report: Report, time: datetime) -> str:
    """Local time, or time since the start of a recording that has no date."""
    if not report.elapsed:
        return f"{report.local(time):%H:%M}"
    minutes = int(time.timestamp() - undated_start(report.zone).timestamp()) // 60
    return f"{minutes // 60}:{minutes % 60:02}"


def dates_label(report: Report) -> str:
    first, last = report.days[0].date, report.days[-1].date
    return long_date(first) if first == last else f"{short_date(first)} to {short_date(last)} {last.year}"


def period_label(report: Report) -> str:
    if report.elapsed:
        return "Elapsed time (hours:minutes); the recording has no date"
    zones = ", then ".join(key for key, _ in groupby(day.zone.key for day in report.days))
    return f"{dates_label(report)}, times in {zones}"


def moment(report: Report, time: datetime) -> str:
    """A clock time, with its day wherever that could be in doubt."""
    day = report.local(time).date()
    if report.elapsed or (len(report.days) == 1 and day == report.days[0].date):
        return clock_time(report, time)
    return f"{short_date(day)} {clock_time(report, time)}"


def onset(response: DoseResponse) -> str:
    """When grade 3 or more began. It says nothing of grade 2, so its heading must name the grade."""
    if not response.followed:
        return "not levodopa"
    if response.already_present:
        return "already present"
    if response.onset_minutes is not None:
        return f"{'after' if response.onset_seen else 'unseen, but within'} {duration(response.onset_minutes)}"
    if response.active_minutes >= NOTABLE_MINUTES:
        return "cannot tell"
    return "none seen" if response.assessed_minutes else "not assessed"


def drug_words(each: Dose | Entry) -> str:
    """Empty if neither drug nor amount is known."""
    said = each.amount_mg is None or (each.drug and amount_in(each.drug) == each.amount_mg)
    if not said and each.drug and is_levodopa(each.drug) and any(map(str.isdigit, each.drug)):
        return f"{each.drug} ({each.amount_mg:g} mg of levodopa)"
    return " ".join(filter(None, [each.drug, None if said else f"{each.amount_mg:g} mg"]))


def schedule_words(schedule: Schedule) -> str:
    """Times that share a drug and an amount are said together."""
    times: dict[str, list[str]] = {}
    for entry in schedule.entries:
        times.setdefault(drug_words(entry), []).append(entry.time or "all day")
    return "; ".join(f"{drug} ({', '.join(at)})" for drug, at in times.items()) or "no doses"


def levodopa_words(medication: Medication) -> str:
    if (total := medication.levodopa_mg) is None:
        return f"{counted(medication.without_amount, 'dose')}, no amount" if medication.levodopa else "none logged"
    return f"{'at least ' if medication.without_amount else ''}{total:g} mg"


def scheduled_levodopa(schedule: Schedule) -> str:
    """Empty if it has none with an amount."""
    amounts = [entry.amount_mg for entry in schedule.entries if is_levodopa(entry.drug)]
    total = sum(filter(None, amounts))
    return f"{'at least ' * (None in amounts)}{total:g} mg of levodopa a day" if total else ""


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def still_footing(report: Report, *, mean: bool = False) -> str:
    """The words under the time spent hardly moving, in all or on the mean day.

    Someone who cannot move for half an hour looks asleep, so sleep by day is named beside stillness.
    """
    days = report.days
    if mean:
        days = report.counted_days
    nap_minutes = sum(hours_of(day)["asleep"][slice(*DAYTIME_HOURS)].sum() for day in days)
    if mean and days:
        nap_minutes /= len(days)
    footing = "resting, or unable to move"
    if nap_minutes >= 1:
        footing = f"plus {duration(nap_minutes)} like a nap"
    if report.may_mistake_a_band_put_down:
        footing += "; or a band put down"
    return footing
