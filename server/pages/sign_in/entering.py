"""What all the ways in share: the browser's cookies, where it goes next, and how a refusal is shown."""

import re
from collections.abc import Callable
from typing import Annotated
from urllib.parse import urlencode

from fastapi import Depends, Request, Response
from fastapi.responses import RedirectResponse

from inference.errors import InputError
from server.auth.callers import SESSION_COOKIE, address_of, set_cookie
from server.auth.throttle import Throttled
from server.auth.user_agent import device_of
from server.pages import plain_words
from server.pages.open_forms import form_page
from server.services.sign_in import settings
from server.services.sign_in.sessions import Browser, Refused, Ticket

HALF_COOKIE = "lidwatch_half"  # Of a sign-in that waits for its second factor
# A form that meets one of these is shown again, with the reason.
REFUSALS = (Refused, Throttled, InputError)

_OWN_PAGE = re.compile(r"/(?!/)[\w./?=&%+@-]{0,1000}", re.ASCII)


def _browser(request: Request) -> Browser:
    device = device_of(request.headers.get("user-agent", ""))
    return Browser(address_of(request), device, request.cookies.get(SESSION_COOKIE, ""))


ThisBrowser = Annotated[Browser, Depends(_browser)]


def own_page(destination: str) -> str:
    """The address to go on to, if it is one of ours, and else the first page."""
    if _OWN_PAGE.fullmatch(destination):
        return destination
    return "/"


def leading_on(path: str, destination: str) -> str:
    """The address of a step of signing in, which remembers where to go afterwards."""
    destination = own_page(destination)
    if destination == "/":
        return path
    return f"{path}?{urlencode({'next': destination})}"


def enter(request: Request, ticket: Ticket, destination: str) -> Response:
    """Leads to the second step of a sign-in, or to the page that was wanted."""
    if not ticket.is_half_done:
        return with_session(RedirectResponse(own_page(destination), 303), request, ticket)
    response = RedirectResponse(leading_on("/sign-in/code", destination), 303)
    set_cookie(response, request, HALF_COOKIE, ticket.secret)
    if SESSION_COOKIE in request.cookies:
        response.delete_cookie(SESSION_COOKIE)
    return response


def with_session(response: Response, request: Request, ticket: Ticket) -> Response:
    set_cookie(response, request, SESSION_COOKIE, ticket.secret)
    if HALF_COOKIE in request.cookies:
        response.delete_cookie(HALF_COOKIE)
    return response


def refused(request: Request, refusal: Exception, show: Callable[[int, str], Response]) -> Response:
    """A form again, with one of `REFUSALS`. `show` makes its page from a status and the words."""
    if isinstance(refusal, Throttled):
        response = show(429, str(refusal))
        response.headers["Retry-After"] = str(refusal.retry_after_s)
        return response
    if isinstance(refusal, Refused):
        return show(401, str(refusal))
    return show(422, plain_words.of_message(str(refusal), request.scope["path"]))


def first_step(request: Request, status: int, fault: str | None, destination: str, username: str = "") -> Response:
    """The sign-in page."""
    return form_page(
        request,
        "sign_in/start.html",
        status,
        settings=settings.read(request.app.state.database),
        next=own_page(destination),
        to_provider=leading_on("/sign-in/provider", destination),
        username=username,
        fault=fault,
    )
