"""A clinician's file of doses: showing what it holds, and then adding that."""

from base64 import urlsafe_b64encode
from itertools import groupby
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response, UploadFile
from fastapi.responses import RedirectResponse
from pydantic import Base64UrlBytes, BaseModel, BeforeValidator

from inference import drugs
from inference.recordings.times.written import DateOrder
from server.auth.access import Clinician, Db, InCare
from server.auth.body_limits import USUAL_BYTES, BodyLimit, body_limit
from server.pages.rendering import page
from server.services import dose_sheets

Order = Annotated[DateOrder | None, BeforeValidator(lambda typed: typed or None)]

router = APIRouter()


class SheetForm(BaseModel):
    content: Base64UrlBytes
    date_order: Order = None


@router.post("/patients/{patient_id}/dose-sheets")
@body_limit("clinician", BodyLimit(USUAL_BYTES, dose_sheets.TOO_LARGE))  # Room for the file, and its form
def show_sheet(
    request: Request, database: Db, patient: InCare, file: UploadFile, date_order: Annotated[Order, Form()] = None
) -> Response:
    content = file.file.read()
    sheet = dose_sheets.read(database, patient, content, date_order)
    return page(
        request,
        "dose_sheet.html",
        patient=patient,
        sheet=sheet,
        by_day={day: list(each) for day, each in groupby(sheet.new, lambda dose: patient.date_at(dose.time))},
        drugs=drugs,
        content=urlsafe_b64encode(content).decode(),
        date_order=date_order,
    )


@router.get("/patients/{patient_id}/dose-sheets")
def back_to_recordings(patient: InCare) -> Response:
    """Where a lapsed sign-in, or a refusal, returns to."""
    return RedirectResponse(f"/patients/{patient.id}/recordings", 303)


@router.post("/patients/{patient_id}/dose-sheets/additions")
def add_sheet(database: Db, caller: Clinician, patient: InCare, form: Annotated[SheetForm, Form()]) -> Response:
    first, *_ = dose_sheets.add(database, caller.name, patient, form.content, form.date_order)
    return RedirectResponse(f"/patients/{patient.id}/days/{patient.date_at(first.time)}#doses", 303)
