"""Seven days together."""

from datetime import timedelta

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse

from inference.reporting.patterns import changed_within
from server.auth.access import Clinician, DayInPath, Db, InCare
from server.pages.periods import ONE_DAY, DayInQuery, ahead_of_the_list
from server.pages.rendering import page
from server.pages.several_days import key_to, shown_days
from server.services import audited_reports

WEEK = timedelta(7)

router = APIRouter(prefix="/patients/{patient_id}", dependencies=[Depends(ahead_of_the_list)])


@router.get("/weeks")
def go_to_week(database: Db, patient: InCare, day: DayInQuery = None) -> Response:
    day = day or audited_reports.latest_date(database, patient)
    return RedirectResponse(f"/patients/{patient.id}/weeks/{day}", 303)


@router.get("/weeks/{day}")
def week_page(request: Request, database: Db, caller: Clinician, patient: InCare, day: DayInPath) -> Response:
    """The seven days that end on `day`."""
    report = audited_reports.view(database, caller, patient, day - WEEK + ONE_DAY, day, what="week")
    shown = shown_days(patient.id, report)
    return page(
        request,
        "week.html",
        patient=patient,
        report=report,
        day=day,
        step=WEEK,
        shown=shown,
        key=key_to([shown]),
        mixed=changed_within(report),
    )
