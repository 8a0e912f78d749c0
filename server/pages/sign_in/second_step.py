"""The second step of a sign-in with a password: giving a code, or setting up an app if one is required."""

from functools import partial

from fastapi import APIRouter, Depends, Request, Response

from server.auth.access import Db
from server.pages import confirmations
from server.pages.open_forms import Text, form_page, from_form_page
from server.pages.sign_in.app_set_up import show_recovery_codes, shown_key
from server.pages.sign_in.entering import (
    HALF_COOKIE,
    REFUSALS,
    ThisBrowser,
    enter,
    first_step,
    own_page,
    refused,
)
from server.services.sign_in import second_factor
from server.services.sign_in.second_factor import Lapsed

router = APIRouter(prefix="/sign-in")


@router.get("/code")
def code_page(request: Request, next: str = "/") -> Response:
    return _second_step(request, 200, None, next)


@router.post("/code", dependencies=[Depends(from_form_page)])
def give_code(request: Request, database: Db, browser: ThisBrowser, code: Text = "", next: Text = "/") -> Response:
    try:
        ticket, was_recovery = second_factor.finish_sign_in(database, _half_secret(request), code, browser)
    except Lapsed:
        return _begin_again(request, next)
    except REFUSALS as refusal:
        return refused(request, refusal, partial(_second_step, request, destination=next))
    if was_recovery:
        return confirmations.confirm(enter(request, ticket, "/account"), request, "recovered")
    return enter(request, ticket, next)


@router.post("/second-factor", dependencies=[Depends(from_form_page)])
def set_up_app(request: Request, database: Db, browser: ThisBrowser, new_code: Text = "", next: Text = "/") -> Response:
    try:
        done = second_factor.set_up_at_sign_in(database, _half_secret(request), new_code, browser)
    except Lapsed:
        return _begin_again(request, next)
    except REFUSALS as refusal:
        return refused(request, refusal, partial(_second_step, request, destination=next))
    return show_recovery_codes(request, done, own_page(next))


def _half_secret(request: Request) -> str:
    return request.cookies.get(HALF_COOKIE, "")


def _second_step(request: Request, status: int, fault: str | None, destination: str) -> Response:
    try:
        user = second_factor.waiting_user(request.app.state.database, _half_secret(request))
    except Lapsed:
        return _begin_again(request, destination)
    shown = {"username": user.username, "next": own_page(destination), "fault": fault}
    if user.has_second_factor:
        return form_page(request, "sign_in/code.html", status, **shown)
    app = shown_key(request, user.username, _half_secret(request))
    return form_page(request, "sign_in/first_app.html", status, app=app, **shown)


def _begin_again(request: Request, destination: str) -> Response:
    return first_step(request, 401, "That sign-in has lapsed. Begin again with your password.", destination)
