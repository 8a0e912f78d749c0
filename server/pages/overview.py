"""A patient's overview: the answer about their latest days, their typical day, and each dose and day."""

from datetime import date, time, timedelta
from typing import NamedTuple

from fastapi import APIRouter, Depends, Request, Response

from inference.concluding import usual_day
from inference.concluding.dose_times import DAY_MINUTES
from inference.concluding.usual_day import Shade, Stretch
from inference.reporting import overview
from inference.reporting.report import Report
from server.auth.access import Clinician, Db, InCare
from server.pages.periods import DayInQuery, ahead_of_the_list
from server.pages.rendering import page
from server.services import audited_reports
from server.services.band_states import troubles

SHADES: dict[Shade, str] = {
    "severe": "Grade 3 or 4: hinders tasks",
    "mild": "Milder dyskinesia",
    "look_alike": "May be dyskinesia",
    "large": "Large movement, not judged",
}
LABEL_MINUTES = 180  # Doses that are closer have their times on two lines.

router = APIRouter(prefix="/patients/{patient_id}", dependencies=[Depends(ahead_of_the_list)])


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
    period = audited_reports.latest_period(database, patient, until)
    if period is None:
        return page(request, "no_data.html", patient=patient, until=until, troubles=troubles(patient))
    first, last = period
    if since and first < since <= last:
        first = since
    report = audited_reports.view(database, caller, patient, first, last, what="overview")
    earlier = audited_reports.latest_period(database, patient, first - timedelta(1))
    return page(
        request,
        "overview.html",
        patient=patient,
        report=report,
        overview=overview,
        earlier=earlier,
        is_latest=last == audited_reports.latest_date(database, patient),
        troubles=troubles(patient),
        shades={shade: SHADES[shade] for shade in usual_day.shades_of(report.conclusion)},
        half_hours=usual_day.typical_day(report.conclusion),
        dose_marks=_dose_marks([dose.time for dose in report.conclusion.usual_doses]),
        day_rows=_day_rows(report),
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


def _day_rows(report: Report) -> list[DayRow]:
    """The latest first."""
    conclusion = report.conclusion
    period = conclusion.period
    by_shade = {"seen": usual_day.stretches_by_day(conclusion, period.awake)}
    for shade, mask in usual_day.shades_of(conclusion).items():
        by_shade[shade] = usual_day.stretches_by_day(conclusion, mask)
    rows = []
    for day, amounts in zip(report.days, conclusion.days, strict=True):
        stretches = {shade: by_day[day.date] for shade, by_day in by_shade.items()}
        midnight = day.first_slot - period.first_slot
        doses = [(period.row_at(each.dose.time) - midnight) / len(day) for each in day.responses if each.followed]
        rows.append(DayRow(day.date, overview.day_words(conclusion, amounts), stretches, doses))
    return rows[::-1]
