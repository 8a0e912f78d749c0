"""A clinician's notes on the stretches of a day, and their hand in the patient's diary."""

from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, Field

from inference.epoch import slot_start
from inference.errors import InputError
from inference.interpreting.day import slots_of
from inference.observations import Note
from inference.upload import Words
from server.auth.access import KEY_PATTERN, Clinician, DayInPath, Db, InCare, KeyInPath
from server.pages.form_fields import MAY_BE_BLANK, TimeOfDay
from server.pages.typed_times import ONE_DAY, Stretch, day_of_corrected, nearest_to, stretch
from server.services import diary, notes

router = APIRouter(prefix="/patients/{patient_id}")

Slot = Annotated[Annotated[int, Field(ge=0, lt=2**31)] | None, MAY_BE_BLANK]


class NoteForm(BaseModel):
    do: Literal["save", "remove"] = "save"
    start: TimeOfDay | None = None  # Removing needs neither.
    until: TimeOfDay | None = None
    start_slot: Slot = None  # Of a stretch that was dragged over on the chart
    until_slot: Slot = None
    text: Words = ""
    left_out: bool = False
    seen: str | None = None


@router.post("/days/{day}/notes/{key}")
def change_note(
    database: Db, caller: Clinician, patient: InCare, day: DayInPath, key: KeyInPath, form: Annotated[NoteForm, Form()]
) -> Response:
    if form.do == "remove":
        notes.remove_note(database, caller.name, patient, key, seen=form.seen)
    else:
        note = _note(form, day, patient, notes.find_note(database, patient, key))
        notes.put_note(database, caller.name, patient, key, note, seen=form.seen)
    return RedirectResponse(f"/patients/{patient.id}/days/{day}#notes", 303)


@router.post("/diary")
def switch_diary(database: Db, caller: Clinician, patient: InCare, on: Annotated[bool, Form()]) -> Response:
    diary.switch(database, caller.name, patient, on=on)
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)


@router.post("/days/{day}/diary-removals")
def remove_answer(
    database: Db, caller: Clinician, patient: InCare, day: DayInPath, key: Annotated[str, Form(pattern=KEY_PATTERN)]
) -> Response:
    diary.remove_answer(database, caller.name, patient, key)
    return RedirectResponse(f"/patients/{patient.id}/days/{day}#diary", 303)


def _note(form: NoteForm, day: date, patient: InCare, stored: Note | None) -> Note:
    if form.start is None:
        raise InputError("start: fill it in")
    if form.until is None:
        raise InputError("until: fill it in")
    zone = patient.zone_on(day)
    text = " ".join(form.text.split())
    midnight, end_of_day = map(slot_start, slots_of(day, day, patient.zones))
    offered = _offered(form, stored)
    if offered and end_of_day - midnight > ONE_DAY:
        meant = nearest_to(offered, form.start, form.until, (midnight, end_of_day), zone)
        if meant:
            return Note(*meant, text, form.left_out)
    first_day = day
    if stored and form.seen:  # A program names the first day in its address.
        first_day = day_of_corrected(stored, day, form.start, form.until, zone)
    start, end = stretch(first_day, form.start, form.until, zone)
    return Note(start, end, text, form.left_out)


def _offered(form: NoteForm, stored: Note | None) -> Stretch | None:
    """The stretch that the page put into the form. Its times of day cannot say which of a repeated hour it is in."""
    if form.start_slot is not None and form.until_slot is not None:
        return slot_start(form.start_slot), slot_start(form.until_slot)
    if stored and form.seen:
        return stored.start, stored.end
    return None
