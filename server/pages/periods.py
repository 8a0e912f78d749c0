"""The day, the week, and two periods side by side."""

import base64
import uuid
from datetime import date, timedelta
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from inference.epoch import slot_start
from inference.interpreting.day import DAY_EPOCHS
from inference.reporting.report import ENOUGH_DAYS, Report
from server import charts
from server.auth.access import FIRST_DATE, LAST_DATE, Clinician, DayInPath, Db, InCare
from server.charts import timeline
from server.pages.rendering import page
from server.services import audited_reports, reports
from server.services.band_states import troubles
from server.storage import doses, schedules

WEEK = timedelta(7)
ONE_DAY = timedelta(1)
DayInQuery = Annotated[date | None, Query(ge=FIRST_DATE, le=LAST_DATE)]

router = APIRouter(prefix="/patients/{patient_id}")


def _picture(report: Report, title: str) -> str:
    """In the page itself, so that the chart and the figures beside it come from one reading."""
    return "data:image/svg+xml;base64," + base64.b64encode(charts.render(report, title, "svg")).decode()


def _latest(database: Db, patient: InCare) -> date:
    with database.reading() as connection:
        return reports.latest_date(connection, patient)


@router.get("/days")
def go_to_day(database: Db, patient: InCare, day: DayInQuery = None) -> Response:
    return RedirectResponse(f"/patients/{patient.id}/days/{day or _latest(database, patient)}", 303)


@router.get("/weeks")
def go_to_week(database: Db, patient: InCare, day: DayInQuery = None) -> Response:
    return RedirectResponse(f"/patients/{patient.id}/weeks/{day or _latest(database, patient)}", 303)


@router.get("/days/{day}")
def day_page(request: Request, database: Db, caller: Clinician, patient: InCare, day: DayInPath) -> Response:
    report = audited_reports.view(database, caller, patient, day, day, what="day")
    (today,) = report.days
    with database.reading() as connection:
        start, end = slot_start(today.first_slot), slot_start(today.first_slot + len(today))
        logged = doses.between(connection, patient.number, start, end)
        schedule = schedules.on(connection, patient.number, day)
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
        doses=logged,
        responses={response.dose: response for response in today.responses},
        new_id=uuid.uuid4(),
        repeated_hour=len(today) > DAY_EPOCHS,
        schedule=schedule,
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
    """By default, the weeks either side of the last change of schedule."""
    latest = _latest(database, patient)
    with database.reading() as connection:
        history = [schedule for schedule in schedules.history(connection, patient.number) if schedule.since <= latest]
    after_from = after_from or (history[0].since if len(history) > 1 else latest - WEEK + ONE_DAY)
    after_to = after_to or max(after_from, min(after_from + WEEK - ONE_DAY, latest))
    before_to = before_to or after_from - ONE_DAY
    spans = {"Before": (before_from or before_to - WEEK + ONE_DAY, before_to), "After": (after_from, after_to)}
    seen = [audited_reports.view(database, caller, patient, *span, what="comparison") for span in spans.values()]
    if seen[0].model is not seen[1].model:  # Else a change of model would pass for a change in the patient.
        model = reports.default_model()
        seen = [
            audited_reports.view(database, caller, patient, *span, what="comparison", model=model)
            for span in spans.values()
        ]
    periods = []
    for (label, (first, last)), report in zip(spans.items(), seen, strict=True):
        in_force = [s for s in history if first < s.since <= last] + [s for s in history if s.since <= first][:1]
        picture = _picture(report, f"{label}: {patient.name}")
        periods.append({"label": label, "report": report, "schedules": in_force[::-1], "picture": picture})
    return page(request, "compare.html", patient=patient, periods=periods, enough_days=ENOUGH_DAYS)
