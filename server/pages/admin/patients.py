"""Who cares for whom."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, HTTPException, Query, Request, Response
from fastapi.responses import RedirectResponse

from server.auth.access import Admin, AdminInBrowser, Db
from server.pages.admin.frame import admin_page
from server.pages.form_fields import CarerKey, OptionalDay
from server.services import administration, patients
from server.services.care import sharing

router = APIRouter(prefix="/admin")


@router.get("")
def patients_page(
    request: Request, database: Db, caller: Admin, name: Annotated[str, Query(max_length=200)] = "", carer: str = ""
) -> Response:
    administration.record_look(database, caller.name, "saw the list of patients")
    clinic = administration.clinic(database)
    rows = administration.find_patients(clinic, name, carer)
    return admin_page(request, "patients.html", clinic, rows=rows, name=name, carer=carer)


@router.get("/patients/{patient_id}")
def patient_page(request: Request, database: Db, caller: AdminInBrowser, patient_id: str) -> Response:
    clinic = administration.clinic(database)
    care = clinic.care_of(patient_id)
    if care is None:
        raise HTTPException(404, "nobody has that id; look for them in the list of patients")
    administration.record_look(database, caller.name, "saw who cares for the patient", patient_id)
    added = administration.how_added(database, care.patient)
    return admin_page(request, "patient.html", clinic, care=care, added=added)


@router.post("/care")
def set_care(
    database: Db,
    caller: Admin,
    patient_id: Annotated[str, Form()],
    do: Annotated[Literal["give", "take"], Form()],
    carer: CarerKey = "",
    username: CarerKey = "",  # What programs send in place of `carer`
    last_day: Annotated[OptionalDay, Form()] = None,
) -> Response:
    patient = patients.known(database, patient_id)
    if username and not last_day:
        patients.set_care(database, caller.name, patient, username, cares=do == "give")
        return RedirectResponse("/admin", 303)
    if do == "give":
        sharing.give(database, caller, patient, carer or username, last_day)
    else:
        sharing.take(database, caller, patient, carer or username)
    return RedirectResponse(f"/admin/patients/{patient.id}", 303)
