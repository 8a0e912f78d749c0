"""The form for a patient's name, identifier and time zone."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, Field

from server.auth.access import FIRST_DATE, LAST_DATE, Clinician, Db, InCare
from server.pages.form_fields import MAY_BE_BLANK
from server.services import patients

router = APIRouter(prefix="/patients/{patient_id}")


class DetailsForm(BaseModel):
    name: str
    zone: str
    zone_since: Annotated[Annotated[date, Field(ge=FIRST_DATE, le=LAST_DATE)] | None, MAY_BE_BLANK] = None
    seen: str | None = None


async def _typed_identifier(request: Request) -> str | None:
    """The identifier as it was sent. FastAPI would take one that was emptied for one that was left out."""
    typed = (await request.form()).get("identifier")
    if isinstance(typed, str):
        return typed
    return None


@router.post("/details")
def set_details(
    database: Db,
    caller: Clinician,
    patient: InCare,
    form: Annotated[DetailsForm, Form()],
    identifier: Annotated[str | None, Depends(_typed_identifier)],
) -> Response:
    patients.set_details(
        database, caller.name, patient, form.name, form.zone, identifier, form.zone_since, seen=form.seen
    )
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)
