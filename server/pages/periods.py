"""The day, the week, and two periods side by side."""

import uuid
from datetime import date, timedelta
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse

from inference.interpreting.day import DAY_EPOCHS
from inference.observations import FEELING_WORDS
from inference.reporting import what_changed
from inference.reporting.comparison import PERIODS, Comparison
from inference.reporting.medication import medication_of
from inference.reporting.patterns import changed_within, changes
from server import charts
from server.auth.access import FIRST_DATE, LAST_DATE, Clinician, DayInPath, Db, InCare
from server.charts import time_axis, timeline
from server.charts.before_after import draw_comparison
from server.pages.rendering import as_picture, page
from server.services import audited_reports, diary, medication, notes
from server.services.band_states import troubles

WEEK = timedelta(7)
ONE_DAY = timedelta(1)
DayInQuery = Annotated[date | None, Query(ge=FIRST_DATE, le=LAST_DATE)]


async def ahead_of_the_list(request: Request, _: InCare) -> None:
    request.app.state.refresher.stand_back()


router = APIRouter(prefix="/patients/{patient_id}", dependencies=[Depends(ahead_of_the_list)])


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
    view = time_axis.view_of(report)
    return page(
        request,
        "day.html",
        patient=patient,
        report=report,
        day=day,
        step=ONE_DAY,
        picture=as_picture(charts.draw(report, patient.name)),
        episodes=[(episode, view.x_at(episode.start), view.x_at(episode.end)) for episode in report.episodes],
        plot=(timeline.RIBBON_TOP, timeline.layout_of(report).plot[3]),
        medication=medication_of(report, today),
        doses=medication.doses_of(database, patient, today),
        notes=notes.notes_of(database, patient, today),
        answers=diary.answers_of(database, patient, today),
        feelings=FEELING_WORDS,
        new_id=uuid.uuid4(),
        repeated_hour=len(today) > DAY_EPOCHS,
        schedule=medication.schedule_on(database, patient, day),
        troubles=troubles(patient),
    )


@router.get("/weeks/{day}")
def week_page(request: Request, database: Db, caller: Clinician, patient: InCare, day: DayInPath) -> Response:
    """The seven days that end on `day`."""
    report = audited_reports.view(database, caller, patient, day - WEEK + ONE_DAY, day, what="week")
    return page(
        request,
        "week.html",
        patient=patient,
        report=report,
        day=day,
        step=WEEK,
        picture=as_picture(charts.draw(report, patient.name)),
        changes=changes(report),
        mixed=changed_within(report),
        medication=[medication_of(report, each) for each in report.days],
    )


def _comparison(
    database: Db,
    caller: Clinician,
    patient: InCare,
    before_from: DayInQuery = None,
    before_to: DayInQuery = None,
    after_from: DayInQuery = None,
    after_to: DayInQuery = None,
) -> Comparison:
    return audited_reports.compare(database, caller, patient, (before_from, before_to), (after_from, after_to))


Compared = Annotated[Comparison, Depends(_comparison)]


@router.get("/compare")
def compare_page(request: Request, patient: InCare, comparison: Compared) -> Response:
    periods = [
        {
            "label": label,
            "report": report,
            "worn": worn,
            "picture": as_picture(charts.draw(report, f"{label}: {patient.name}")),
        }
        for label, report, worn in zip(PERIODS, comparison.reports, comparison.worn, strict=True)
    ]
    return page(
        request,
        "compare.html",
        patient=patient,
        comparison=comparison,
        periods=periods,
        sentences=what_changed.sentences(comparison),
        doses=what_changed.dose_changes(comparison),
    )


@router.get("/compare.pdf")
def compare_sheet(patient: InCare, comparison: Compared) -> Response:
    headers = {"Content-Disposition": f'inline; filename="lidwatch-{patient.id}-comparison.pdf"'}
    return Response(
        draw_comparison(comparison, patient.name).save("pdf"), headers=headers, media_type="application/pdf"
    )
