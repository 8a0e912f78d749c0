"""A patient's medication schedules: a new one, a correction, or a deletion."""

import datetime
from itertools import zip_longest
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, BeforeValidator, Field

from inference import drugs
from inference.doses import Entry, likely_slips, schedule_on
from inference.errors import InputError
from inference.upload import Words
from server.auth.access import FIRST_DATE, LAST_DATE, Clinician, Db, InCare
from server.pages.dose_forms import Amount
from server.pages.rendering import page
from server.services import medication

MOST_ENTRIES = 48

router = APIRouter(prefix="/patients/{patient_id}")


class ScheduleForm(BaseModel):
    since: datetime.date = Field(ge=FIRST_DATE, le=LAST_DATE)
    replaces: datetime.date | None = None
    offered: datetime.date | None = None
    no_doses: bool = False
    time: list[Annotated[datetime.time | None, BeforeValidator(lambda typed: typed or None)]] = Field(
        [], max_length=MOST_ENTRIES
    )
    medication: list[Words] = Field([], max_length=MOST_ENTRIES)
    amount_mg: list[Amount] = Field([], max_length=MOST_ENTRIES)


@router.get("/schedule")
def schedule_page(
    request: Request,
    database: Db,
    caller: Clinician,
    patient: InCare,
    correct: datetime.date | None = None,
    saved: datetime.date | None = None,
) -> Response:
    history = medication.schedule_history(database, caller.name, patient)
    by_date = {schedule.since: schedule for schedule in history}
    corrected, just_saved = (by_date.get(day) if day else None for day in (correct, saved))
    in_force = schedule_on(history, patient.today)
    entries = shown.entries if (shown := corrected or just_saved or in_force) else []
    entries = [*entries, *[Entry(None, "")] * max(6 - len(entries), 3)][:MOST_ENTRIES]
    return page(
        request,
        "schedule.html",
        patient=patient,
        history=history,
        entries=entries,
        corrected=corrected,
        chosen=corrected or just_saved,
        in_force=in_force,
        drugs=drugs,
        likely_slips=likely_slips,
    )


@router.post("/schedule")
def set_schedule(database: Db, caller: Clinician, patient: InCare, form: Annotated[ScheduleForm, Form()]) -> Response:
    rows = enumerate(zip_longest(form.time, form.medication, form.amount_mg), 1)
    entries = [
        _entry(row, at, (drug or "").strip(), mg) for row, (at, drug, mg) in rows if at or (drug or "").strip() or mg
    ]
    if bool(entries) == form.no_doses:
        raise InputError(
            'medication: fill in the rows, or empty them and tick "No medication". To be rid of a schedule, delete it'
        )
    medication.set_schedule(
        database, caller.name, patient, form.since, entries, replaces=form.replaces, offered=form.offered
    )
    # More rows belong to the one just saved. With another date they are a further step, and no correction.
    again = f"?saved={form.since}" if form.since > patient.today else ""
    return RedirectResponse(f"/patients/{patient.id}/schedule{again}", 303)


@router.post("/schedule-removals")
def delete_schedule(
    database: Db, caller: Clinician, patient: InCare, since: Annotated[datetime.date, Form()]
) -> Response:
    medication.delete_schedule(database, caller.name, patient, since)
    return RedirectResponse(f"/patients/{patient.id}/schedule", 303)


def _entry(row: int, at: datetime.time | None, drug: str, amount_mg: float | None) -> Entry:
    if not drug:
        raise InputError(f"medication: row {row} has none; fill it in, or empty the row")
    if at is None and not drugs.is_continuous(drug):
        raise InputError(f'time: row {row} has none; fill it in, or add "patch" or "pump" to its name')
    return Entry(None if at is None else f"{at:%H:%M}", drug, amount_mg)
