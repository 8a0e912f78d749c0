from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from inference.zones import zone_names
from server.auth.access import Clinician, Db, Staff
from server.pages.rendering import page
from server.services import audited_reports, patients

PAGE_SIZE = 10  # Each row interprets a day afresh.

router = APIRouter()


@router.get("/")
def patient_list(
    request: Request, database: Db, caller: Staff, name: str = "", skip: Annotated[int, Query(ge=0)] = 0
) -> Response:
    if caller.role == "admin":
        return RedirectResponse("/admin", 303)
    rows, total = audited_reports.patient_list(database, caller, name, slice(skip, skip + PAGE_SIZE))
    return page(
        request,
        "patients.html",
        rows=rows,
        name=name,
        skip=skip,
        total=total,
        size=PAGE_SIZE,
        zones=sorted(zone_names()),
    )


@router.post("/patients")
def add_patient(
    database: Db, caller: Clinician, name: Annotated[str, Form()], zone: Annotated[str, Form()]
) -> Response:
    patient = patients.add(database, caller.name, name, zone, [caller.name])
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)
