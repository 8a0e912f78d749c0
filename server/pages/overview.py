"""A patient's overview: the answer about their latest days, their typical day, and each dose and day."""

from datetime import date, time, timedelta
from typing import NamedTuple

from fastapi import APIRouter, Request, Response

from inference.concluding import usual_day
from inference.concluding.dose_times import DAY_MINUTES
from inference.concluding.usual_day import Shade, Stretch
from inference.drugs import is_levodopa
from inference.reporting import overview
from inference.reporting.recent_days import RecentDays
from server.auth.access import Clinician, Db, InCare
from server.pages.periods import DayInQuery
from server.pages.rendering import page
from server.pages.waiting import waiting_page
from server.services import audited_reports
from server.services.band_states import troubles
from server.services.day_cache import CachedDays

SHADES: dict[Shade, str] = {
    "severe": "Grade 3 or 4: hinders tasks",
    "mild": "Milder dyskinesia",
    "look_alike": "May be dyskinesia",
    "large": "Large movement, not judged",
}
LABEL_MINUTES = 180  # Doses that are closer have their times on two lines.

router = APIRouter(prefix="/patients/{patient_id}")


class DoseMark(NamedTuple):
    """A usual dose above the typical day."""

    label: str
    place: float  # As a share of the day
    is_raised: bool


class DayRow(NamedTuple):
    """One day, as a strip and a few words."""

    date: date
    words: str
    stretches: dict[str, list[Stretch]]  # By what they show, in the order in which they are drawn
    doses: list[float]  # As shares of the day


@router.get("/overview")
def overview_page(
    request: Request,
    database: Db,
    caller: Clinician,
    patient: InCare,
    since: DayInQuery = None,
    until: DayInQuery = None,
) -> Response:
    """The latest two weeks that have data. `until` makes them earlier ones, and `since` leaves out their first days."""
    days = audited_reports.overview(database, caller, patient, since=since, until=until)
    if days is None:
        return page(request, "no_data.html", patient=patient, until=until, troubles=troubles(patient))
    if isinstance(days, CachedDays):
        return waiting_page(request, patient, days, tab="Overview")
    conclusion = days.conclusion
    return page(
        request,
        "overview.html",
        patient=patient,
        days=days,
        overview=overview,
        earlier=audited_reports.latest_period(database, patient, days.first - timedelta(1)),
        is_latest=days.last == audited_reports.latest_date(database, patient),
        troubles=troubles(patient),
        shades={shade: SHADES[shade] for shade in usual_day.shades_of(conclusion)},
        half_hours=usual_day.typical_day(conclusion),
        dose_marks=_dose_marks([dose.time for dose in conclusion.usual_doses]),
        day_rows=_day_rows(days),
    )


def _dose_marks(times: list[time]) -> list[DoseMark]:
    marks: list[DoseMark] = []
    for each in times:
        place = (60 * each.hour + each.minute) / DAY_MINUTES
        is_raised = False
        if marks and place - marks[-1].place < LABEL_MINUTES / DAY_MINUTES:
            is_raised = not marks[-1].is_raised
        marks.append(DoseMark(f"{each:%H:%M}", place, is_raised))
    return marks


def _day_rows(days: RecentDays) -> list[DayRow]:
    """The latest first."""
    conclusion = days.conclusion
    period = conclusion.period
    by_shade = {"seen": usual_day.stretches_by_day(conclusion, period.awake)}
    for shade, mask in usual_day.shades_of(conclusion).items():
        by_shade[shade] = usual_day.stretches_by_day(conclusion, mask)
    levodopa_rows = [period.row_at(dose.time) for dose in days.doses if is_levodopa(dose.drug)]
    rows = []
    for day, amounts in zip(period.digests, conclusion.days, strict=True):
        stretches = {shade: by_day[day.date] for shade, by_day in by_shade.items()}
        own = period.rows_of(day)
        doses = [(row - own.start) / day.epochs for row in levodopa_rows if own.start <= row < own.stop]
        rows.append(DayRow(day.date, overview.day_words(conclusion, amounts), stretches, doses))
    return rows[::-1]
