"""The address that people use, for a server whose proxy does not pass it on."""

import re

import httpx
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from inference.errors import InputError


def as_origin(url: str) -> str:
    """As a browser writes it: in lower case and ASCII, and without its scheme's usual port."""
    try:
        parsed = httpx.URL(url.strip().lower())
        host = parsed.netloc.decode("ascii")
    except (httpx.InvalidURL, UnicodeError):
        parsed, host = httpx.URL(), ""
    named = re.fullmatch(r"([\w.-]+|\[[\da-f:.]+\])(:\d+)?", host) and (parsed.port or 0) < 2**16
    if parsed.scheme not in ("http", "https") or not named or parsed.userinfo:
        raise InputError("that public address cannot be used; give one such as https://clinic.example")
    if parsed.raw_path != b"/" or parsed.fragment:
        raise InputError(f"lidwatch cannot be served under a path; give it a name of its own, as in https://{host}")
    return f"{parsed.scheme}://{host}"


def origin_of(request: Request) -> str:
    """The server's address as this caller knows it, for a link that will be opened elsewhere."""
    return str(request.base_url).rstrip("/")


class PublicAddress:
    """Shows every request as sent to `origin`, so that links, cookies and the check of a socket's origin follow it."""

    def __init__(self, app: ASGIApp, *, origin: str) -> None:
        self._app = app
        self._scheme, _, self._host = origin.partition("://")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] in ("http", "websocket"):
            scope["scheme"] = self._scheme if scope["type"] == "http" else self._scheme.replace("http", "ws")
            headers = MutableHeaders(scope=scope)
            headers["host"] = self._host
            # A proxy that adds no header of its own would let a stranger pass for a scraper on this machine.
            headers.setdefault("forwarded", f"proto={self._scheme}")
        await self._app(scope, receive, send)
