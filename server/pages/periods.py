"""The day, the week, and two periods side by side."""

import base64
import uuid
from datetime import date, timedelta
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from inference.interpreting.day import DAY_EPOCHS
from inference.reporting.report import ENOUGH_DAYS, Report
from server import charts
from server.auth.access import FIRST_DATE, LAST_DATE, Clinician, DayInPath, Db, InCare
from server.charts import timeline
from server.pages.rendering import page
from server.services import audited_reports, medication
from server.services.band_states import troubles

WEEK = timedelta(7)
ONE_DAY = timedelta(1)
DayInQuery = Annotated[date | None, Query(ge=FIRST_DATE, le=LAST_DATE)]

router = APIRouter(prefix="/patients/{patient_id}")


def _picture(report: Report, title: str) -> str:
    """In the page itself, so that the chart and the figures beside it come from one reading."""
    return "data:image/svg+xml;base64," + base64.b64encode(charts.render(report, title, "svg")).decode()


@router.get("/days")
def go_to_day(database: Db, patient: InCare, day: DayInQuery = None) -> Response:
    day = day or audited_reports.latest_date(database, patient)
    return RedirectResponse(f"/patients/{patient.id}/days/{day}", 303)


@router.get("/weeks")
def go_to_week(database: Db, patient: InCare, day: DayInQuery = None) -> Response:
    day = day or audited_reports.latest_date(database, patient)
    return RedirectResponse(f"/patients/{patient.id}/weeks/{day}", 303)


@router.get("/days/{day}")
def day_page(request: Request, database: Db, caller: Clinician, patient: InCare, day: DayInPath) -> Response:
    report = audited_reports.view(database, caller, patient, day, day, what="day")
    (today,) = report.days
    view = timeline.view_of(report)
    return page(
        request,
        "day.html",
        patient=patient,
        report=report,
        day=day,
        step=ONE_DAY,
        picture=_picture(report, patient.name),
        episodes=[(episode, view.x_at(episode.start), view.x_at(episode.end)) for episode in report.episodes],
        layout=timeline,
        doses=medication.doses_of(database, patient, today),
        responses={response.dose: response for response in today.responses},
        new_id=uuid.uuid4(),
        repeated_hour=len(today) > DAY_EPOCHS,
        schedule=medication.schedule_on(database, patient, day),
        troubles=troubles(patient),
    )


@router.get("/weeks/{day}")
def week_page(request: Request, database: Db, caller: Clinician, patient: InCare, day: DayInPath) -> Response:
    """The seven days that end on `day`."""
    report = audited_reports.view(database, caller, patient, day - WEEK + ONE_DAY, day, what="week")
    picture = _picture(report, patient.name)
    return page(request, "week.html", patient=patient, report=report, day=day, step=WEEK, picture=picture)


@router.get("/compare")
def compare_page(
    request: Request,
    database: Db,
    caller: Clinician,
    patient: InCare,
    before_from: DayInQuery = None,
    before_to: DayInQuery = None,
    after_from: DayInQuery = None,
    after_to: DayInQuery = None,
) -> Response:
    seen = audited_reports.compare(database, caller, patient, (before_from, before_to), (after_from, after_to))
    periods = [
        {
            "label": label,
            "report": report,
            "schedules": in_force,
            "picture": _picture(report, f"{label}: {patient.name}"),
        }
        for label, (report, in_force) in zip(("Before", "After"), seen, strict=True)
    ]
    return page(request, "compare.html", patient=patient, periods=periods, enough_days=ENOUGH_DAYS)
