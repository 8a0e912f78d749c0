"""A patient's schedule, details, gateway and phone."""

import datetime
from itertools import zip_longest
from typing import Annotated, Literal

import segno
from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, Field

from inference.epoch import Site
from inference.errors import InputError
from inference.upload import Words
from inference.zones import zone_names
from server.auth.access import FIRST_DATE, LAST_DATE, Clinician, Db, InCare
from server.pages.rendering import page
from server.services import devices, medication, patients, phone_sync
from server.services.band_states import band_states, phone_band_states

MOST_ENTRIES = 48

router = APIRouter(prefix="/patients/{patient_id}")


class ScheduleForm(BaseModel):
    since: datetime.date = Field(ge=FIRST_DATE, le=LAST_DATE)
    time: list[Literal[""] | datetime.time] = Field([], max_length=MOST_ENTRIES)
    medication: list[Words] = Field([], max_length=MOST_ENTRIES)


@router.get("/schedule")
def schedule_page(request: Request, database: Db, caller: Clinician, patient: InCare) -> Response:
    history = medication.schedule_history(database, caller.name, patient)
    entries = history[0].entries if history else []
    entries = [*entries, *[("", "")] * max(6 - len(entries), 3)][:MOST_ENTRIES]
    return page(request, "schedule.html", patient=patient, history=history, entries=entries)


@router.post("/schedule")
def set_schedule(database: Db, caller: Clinician, patient: InCare, form: Annotated[ScheduleForm, Form()]) -> Response:
    entries = []
    for row, (at, drug) in enumerate(zip_longest(form.time, form.medication, fillvalue=""), 1):
        if bool(at) != bool(drug.strip()):
            raise InputError(f"{'medication' if at else 'time'}: row {row} has none; fill it in, or empty the row")
        if at:
            entries.append((f"{at:%H:%M}", drug.strip()))
    medication.set_schedule(database, caller.name, patient, form.since, entries)
    return RedirectResponse(f"/patients/{patient.id}/schedule", 303)


@router.get("/set-up")
def set_up_page(request: Request, database: Db, caller: Clinician, patient: InCare) -> Response:
    joined = devices.of_patient(database, caller.name, patient)
    bands = zip(band_states(patient), patient.status.bands if patient.status else [], strict=True)
    return page(
        request,
        "set_up.html",
        patient=patient,
        devices=joined,
        bands=list(bands),
        by_phone=list(zip(phone_band_states(patient), patient.phone_bands, strict=True)),
        sites=phone_sync.WORN_AT,
        zones=sorted(zone_names()),
    )


@router.post("/phone-sync")
def switch_phone_sync(database: Db, caller: Clinician, patient: InCare, on: Annotated[bool, Form()]) -> Response:
    phone_sync.switch(database, caller.name, patient, on=on)
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)


@router.post("/bands")
def assign_band(
    database: Db, caller: Clinician, patient: InCare, serial: Annotated[str, Form()], site: Annotated[Site, Form()]
) -> Response:
    phone_sync.assign(database, caller.name, patient, serial, site)
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)


@router.post("/band-removals")
def remove_band(database: Db, caller: Clinician, patient: InCare, serial: Annotated[str, Form()]) -> Response:
    phone_sync.remove(database, caller.name, patient, serial)
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)


@router.post("/details")
def set_details(
    database: Db, caller: Clinician, patient: InCare, name: Annotated[str, Form()], zone: Annotated[str, Form()]
) -> Response:
    patients.set_details(database, caller.name, patient, name, zone)
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)


@router.post("/invitations")
def invite(
    request: Request, database: Db, caller: Clinician, patient: InCare, to: Annotated[devices.Device, Form()]
) -> Response:
    secret = devices.invite(database, caller.name, patient, to)
    server = str(request.base_url).rstrip("/")
    link = f"{server}/welcome/{secret}"
    qr = segno.make_qr(link).png_data_uri(scale=7) if to == "phone" else None
    return page(
        request,
        "invitation.html",
        patient=patient,
        server=server,
        code=secret,
        link=link,
        qr=qr,
        days=devices.days_to_join(to),
    )


@router.post("/revocations")
def revoke(database: Db, caller: Clinician, patient: InCare, label: Annotated[str, Form()]) -> Response:
    devices.revoke(database, caller.name, patient, label)
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)
