"""The patient's one page, and the single-use link or code that opens it."""

from datetime import UTC, datetime
from pathlib import Path

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import FileResponse, RedirectResponse

from inference.errors import InputError
from inference.hosting import RELAY_PROTOCOL
from inference.observations import FEELING_WORDS
from server.auth.access import Db, Phone, PhonesPatient
from server.auth.accounts import THROTTLE_WINDOW, Throttled
from server.auth.callers import PHONE_COOKIE, set_cookie
from server.pages.rendering import page
from server.pages.sign_in import Text, form_page, from_form_page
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
    return _linked(request, joined[1])


@router.get("/me/link")
def ask_for_code(request: Request, database: Db) -> Response:
    """Below /me, so that a page on the home screen stays in its own window, with its own storage."""
    return RedirectResponse("/me", 303) if _is_linked(request, database) else code_page(request)


@router.post("/me/link", dependencies=[Depends(from_form_page)])
def link_by_code(request: Request, database: Db, code: Text = "", waiting_for: Text = "") -> Response:
    address = request.client.host if request.client else ""
    try:
        return _linked(request, devices.join_by_code(database, code, address, waiting_for=waiting_for.split()))
    except InputError as error:
        return code_page(request, 422, code=code, fault=str(error))
    except Throttled as error:
        response = code_page(request, 429, code=code, fault=str(error))
        response.headers["Retry-After"] = str(THROTTLE_WINDOW.seconds)
        return response


def code_page(request: Request, status: int = 200, *, code: str = "", fault: str | None = None) -> Response:
    return form_page(request, "welcome.html", status, usable=False, spent=status == 410, code=code, fault=fault)


def _linked(request: Request, token: str) -> Response:
    response = RedirectResponse("/me", 303)
    set_cookie(response, request, PHONE_COOKIE, token, lasting=True)
    return response


def _is_linked(request: Request, database: Db) -> bool:
    return devices.has_joined(database, request.cookies.get(PHONE_COOKIE, ""), "phone")


def _spent(request: Request, database: Db) -> Response:
    """People scan the same printout again to get back to their page."""
    return RedirectResponse("/me", 303) if _is_linked(request, database) else code_page(request, 410)


@router.get("/me")
def phone_page(request: Request, database: Db, caller: Phone, patient: PhonesPatient) -> Response:
    response = page(
        request,
        "phone.html",
        patient=patient,
        now=datetime.now(UTC),
        last_dose=medication.last_dose(database, patient),
        doses=[
            {
                "id": key,
                "time": round(dose.time.timestamp() * 1000),
                "doubt": dose.time_in_doubt,
                "own": by == caller.role,
            }
            for key, (dose, by) in medication.recent_doses(database, patient).items()
        ],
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
