"""The patient's one page, and the single-use link or code that opens it."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response
from fastapi.responses import FileResponse, RedirectResponse

from inference.hosting import RELAY_PROTOCOL
from inference.observations import FEELING_WORDS
from server.auth.access import Db, Phone, PhonesPatient
from server.auth.callers import PHONE_COOKIE, PHONE_COOKIE_LASTS, address_of, set_cookie
from server.auth.throttle import Throttled
from server.pages import phone_medication
from server.pages.open_forms import Text, form_page, from_form_page
from server.pages.rendering import page
from server.services import medication, phones, tapped_doses
from server.services.band_states import band_states, is_stale, phone_band_states, uses_gateway
from server.services.phones import Applicant, NotLinked, Reason

router = APIRouter()

_SOMEONE_ELSES = (Reason.ANOTHERS_PHONE, Reason.MUST_SEND_FIRST, Reason.WOULD_STRAND)
_FOR_SOMEONE_ELSE = "That code is for someone else. Please ask your clinic for yours."
_CODE_FAULTS = {
    Reason.UNKNOWN: "That code does not work. Please check it, or ask your clinic.",
    Reason.ENDED: "That code no longer works. Please ask your clinic for a new one.",
    Reason.DISCHARGED: "Your clinic has closed that page. If you still need it, please ask them.",
    Reason.ANOTHERS_PHONE: _FOR_SOMEONE_ELSE,
    Reason.MUST_SEND_FIRST: _FOR_SOMEONE_ELSE,
    Reason.WOULD_STRAND: _FOR_SOMEONE_ELSE,
}


@router.get("/welcome/{secret}")
def welcome_page(request: Request, database: Db, secret: str) -> Response:
    """Only the button spends the link, since cameras and messaging apps open links to preview them."""
    try:
        phones.check_link(database, secret, Applicant(_token(request)))
    except NotLinked as refusal:
        return _link_refused(request, database, refusal.reason)
    return form_page(request, "welcome.html")


@router.post("/welcome/{secret}", dependencies=[Depends(from_form_page)])
def link_phone(
    request: Request, database: Db, secret: str, waiting_for: Text = "", change: Annotated[bool, Form()] = False
) -> Response:
    applicant = Applicant(_token(request), waiting_for.split())
    try:
        token = phones.join_by_link(database, secret, applicant, may_change_patient=change)
    except NotLinked as refusal:
        return _link_refused(request, database, refusal.reason)
    return _linked(request, token)


@router.get("/me/link")
def ask_for_code(request: Request, database: Db) -> Response:
    """Below /me, so that a page on the home screen stays in its own window, with its own storage."""
    if phones.linked_patient(database, _token(request)):
        return RedirectResponse("/me", 303)
    return code_page(request)


@router.post("/me/link", dependencies=[Depends(from_form_page)])
def link_by_code(request: Request, database: Db, code: Text = "", waiting_for: Text = "") -> Response:
    applicant = Applicant(_token(request), waiting_for.split())
    try:
        token = phones.join_by_code(database, code, applicant, address_of(request))
    except NotLinked as refusal:
        if refusal.reason == Reason.ALREADY_THEIRS:
            return RedirectResponse("/me", 303)
        return code_page(request, 422, code=code, fault=_CODE_FAULTS[refusal.reason])
    except Throttled as error:
        response = code_page(request, 429, code=code, fault=str(error))
        response.headers["Retry-After"] = str(error.retry_after_s)
        return response
    return _linked(request, token)


def code_page(request: Request, status: int = 200, *, code: str = "", fault: str | None = None) -> Response:
    """Asks a phone that is not linked for a short code."""
    closed = phones.was_discharged(request.app.state.database, _token(request))
    return form_page(request, "phone_code.html", status, closed=closed, spent=False, code=code, fault=fault)


def _token(request: Request) -> str:
    return request.cookies.get(PHONE_COOKIE, "")


def _linked(request: Request, token: str) -> Response:
    response = RedirectResponse("/me", 303)
    set_cookie(response, request, PHONE_COOKIE, token, lasts=PHONE_COOKIE_LASTS)
    return response


def _link_refused(request: Request, database: Db, reason: Reason) -> Response:
    """Says why a QR code has not linked this phone, and what can be done."""
    if reason == Reason.ALREADY_THEIRS:  # People scan the same printout again to get back to their page.
        return RedirectResponse("/me", 303)
    linked = phones.linked_patient(database, _token(request))
    if reason in _SOMEONE_ELSES:
        return form_page(request, "phone_in_use.html", 409, reason=reason, linked=linked)
    if linked:
        return form_page(request, "phone_in_use.html", 410, reason=Reason.ENDED, linked=linked)
    closed = reason == Reason.DISCHARGED
    return form_page(request, "phone_code.html", 410, closed=closed, spent=True, code="", fault=None)


@router.get("/me")
def phone_page(request: Request, database: Db, caller: Phone, patient: PhonesPatient) -> Response:
    syncs = request.app.state.syncs
    chooser = None
    if syncs and patient.phone_sync:
        chooser = syncs.gateway.chooser
    schedule = medication.schedule_on(database, patient, patient.today)
    response = page(
        request,
        "phone.html",
        patient=patient,
        now=datetime.now(UTC),
        last_dose=medication.last_dose(database, patient),
        doses=phone_medication.doses_for_script(tapped_doses.recent(database, patient), caller.role),
        schedule=phone_medication.by_time(schedule),
        as_needed=phone_medication.as_needed_for_script(schedule),
        bands=band_states(patient),
        stale=is_stale(patient),
        uses_gateway=uses_gateway(patient),
        by_phone=phone_band_states(patient),
        chooser=chooser,
        feelings=FEELING_WORDS,
        relay_protocol=RELAY_PROTOCOL,
    )
    set_cookie(response, request, PHONE_COOKIE, caller.secret, lasts=PHONE_COOKIE_LASTS)
    return response


@router.get("/offline.js")
def service_worker() -> Response:
    """A worker can serve only the paths beside or below its own."""
    return FileResponse(Path(__file__).parent / "static/offline.js", media_type="text/javascript")
