"""The sign-in page, signing in with a password, and signing out."""

from functools import partial

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse

from server.auth.access import Db, StaffInAnyTab
from server.auth.callers import SESSION_COOKIE
from server.pages import confirmations
from server.pages.open_forms import Text, from_form_page
from server.pages.sign_in.entering import REFUSALS, ThisBrowser, enter, first_step, refused
from server.services.names import as_username
from server.services.sign_in import by_password, sessions

_LAPSES = {
    "page": "Your sign-in has lapsed. Sign in to go on.",
    "form": "Your sign-in had lapsed, so nothing was saved. Sign in, and send the form again.",
    "old": "That change needs a sign-in from the last 15 minutes, so it was not made. Sign in, and send it again.",
}

router = APIRouter()


@router.get("/sign-in")
def sign_in_page(request: Request, next: str = "/", lapsed: str = "") -> Response:
    return first_step(request, 200, _LAPSES.get(lapsed), next)


@router.post("/sign-in", dependencies=[Depends(from_form_page)])
def sign_in(
    request: Request, database: Db, browser: ThisBrowser, username: Text = "", password: Text = "", next: Text = "/"
) -> Response:
    username = as_username(username)
    try:
        ticket = by_password.sign_in(database, username, password, browser)
    except REFUSALS as refusal:
        return refused(request, refusal, partial(first_step, request, destination=next, username=username))
    return enter(request, ticket, next)


@router.post("/sign-out")
def sign_out(request: Request, database: Db, caller: StaffInAnyTab) -> Response:
    sessions.end(database, caller)
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(SESSION_COOKIE)
    if caller.came_through_provider:
        confirmations.confirm(response, request, "signed_out_here_only")
    return response
