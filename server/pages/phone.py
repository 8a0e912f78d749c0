"""The patient's one page, and the single-use link that opens it."""

from datetime import UTC, datetime
from pathlib import Path

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import FileResponse, RedirectResponse

from inference.hosting import RELAY_PROTOCOL
from inference.observations import FEELING_WORDS
from server.auth.access import Db, Phone, PhonesPatient
from server.auth.callers import PHONE_COOKIE, set_cookie
from server.pages.rendering import page
from server.pages.sign_in import form_page, from_form_page
from server.services import devices, medication
from server.services.band_states import band_states, is_stale, phone_band_states, uses_gateway

router = APIRouter()


@router.get("/welcome/{secret}")
def welcome_page(request: Request, database: Db, secret: str) -> Response:
    """Only the button spends the link, since cameras and messaging apps open links to preview them."""
    usable = devices.is_invited(database, secret, "phone")
    return form_page(request, "welcome.html", usable=True) if usable else _spent(request, database)


@router.post("/welcome/{secret}", dependencies=[Depends(from_form_page)])
def link_phone(request: Request, database: Db, secret: str) -> Response:
    if (joined := devices.join(database, secret, "phone")) is None:
        return _spent(request, database)
    response = RedirectResponse("/me", 303)
    set_cookie(response, request, PHONE_COOKIE, joined[1], lasting=True)
    return response


def _spent(request: Request, database: Db) -> Response:
    """People scan the same printout again to get back to their page."""
    linked = devices.has_joined(database, request.cookies.get(PHONE_COOKIE, ""), "phone")
    return RedirectResponse("/me", 303) if linked else form_page(request, "welcome.html", 410, usable=False)


@router.get("/me")
def phone_page(request: Request, database: Db, caller: Phone, patient: PhonesPatient) -> Response:
    response = page(
        request,
        "phone.html",
        patient=patient,
        now=datetime.now(UTC),
        last_dose=medication.last_dose(database, patient),
        schedule=medication.schedule_on(database, patient, patient.today),
        bands=band_states(patient),
        stale=is_stale(patient),
        uses_gateway=uses_gateway(patient),
        by_phone=phone_band_states(patient),
        chooser=syncs.gateway.chooser if (syncs := request.app.state.syncs) and patient.phone_sync else None,
        feelings=FEELING_WORDS,
        relay_protocol=RELAY_PROTOCOL,
    )
    set_cookie(response, request, PHONE_COOKIE, caller.secret, lasting=True)
    return response


@router.get("/offline.js")
def service_worker() -> Response:
    """A worker can serve only the paths beside or below its own."""
    return FileResponse(Path(__file__).parent / "static/offline.js", media_type="text/javascript")
