"""A clinician's corrections to the doses of a day, and their files of doses."""

from base64 import urlsafe_b64encode
from datetime import date
from datetime import time as TimeOfDay
from itertools import groupby
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response, UploadFile
from fastapi.responses import RedirectResponse
from pydantic import Base64UrlBytes, BaseModel, BeforeValidator, Field

from inference import drugs
from inference.doses import MOST_MG, Dose
from inference.recordings.times.written import DateOrder
from inference.upload import Words
from server.auth.access import Clinician, DayInPath, Db, DoseId, InCare
from server.pages.rendering import page
from server.pages.typed_times import instant
from server.services import dose_sheets, medication

Amount = Annotated[
    Annotated[float, Field(gt=0, le=MOST_MG)] | None,
    BeforeValidator(lambda typed: (typed.strip() or None) if isinstance(typed, str) else typed),
]
Order = Annotated[DateOrder | None, BeforeValidator(lambda typed: typed or None)]

router = APIRouter()


class DoseForm(BaseModel):
    do: Literal["add", "correct", "remove"]
    time: TimeOfDay
    note: Words = ""
    drug: Words = ""
    amount_mg: Amount = None
    second_time: bool = False  # In the hour that is repeated when the clocks go back
    time_is_right: bool = False  # Of a time that was in doubt


@router.post("/patients/{patient_id}/days/{day}/doses/{dose_id}")
def change_dose(
    database: Db, caller: Clinician, patient: InCare, day: DayInPath, dose_id: DoseId, form: Annotated[DoseForm, Form()]
) -> Response:
    if form.do == "remove":
        medication.remove_dose(database, caller, patient, dose_id)
    elif form.do == "correct":
        dose = _dose(form, day, patient)
        medication.correct_dose(database, caller, patient, dose_id, dose, time_is_right=form.time_is_right)
    else:
        medication.log_dose(database, caller, patient, dose_id, _dose(form, day, patient))
    return RedirectResponse(f"/patients/{patient.id}/days/{day}#doses", 303)


class SheetForm(BaseModel):
    content: Base64UrlBytes
    date_order: Order = None


@router.post("/patients/{patient_id}/dose-sheets")
def show_sheet(
    request: Request, database: Db, patient: InCare, file: UploadFile, date_order: Annotated[Order, Form()] = None
) -> Response:
    sheet = dose_sheets.read(database, patient, content := file.file.read(), date_order)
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


def _dose(form: DoseForm, day: date, patient: InCare) -> Dose:
    time = instant(day, form.time, patient.zone_on(day), second_time=form.second_time)
    return Dose(time, form.note, form.drug.strip() or None, form.amount_mg)
