"""Signing in and out, and changing one's own password."""

import re
import secrets
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response
from fastapi.responses import RedirectResponse

from server.auth import passwords, throttle
from server.auth.access import Db, Staff, StaffInAnyTab, check_csrf
from server.auth.callers import SESSION_COOKIE, address_of, set_cookie
from server.pages.rendering import page
from server.services.sign_in import by_password, sessions
from server.services.sign_in.sessions import Refused

FORM_COOKIE = "lidwatch_form"  # Before sign-in there is no session for the CSRF token to follow from.
_OWN_PAGE = re.compile(r"/(?!/)[\w./?=&%-]*", re.ASCII)
_RETRY = {"Retry-After": str(throttle.QUARTER_HOUR.seconds)}
_LAPSES = {
    "page": "Your sign-in has lapsed. Sign in to go on.",
    "form": "Your sign-in had lapsed, so nothing was saved. Sign in, and send the form again.",
}

Text = Annotated[str, Form(max_length=1000)]
router = APIRouter()


def form_page(request: Request, template: str, status: int = 200, /, **values: object) -> Response:
    """For a form that a caller with no credentials may post."""
    csrf = request.cookies.get(FORM_COOKIE, "")
    if not re.fullmatch(r"[0-9a-f]{32}", csrf):
        csrf = secrets.token_hex(16)
    response = page(request, template, status, csrf=csrf, **values)
    set_cookie(response, request, FORM_COOKIE, csrf)
    return response


async def from_form_page(request: Request) -> None:
    await check_csrf(request, request.cookies.get(FORM_COOKIE, ""))


@router.get("/sign-in")
def sign_in_page(request: Request, next: str = "/", lapsed: str = "") -> Response:
    return form_page(request, "sign_in.html", next=next, username="", fault=_LAPSES.get(lapsed))


@router.post("/sign-in", dependencies=[Depends(from_form_page)])
def sign_in(request: Request, database: Db, username: Text = "", password: Text = "", next: Text = "/") -> Response:
    username = username.strip().lower()
    try:
        session = by_password.sign_in(database, username, password, address_of(request))
    except Refused as refusal:
        return form_page(request, "sign_in.html", 401, next=next, username=username, fault=str(refusal))
    except throttle.Throttled as refusal:
        response = form_page(request, "sign_in.html", 429, next=next, username=username, fault=str(refusal))
        response.headers.update(_RETRY)
        return response
    return _signed_in(request, session, next)


@router.post("/sign-out")
def sign_out(database: Db, caller: StaffInAnyTab) -> Response:
    sessions.end(database, caller)
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(SESSION_COOKIE)
    return response


@router.get("/password")
def password_page(request: Request, caller: Staff) -> Response:
    return page(request, "password.html", fault=None, shortest=passwords.SHORTEST)


@router.post("/password")
def change_password(request: Request, database: Db, caller: Staff, password: Text, new_password: Text) -> Response:
    try:
        session = by_password.change(database, caller, password, new_password, address_of(request))
    except Refused as refusal:
        return page(request, "password.html", 401, fault=str(refusal), shortest=passwords.SHORTEST)
    except throttle.Throttled as refusal:
        return page(request, "password.html", 429, fault=str(refusal), shortest=passwords.SHORTEST)
    return _signed_in(request, session, "/")


def _signed_in(request: Request, session: str, destination: str) -> Response:
    if not _OWN_PAGE.fullmatch(destination):
        destination = "/"
    response = RedirectResponse(destination, 303)
    set_cookie(response, request, SESSION_COOKIE, session)
    return response
