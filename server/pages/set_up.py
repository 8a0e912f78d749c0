"""The set-up page, and a patient's gateway and phone."""

from typing import Annotated

import segno
from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from inference.epoch import Site
from inference.zones import zone_names
from server.auth.access import Clinician, Db, InCare
from server.auth.public_address import origin_of
from server.pages.rendering import page
from server.services import devices, patients, phone_sync, phones
from server.services.band_states import band_states, phone_band_states
from server.services.care import sharing

router = APIRouter(prefix="/patients/{patient_id}")


@router.get("/set-up")
def set_up_page(request: Request, database: Db, caller: Clinician, patient: InCare) -> Response:
    joined = devices.of_patient(database, caller.name, patient)
    bands = []
    if patient.status:
        bands = list(zip(band_states(patient), patient.status.bands, strict=True))
    return page(
        request,
        "set_up.html",
        patient=patient,
        devices=joined,
        care=sharing.of_patient(database, patient),
        namesakes=patients.namesakes(database, caller.name, patient.name, patient),
        bands=bands,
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


@router.post("/invitations")
def invite(
    request: Request, database: Db, caller: Clinician, patient: InCare, to: Annotated[devices.Device, Form()]
) -> Response:
    server = origin_of(request)
    shown = {"patient": patient, "server": server, "days": devices.days_to_join(to)}
    if to == "gateway":
        code = devices.invite(database, caller.name, patient, to)
        return page(request, "invitation.html", qr=None, code=code, **shown)
    printout = phones.print_out(database, caller.name, patient)
    link = f"{server}/welcome/{printout.link}"
    qr = segno.make_qr(link).png_data_uri(scale=7)
    return page(request, "invitation.html", qr=qr, link=link, typed=printout.code, **shown)


@router.post("/revocations")
def revoke(database: Db, caller: Clinician, patient: InCare, label: Annotated[str, Form()]) -> Response:
    devices.revoke(database, caller.name, patient, label)
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)
