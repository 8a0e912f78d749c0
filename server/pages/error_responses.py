"""Errors as JSON for programs, and as a page for people."""

import json
import re
from urllib.parse import urlencode

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from server.auth.callers import SESSION_COOKIE
from server.pages import plain_words
from server.pages.phone import code_page
from server.pages.rendering import page
from server.services.edits import StaleForm

_HEADINGS = {403: "Not allowed", 404: "Not found", 409: "Nothing was changed", 422: "Nothing was changed"}


def problem(request: Request, error: Exception) -> Response:
    status, headers = (error.status_code, error.headers) if isinstance(error, HTTPException) else (422, None)
    if isinstance(error, StaleForm):
        status = 409
    message = error.detail if isinstance(error, HTTPException) else str(error)
    faults = error.errors()[:20] if isinstance(error, RequestValidationError) else []
    path = request.scope["path"]
    if path.startswith(("/api/", "/metrics", "/health")):
        # Without the values, which may be NaN, huge or private.
        detail = [{"loc": fault["loc"], "msg": fault["msg"], "type": fault["type"]} for fault in faults] or message
        return Response(json.dumps({"detail": detail}), status, headers, "application/json")
    if status == 401 and path.split("/")[1] != "me":
        return _to_sign_in(request)
    heading = _HEADINGS.get(status, "That did not work")
    if status == 401:
        response = code_page(request, status)
    else:
        words = plain_words.of_fault(faults[0], path) if faults else plain_words.of_message(message, path)
        response = page(
            request, "problem.html", status, heading=heading, words=words, stale=isinstance(error, StaleForm)
        )
    response.headers.update(headers or {})
    return response


def _to_sign_in(request: Request) -> Response:
    """And afterwards to the page that was asked for, or that the form was on. No form is sent again by itself."""
    path, query = request.scope["path"], {}
    if request.method == "GET":
        back = f"{path}?{request.url.query}".rstrip("?")
        query = {"next": back} | ({"lapsed": "page"} if SESSION_COOKIE in request.cookies else {})
    elif path != "/sign-out":
        came_from = re.fullmatch(r"https?://[^/]+(/.*)", request.headers.get("referer", ""))
        query = {"next": came_from[1] if came_from else "/", "lapsed": "form"}
    wanted = urlencode({name: value for name, value in query.items() if value != "/"})
    return RedirectResponse(f"/sign-in?{wanted}".rstrip("?"), 303)
