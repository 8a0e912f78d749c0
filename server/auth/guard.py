"""What every request passes before any route sees it: who is calling, how large it is, and the headers."""

import logging
import time
import traceback
from collections.abc import Callable

from sqlalchemy.exc import InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from server.auth.callers import identify
from server.metrics import Metrics
from server.storage.database import Database

MAX_UPLOAD_BYTES = 2 * 2**20  # A thousand epochs take about 0.6 MB.
MAX_RECORDING_BYTES = 4 * 2**30  # A week of 100 Hz as text takes about 2.5 GB.
MAX_OTHER_BYTES = 64 * 2**10
ENROL = "/api/v1/enrol"
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "manifest-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}

log = logging.getLogger(__name__)


class Guard:
    def __init__(
        self, app: ASGIApp, *, database: Database, metrics: Metrics, problem: Callable[[Request, Exception], Response]
    ) -> None:
        self._app = app
        self._database = database
        self._metrics = metrics
        self._problem = problem

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request, began, status = Request(scope), time.monotonic(), 0

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        try:
            await self._admit(request)
            await self._app(scope, _limited(request, receive), send_with_headers)
        except ClientDisconnect:
            pass
        except Exception as error:
            if not status:
                await self._problem(request, _as_refusal(error))(scope, receive, send_with_headers)
        route = getattr(scope.get("route"), "name", "none")
        self._metrics.count_request(route, status, time.monotonic() - began)
        return None

    async def _admit(self, request: Request) -> None:
        path, request.state.caller = request.scope["path"], None
        if not path.startswith(("/static/", "/health")):
            request.state.caller = await run_in_threadpool(identify, self._database, request)
        if path.startswith("/api/") and path != ENROL and request.state.caller is None:
            raise HTTPException(
                401,
                "these credentials are missing, expired or revoked; sign in, or enrol the gateway with a new code",
                {"WWW-Authenticate": "Bearer"},
            )


def _limited(request: Request, receive: Receive) -> Receive:
    """Refuses by the declared length at once, and by the bytes that come if none was declared."""
    limit = MAX_UPLOAD_BYTES if request.state.caller and request.scope["path"].endswith("/epochs") else MAX_OTHER_BYTES
    # Only with the header, or the search for a form's CSRF token would read it all.
    if request.state.caller and request.scope["path"].endswith("/readings") and "x-csrf-token" in request.headers:
        limit = MAX_RECORDING_BYTES
    too_large = HTTPException(413, f"body: it is over {limit:,} bytes; send less at a time")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise too_large
    size = 0

    async def counted() -> Message:
        nonlocal size
        message = await receive()
        if (size := size + len(message.get("body", b""))) > limit:
            raise too_large
        return message

    return counted


def _as_refusal(error: Exception) -> HTTPException:
    if isinstance(error, HTTPException):
        return error
    if isinstance(error, OperationalError | InterfaceError | PoolTimeout):
        log.error("The database is not answering: %s", type(getattr(error, "orig", error)).__name__)
        return HTTPException(503, "the database is not answering; try again shortly", {"Retry-After": "30"})
    # Where, but not the message, which may quote a patient's data.
    log.error("%s at\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
    return HTTPException(500, "something went wrong in the server; tell its administrator")
