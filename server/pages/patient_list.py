from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from inference.zones import zone_names
from server.auth.access import Clinician, Db, Staff
from server.pages.rendering import page
from server.services import records, reports
from server.services.band_states import troubles
from server.storage import audit, patients

PAGE_SIZE = 10  # Each row interprets a day afresh.

router = APIRouter()


@router.get("/")
def patient_list(
    request: Request, database: Db, caller: Staff, name: str = "", skip: Annotated[int, Query(ge=0)] = 0
) -> Response:
    if caller.role == "admin":
        return RedirectResponse("/admin", 303)
    with database.reading() as connection:
        found = [p for p in patients.in_care_of(connection, caller.name) if name.casefold() in p.name.casefold()]
        shown = sorted(found, key=lambda patient: not troubles(patient))[skip : skip + PAGE_SIZE]
        rows = [(patient, troubles(patient), reports.last_24_hours(connection, patient)) for patient in shown]
    with database.writing() as connection:
        for patient in shown:
            audit.record(connection, caller.name, "saw the patient in their list", patient.id)
    return page(
        request,
        "patients.html",
        rows=rows,
        name=name,
        skip=skip,
        total=len(found),
        size=PAGE_SIZE,
        zones=sorted(zone_names()),
    )


@router.post("/patients")
def add_patient(
    database: Db, caller: Clinician, name: Annotated[str, Form()], zone: Annotated[str, Form()]
) -> Response:
    with database.writing() as connection:
        patient = records.add_patient(connection, caller.name, name, zone, [caller.name])
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)
