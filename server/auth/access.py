"""What each role may do. A route states its rule by the types of its parameters."""

import hmac
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request
from fastapi.security import HTTPBearer
from starlette.concurrency import run_in_threadpool
from starlette.websockets import WebSocket

from server.auth import refusals
from server.auth.callers import Caller, Role, comes_from_another_site, comes_from_our_page, identify
from server.storage import care, patients
from server.storage.database import Database
from server.storage.patients import Patient

FIRST_DATE = date(1980, 1, 1)
LAST_DATE = date(2200, 1, 1)
KEY_PATTERN = r"^[A-Za-z0-9-]{1,64}$"  # Of an id that its sender chooses

_in_openapi = HTTPBearer(auto_error=False, description="A gateway's token, or one from `lidwatch admin token`")


async def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


Db = Annotated[Database, Depends(_database)]
DayInPath = Annotated[date, Path(ge=FIRST_DATE, le=LAST_DATE)]
DoseId = Annotated[str, Path(pattern=KEY_PATTERN)]
KeyInPath = DoseId


def is_same_secret(given: str, expected: str) -> bool:
    """Compares in a time that tells nothing of the secret. An empty secret matches nothing."""
    if not expected:
        return False
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())


async def check_csrf(request: Request, expected: str) -> None:
    """Refuses a change that lacks what only our own page knows. Browsers add cookies by themselves."""
    given = request.headers.get("x-csrf-token")
    if given is None and not request.scope["path"].startswith("/api/"):
        given = str((await request.form()).get("csrf"))
    if comes_from_another_site(request) or not is_same_secret(given or "", expected):
        raise HTTPException(403, "csrf: the form has expired or came from another site; load its page again")


def phone_on(socket: WebSocket) -> Caller | None:
    """The phone that opened this socket from our own page, if one did.

    Any site can open a socket with our cookies. Only our page has our origin, and offers its CSRF token too.
    """
    caller = identify(socket.app.state.database, socket)
    if caller is None or caller.role != "patient":
        return None
    scheme = socket.url.scheme.replace("ws", "http")
    if socket.headers.get("origin") != f"{scheme}://{socket.headers.get('host')}":
        return None
    for offered in socket.scope["subprotocols"]:
        if is_same_secret(offered, caller.csrf):
            return caller
    return None


@dataclass(frozen=True)
class Allow:
    """The check that a caller has one of these roles. It is a route's dependency, and gives the route its caller."""

    roles: tuple[Role, ...]
    tokens: bool = True  # Without, the caller must be signed in, so a program's token cannot make a way in for anybody.
    any_own_page: bool = False  # A form from an earlier sign-in will do, although its CSRF token is no longer right.

    async def __call__(self, request: Request, _: Annotated[object, Depends(_in_openapi)]) -> Caller:
        caller: Caller | None = request.state.caller
        if caller is None or _has_strayed(request, caller, self.roles):
            raise HTTPException(401, "Ask your clinic for a new QR code.", {"WWW-Authenticate": "Bearer"})
        try:
            await self._check(request, caller)
        except HTTPException as refusal:
            if refusal.status_code == 403:
                action = f"was refused {request.method} {request.scope['route'].path}"
                await run_in_threadpool(refusals.record, request.app.state.database, caller.name, action)
            raise
        return caller

    async def _check(self, request: Request, caller: Caller) -> None:
        if caller.role not in self.roles:
            raise HTTPException(403, f"this is for the role {' or '.join(self.roles)}, and yours is {caller.role}")
        if not (self.tokens or caller.uses_cookie):
            raise HTTPException(403, "a token cannot do this; sign in with a browser")
        vouched_for = self.any_own_page and comes_from_our_page(request)
        if caller.uses_cookie and request.method != "GET" and not vouched_for:
            await check_csrf(request, caller.csrf)


def _has_strayed(request: Request, caller: Caller, roles: tuple[Role, ...]) -> bool:
    """Whether a phone is on a page of the staff's, or staff on the phone's page. Either is asked to sign in."""
    if request.scope["path"].startswith("/api/"):
        return False
    is_phone = caller.role == "patient"
    is_for_phones = "patient" in roles
    return is_phone != is_for_phones


Admin = Annotated[Caller, Depends(Allow(("admin",)))]
AdminInBrowser = Annotated[Caller, Depends(Allow(("admin",), tokens=False))]
StaffInBrowser = Annotated[Caller, Depends(Allow(("admin", "clinician"), tokens=False))]
ClinicianInBrowser = Annotated[Caller, Depends(Allow(("clinician",), tokens=False))]
Staff = Annotated[Caller, Depends(Allow(("admin", "clinician")))]
StaffInAnyTab = Annotated[Caller, Depends(Allow(("admin", "clinician"), any_own_page=True))]
Clinician = Annotated[Caller, Depends(Allow(("clinician",)))]
Phone = Annotated[Caller, Depends(Allow(("patient",)))]
Gateway = Annotated[Caller, Depends(Allow(("gateway",)))]
DoseLogger = Annotated[Caller, Depends(Allow(("clinician", "gateway")))]


class SignInAgain(HTTPException):
    """The caller is signed in, but did not do so recently enough."""

    def __init__(self) -> None:
        super().__init__(401, "sign in again")


def check_recent(database: Database, caller: Caller) -> None:
    """Guards a change that can give somebody a way in. A browser that was left open must not be enough for that."""
    if not caller.is_recent:
        refusals.record(database, caller.name, "was asked to sign in again before a change")
        raise SignInAgain


def _recent_admin(database: Db, caller: AdminInBrowser) -> Caller:
    check_recent(database, caller)
    return caller


RecentAdmin = Annotated[Caller, Depends(_recent_admin)]


def _theirs(database: Database, caller: Caller, patient_id: str) -> Patient:
    """The patient, if the caller may see them. Another's patient is answered just like one that does not exist."""
    with database.reading() as connection:
        patient = patients.find(connection, patient_id)
        if patient and caller.credential.patient_id == patient.id:
            return patient
        if patient and care.may_see(connection, caller.name, patient.number):
            return patient
    if patient:
        refusals.record(database, caller.name, "was refused the patient", patient.id)
    raise HTTPException(
        404,
        "patient_id: you have no such patient, or your share has ended; ask their clinician or an administrator",
    )


def _in_care(database: Db, caller: Clinician, patient_id: str) -> Patient:
    return _theirs(database, caller, patient_id)


def _gateways_own(database: Db, caller: Gateway, patient_id: str) -> Patient:
    return _theirs(database, caller, patient_id)


def _dose_loggers_own(database: Db, caller: DoseLogger, patient_id: str) -> Patient:
    return _theirs(database, caller, patient_id)


def _phones_own(database: Db, caller: Phone) -> Patient:
    return _theirs(database, caller, caller.credential.patient_id or "")


InCare = Annotated[Patient, Depends(_in_care)]
GatewaysPatient = Annotated[Patient, Depends(_gateways_own)]
DoseLoggersPatient = Annotated[Patient, Depends(_dose_loggers_own)]
PhonesPatient = Annotated[Patient, Depends(_phones_own)]
