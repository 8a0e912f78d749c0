"""The form for a patient's name, identifier and time zone."""

from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, Field

from server.auth.access import FIRST_DATE, Clinician, Db, InCare
from server.services import patients

router = APIRouter(prefix="/patients/{patient_id}")


class Details(BaseModel):
    name: str
    zone: str
    identifier: str | None = None
    zone_since: Literal[""] | Annotated[date, Field(ge=FIRST_DATE)] = ""


@router.post("/details")
def set_details(database: Db, caller: Clinician, patient: InCare, form: Annotated[Details, Form()]) -> Response:
    patients.set_details(database, caller.name, patient, form.name, form.zone, form.identifier, form.zone_since or None)
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)
