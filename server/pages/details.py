"""The form for a patient's name, identifier and time zone."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, Field

from inference.errors import InputError
from server.auth.access import FIRST_DATE, LAST_DATE, Clinician, Db, InCare
from server.pages.form_fields import MAY_BE_BLANK
from server.services import patients

router = APIRouter(prefix="/patients/{patient_id}")


class DetailsForm(BaseModel):
    name: str
    zone: str
    zone_since: Annotated[Annotated[date, Field(ge=FIRST_DATE, le=LAST_DATE)] | None, MAY_BE_BLANK] = None
    date_is_optional: bool = False  # As on our page. Without it, no date means that the zone is every day's.
    from_the_start: bool = False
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
        database,
        caller.name,
        patient,
        form.name,
        form.zone,
        identifier,
        _zone_since(form, patient),
        # A date that need not be given is meant.
        corrects_date=form.date_is_optional and form.zone_since is not None,
        seen=form.seen,
    )
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)


def _zone_since(form: DetailsForm, patient: InCare) -> date | None:
    """The first day of the chosen zone, or None if it is every day's."""
    if form.from_the_start and form.zone_since:
        raise InputError('zone_since: give a date or tick "From the start", but not both')
    if form.from_the_start:
        return None
    if form.date_is_optional:
        return form.zone_since or patient.today
    return form.zone_since
