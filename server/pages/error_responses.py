"""Errors as JSON for programs, and as a page for people."""

import json
from urllib.parse import urlencode

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from server.pages.phone import code_page
from server.pages.rendering import page

_HEADINGS = {403: "Not allowed", 404: "Not found", 422: "Nothing was changed"}


def problem(request: Request, error: Exception) -> Response:
    status, headers = (error.status_code, error.headers) if isinstance(error, HTTPException) else (422, None)
    words = error.detail if isinstance(error, HTTPException) else str(error)
    detail: object = words
    if isinstance(error, RequestValidationError):
        # Without the values, which may be NaN, huge or private.
        faults = [{"loc": fault["loc"], "msg": fault["msg"], "type": fault["type"]} for fault in error.errors()[:20]]
        detail, words = faults, f"{'.'.join(map(str, faults[0]['loc'][1:]))}: {faults[0]['msg']}"
    path = request.scope["path"]
    if path.startswith(("/api/", "/metrics", "/health")):
        return Response(json.dumps({"detail": detail}), status, headers, "application/json")
    if status == 401 and path.split("/")[1] != "me":
        back = f"{path}?{request.url.query}".rstrip("?") if request.method == "GET" else "/"
        return RedirectResponse("/sign-in" + (f"?{urlencode({'next': back})}" if back != "/" else ""), 303)
    heading = _HEADINGS.get(status, "That did not work")
    if status == 401:
        response = code_page(request, status)
    else:
        response = page(request, "problem.html", status, heading=heading, words=words)
    response.headers.update(headers or {})
    return response
