"""A clinician's notes on the stretches of a day, and the switch for the patient's diary."""

from datetime import date, time
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel

from inference.errors import InputError
from inference.observations import Note
from inference.upload import Words
from server.auth.access import Clinician, DayInPath, Db, InCare, KeyInPath
from server.pages.typed_times import stretch
from server.services import diary, notes

router = APIRouter(prefix="/patients/{patient_id}")


class NoteForm(BaseModel):
    do: Literal["save", "remove"] = "save"
    start: time | None = None  # Removing needs neither.
    until: time | None = None
    text: Words = ""
    left_out: bool = False


@router.post("/days/{day}/notes/{key}")
def change_note(
    database: Db, caller: Clinician, patient: InCare, day: DayInPath, key: KeyInPath, form: Annotated[NoteForm, Form()]
) -> Response:
    if form.do == "remove":
        notes.remove_note(database, caller.name, patient, key)
    else:
        notes.put_note(database, caller.name, patient, key, _note(form, day, patient))
    return RedirectResponse(f"/patients/{patient.id}/days/{day}#notes", 303)


@router.post("/diary")
def switch_diary(database: Db, caller: Clinician, patient: InCare, on: Annotated[bool, Form()]) -> Response:
    diary.switch(database, caller.name, patient, on=on)
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)


def _note(form: NoteForm, day: date, patient: InCare) -> Note:
    if form.start is None:
        raise InputError("start: fill it in")
    if form.until is None:
        raise InputError("until: fill it in")
    start, end = stretch(day, form.start, form.until, patient.zone_on(day))
    text = " ".join(form.text.split())
    return Note(start, end, text, form.left_out)
