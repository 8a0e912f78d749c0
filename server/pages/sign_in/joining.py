"""The page that an invitation, a reset or a link to the provider opens."""

from functools import partial

from fastapi import APIRouter, Depends, Request, Response

from server.auth import passwords, refusals
from server.auth.access import Db
from server.pages.open_forms import Text, form_page, from_form_page
from server.pages.rendering import page
from server.pages.sign_in.entering import REFUSALS, ThisBrowser, enter, refused
from server.services.sign_in import links
from server.services.sign_in.links import LinkEnded

router = APIRouter(prefix="/join/{secret}")


@router.get("")
def join_page(request: Request, secret: str) -> Response:
    return offer_page(request, 200, None, secret)


@router.post("", dependencies=[Depends(from_form_page)])
def choose_password(
    request: Request, database: Db, browser: ThisBrowser, secret: str, new_password: Text = "", again: Text = ""
) -> Response:
    try:
        ticket = links.choose_password(database, secret, new_password, again, browser)
    except LinkEnded:
        return link_ended(request)
    except REFUSALS as refusal:
        return refused(request, refusal, partial(offer_page, request, secret=secret))
    return enter(request, ticket, "/")


def offer_page(request: Request, status: int, fault: str | None, secret: str) -> Response:
    try:
        offer = links.look_at(request.app.state.database, secret)
    except LinkEnded:
        return link_ended(request)
    shown = {"offer": offer, "secret": secret, "fault": fault, "shortest": passwords.SHORTEST}
    return form_page(request, "sign_in/join.html", status, **shown)


def link_ended(request: Request) -> Response:
    refusals.record(request.app.state.database, refusals.UNKNOWN, "opened a user's link that was wrong or had ended")
    return page(request, "sign_in/link_ended.html", 410)
