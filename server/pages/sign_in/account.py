"""A user's own account: their password, their second factor, and where they are signed in."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response

from server.auth import passwords
from server.auth.access import Db, Staff, StaffInBrowser
from server.auth.callers import Caller
from server.pages import confirmations
from server.pages.open_forms import Text
from server.pages.rendering import page
from server.pages.sign_in.app_set_up import show_recovery_codes, shown_key
from server.pages.sign_in.entering import REFUSALS, ThisBrowser, refused, with_session
from server.services.sign_in import by_password, own_account, second_factor, sessions

router = APIRouter()


@router.get("/account")
def account_page(request: Request, caller: Staff) -> Response:
    return _page(request, caller, "account/account.html", 200, None)


@router.get("/password")
def password_page(request: Request, caller: Staff) -> Response:
    return _password_page(request, caller, 200, None)


@router.post("/password")
def change_password(
    request: Request,
    database: Db,
    caller: Staff,
    password: Text,
    new_password: Text,
    again: Annotated[list[str] | None, Form()] = None,  # A list, since an empty text would pass for none at all
) -> Response:
    repeated = None
    if again:
        repeated = again[0]
    try:
        ticket = by_password.change(database, caller, password=password, new_password=new_password, again=repeated)
    except REFUSALS as refusal:
        return refused(request, refusal, partial(_password_page, request, caller))
    response = confirmations.redirect(request, "/", "password")
    if ticket:
        with_session(response, request, ticket)
    return response


@router.get("/account/second-factor")
def app_page(request: Request, caller: StaffInBrowser) -> Response:
    return _app_page(request, caller, 200, None)


@router.post("/account/second-factor")
def set_up_app(
    request: Request,
    database: Db,
    caller: StaffInBrowser,
    browser: ThisBrowser,
    password: Text = "",
    new_code: Text = "",
    code: Text = "",
) -> Response:
    try:
        done = second_factor.set_up(database, caller, browser, password=password, new_code=new_code, present_code=code)
    except REFUSALS as refusal:
        return refused(request, refusal, partial(_app_page, request, caller))
    return show_recovery_codes(request, done, "/account")


@router.post("/account")
def change_second_factor(
    request: Request,
    database: Db,
    caller: StaffInBrowser,
    browser: ThisBrowser,
    do: Annotated[Literal["renew", "remove"], Form()],
    password: Text = "",
    code: Text = "",
) -> Response:
    try:
        if do == "renew":
            done = second_factor.renew_recovery_codes(database, caller, browser, password, code)
            return show_recovery_codes(request, done, "/account")
        ticket = second_factor.remove_own(database, caller, browser, password, code)
    except REFUSALS as refusal:
        return refused(request, refusal, partial(_page, request, caller, "account/account.html"))
    return with_session(confirmations.redirect(request, "/account", "no_second_factor"), request, ticket)


@router.post("/account/other-sessions")
def sign_out_elsewhere(request: Request, database: Db, caller: StaffInBrowser) -> Response:
    sessions.end_others(database, caller)
    return confirmations.redirect(request, "/account", "signed_out_elsewhere")


def _page(request: Request, caller: Caller, template: str, status: int, fault: str | None, **shown: object) -> Response:
    account = own_account.of(request.app.state.database, caller)
    return page(request, template, status, account=account, fault=fault, **shown)


def _password_page(request: Request, caller: Caller, status: int, fault: str | None) -> Response:
    return _page(request, caller, "account/password.html", status, fault, shortest=passwords.SHORTEST)


def _app_page(request: Request, caller: Caller, status: int, fault: str | None) -> Response:
    app = shown_key(request, caller.name, caller.secret)
    return _page(request, caller, "account/app.html", status, fault, app=app)
