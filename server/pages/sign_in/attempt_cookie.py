"""What a browser keeps while it is away at the provider. Each attempt has a cookie of its own, so two tabs work."""

import base64
import hashlib
from datetime import timedelta
from typing import NamedTuple

from fastapi import Request, Response

from server.auth.callers import set_cookie

_LASTS = timedelta(minutes=15)


class Errand(NamedTuple):
    """An attempt's secret, and what it is for. None of the three has a space."""

    secret: str
    link: str  # The secret of the link that it began at, or ""
    destination: str


def keep(response: Response, request: Request, state: str, errand: Errand) -> None:
    packed = base64.b32hexencode(" ".join(errand).encode()).decode()
    set_cookie(response, request, _name(state), packed, lasts=_LASTS)


def kept(request: Request, state: str) -> Errand | None:
    """The errand that this browser has for this state, if it has one."""
    try:
        parts = base64.b32hexdecode(request.cookies.get(_name(state), "")).decode().split(" ")
    except ValueError:
        return None
    if len(parts) != len(Errand._fields):
        return None
    return Errand(*parts)


def forget(response: Response, state: str) -> None:
    response.delete_cookie(_name(state))


def _name(state: str) -> str:
    return f"lidwatch_attempt_{hashlib.sha256(state.encode(errors='replace')).hexdigest()[:8]}"
