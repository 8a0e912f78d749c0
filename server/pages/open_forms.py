"""Forms that somebody with no credentials may post, such as those for signing in and for linking a phone."""

import re
import secrets
from typing import Annotated

from fastapi import Form, Request, Response

from server.auth.access import check_csrf
from server.auth.callers import set_cookie
from server.pages.rendering import page

FORM_COOKIE = "lidwatch_form"  # Before sign-in there is no session for the CSRF token to follow from.

Text = Annotated[str, Form(max_length=1000)]


def form_page(request: Request, template: str, status: int = 200, /, **values: object) -> Response:
    """A page with such a form. Its CSRF token is `csrf`."""
    csrf = request.cookies.get(FORM_COOKIE, "")
    if not re.fullmatch(r"[0-9a-f]{32}", csrf):
        csrf = secrets.token_hex(16)
    response = page(request, template, status, csrf=csrf, **values)
    set_cookie(response, request, FORM_COOKIE, csrf)
    return response


async def from_form_page(request: Request) -> None:
    await check_csrf(request, request.cookies.get(FORM_COOKIE, ""))
