"""The patient's one page, and the single-use link that opens it."""

from datetime import UTC, datetime
from pathlib import Path

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import FileResponse, RedirectResponse

from server.auth.access import Db, Phone, PhonesPatient
from server.auth.callers import COOKIES, set_cookie
from server.pages.rendering import page
from server.pages.sign_in import form_page, from_form_page
from server.services import records
from server.services.band_states import band_states, is_stale
from server.storage import credentials, doses, schedules
from server.storage.credentials import Kind

router = APIRouter()


@router.get("/welcome/{secret}")
def welcome_page(request: Request, database: Db, secret: str) -> Response:
    """Only the button spends the link, since cameras and messaging apps open links to preview them."""
    with database.reading() as connection:
        usable = credentials.find(connection, secret, Kind.PHONE_LINK)
    return form_page(request, "welcome.html", usable=True) if usable else _spent(request, database)


@router.post("/welcome/{secret}", dependencies=[Depends(from_form_page)])
def link_phone(request: Request, database: Db, secret: str) -> Response:
    with database.writing() as connection:
        joined = records.accept_invitation(connection, secret, Kind.PHONE_LINK)
    if joined is None:
        return _spent(request, database)
    response = RedirectResponse("/me", 303)
    set_cookie(response, request, COOKIES[Kind.PHONE], joined[1], lasting=True)
    return response


def _spent(request: Request, database: Db) -> Response:
    """People scan the same printout again to get back to their page."""
    with database.reading() as connection:
        linked = credentials.find(connection, request.cookies.get(COOKIES[Kind.PHONE], ""), Kind.PHONE)
    return RedirectResponse("/me", 303) if linked else form_page(request, "welcome.html", 410, usable=False)


@router.get("/me")
def phone_page(request: Request, database: Db, caller: Phone, patient: PhonesPatient) -> Response:
    now = datetime.now(UTC)
    with database.reading() as connection:
        last_dose = doses.latest(connection, patient.number, now + records.DOSE_LEAD)
        schedule = schedules.on(connection, patient.number, patient.today)
    response = page(
        request,
        "phone.html",
        patient=patient,
        now=now,
        last_dose=last_dose,
        schedule=schedule,
        bands=band_states(patient),
        stale=is_stale(patient),
    )
    set_cookie(response, request, COOKIES[Kind.PHONE], caller.secret, lasting=True)
    return response


@router.get("/offline.js")
def service_worker() -> Response:
    """A worker can serve only the paths beside or below its own."""
    return FileResponse(Path(__file__).parent / "static/offline.js", media_type="text/javascript")
