"""What every request passes before any route sees it: who is calling, how large it is, and the headers."""

import time
from collections.abc import Callable

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from server.auth.body_limits import limited
from server.auth.callers import identify
from server.auth.failures import as_refusal
from server.metrics import Metrics
from server.storage.database import Database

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


class Guard:
    """The middleware. It also answers for any error that no route handled, and counts the request."""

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
        request = Request(scope)
        began = time.monotonic()
        status = 0

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        try:
            await self._admit(request)
            await self._app(scope, limited(request, receive), send_with_headers)
        except ClientDisconnect:
            pass
        except Exception as error:
            if not status:
                await self._problem(request, as_refusal(error))(scope, receive, send_with_headers)
        route = getattr(scope.get("route"), "name", "none")
        self._metrics.count_request(route, status, time.monotonic() - began)
        return None

    async def _admit(self, request: Request) -> None:
        path = request.scope["path"]
        request.state.caller = None
        if not path.startswith(("/static/", "/health")):
            request.state.caller = await run_in_threadpool(identify, self._database, request)
        if path.startswith("/api/") and path != ENROL and request.state.caller is None:
            raise HTTPException(
                401,
                "these credentials are missing, expired or revoked; sign in, or enrol the gateway with a new code",
                {"WWW-Authenticate": "Bearer"},
            )
