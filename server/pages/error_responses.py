"""Errors as JSON for programs, and as a page for people."""

import json
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from server.auth.access import SignInAgain
from server.auth.callers import SESSION_COOKIE
from server.pages import plain_words
from server.pages.phone import code_page
from server.pages.rendering import page
from server.services.edits import StaleForm

_MOST_FAULTS = 20
_HEADINGS = {403: "Not allowed", 404: "Not found", 409: "Nothing was changed", 422: "Nothing was changed"}


def problem(request: Request, error: Exception) -> Response:
    """The answer to a request that was refused."""
    path = request.scope["path"]
    refusal = _as_http(error)
    if path.startswith(("/api/", "/metrics", "/health")):
        response = _as_json(error, refusal)
    elif refusal.status_code != 401:
        response = _as_page(request, error, refusal)
    elif path.split("/")[1] == "me":
        response = code_page(request, 401)
    else:
        return _to_sign_in(request, is_old=isinstance(error, SignInAgain))
    response.headers.update(refusal.headers or {})
    return response


def _as_http(error: Exception) -> HTTPException:
    if isinstance(error, HTTPException):
        return error
    if isinstance(error, StaleForm):
        return HTTPException(409, str(error))
    return HTTPException(422, str(error))


def _faults_in(error: Exception) -> Sequence[Any]:
    """What the validator found, if it was the validator that refused."""
    if isinstance(error, RequestValidationError):
        return error.errors()[:_MOST_FAULTS]
    return []


def _as_json(error: Exception, refusal: HTTPException) -> Response:
    # Without the values, which may be NaN, huge or private.
    faults = [{"loc": fault["loc"], "msg": fault["msg"], "type": fault["type"]} for fault in _faults_in(error)]
    body = json.dumps({"detail": faults or refusal.detail})
    return Response(body, refusal.status_code, media_type="application/json")


def _as_page(request: Request, error: Exception, refusal: HTTPException) -> Response:
    path = request.scope["path"]
    faults = _faults_in(error)
    if faults:
        words = plain_words.of_fault(faults[0], path)
    else:
        words = plain_words.of_message(refusal.detail, path)
    heading = _HEADINGS.get(refusal.status_code, "That did not work")
    is_stale = isinstance(error, StaleForm)
    return page(request, "problem.html", refusal.status_code, heading=heading, words=words, stale=is_stale)


def _to_sign_in(request: Request, *, is_old: bool) -> Response:
    """Leads to the sign-in page, and afterwards to the page that was asked for, or that the form was on.

    No form is sent again by itself.
    """
    path = request.scope["path"]
    query = {}
    if request.method == "GET":
        query["next"] = f"{path}?{request.url.query}".rstrip("?")
        if SESSION_COOKIE in request.cookies:
            query["lapsed"] = "page"
    elif path != "/sign-out":
        came_from = re.fullmatch(r"https?://[^/]+(/.*)", request.headers.get("referer", ""))
        if came_from:
            query["next"] = came_from[1]
        query["lapsed"] = "form"
    if is_old:
        query["lapsed"] = "old"
    wanted = urlencode({name: value for name, value in query.items() if value != "/"})
    return RedirectResponse(f"/sign-in?{wanted}".rstrip("?"), 303)
