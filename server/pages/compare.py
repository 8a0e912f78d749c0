"""Two periods side by side."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from inference.reporting import what_changed
from inference.reporting.comparison import PERIODS, Comparison
from server import charts
from server.auth.access import Clinician, Db, InCare
from server.charts.before_after import draw_comparison
from server.pages.periods import DayInQuery, ahead_of_the_list
from server.pages.rendering import as_picture, page
from server.services import audited_reports

router = APIRouter(prefix="/patients/{patient_id}", dependencies=[Depends(ahead_of_the_list)])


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
