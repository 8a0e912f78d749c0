"""Asking the provider for a JSON document. It is asynchronous, so a provider that hangs holds up no gateway."""

import asyncio
import json
import ssl
from collections.abc import Mapping
from functools import cache
from typing import Any

import httpx

from inference.errors import LidwatchError

TIMEOUT_S = 8
_MOST_BYTES = 1_000_000
_ERROR_CODES = (
    "access_denied",
    "consent_required",
    "interaction_required",
    "invalid_client",
    "invalid_grant",
    "invalid_request",
    "invalid_scope",
    "invalid_token",
    "login_required",
    "server_error",
    "temporarily_unavailable",
    "unauthorized_client",
    "unsupported_grant_type",
    "unsupported_response_type",
)


class ProviderFault(LidwatchError):
    """The provider's answer cannot be used. The message is a clause that gives the cause, and holds no secret."""


class ClientRefused(ProviderFault):
    """The provider does not know this server by its client id and secret."""


class ProviderDown(ProviderFault):
    """The provider gave no answer."""


async def fetch(what: str, url: str, *, headers: Mapping[str, str] | None = None, form: str | None = None) -> Any:
    """The JSON object at an address. With a `form` it is asked for by POST. `what` names the address in a fault."""
    try:
        async with asyncio.timeout(TIMEOUT_S):
            status, body = await _answer(url, headers or {}, form)
    except (TimeoutError, httpx.TimeoutException):
        raise ProviderDown(f"its {what} did not answer within {TIMEOUT_S} seconds") from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            raise ProviderFault(f"this server does not trust the certificate of its {what}") from None
        raise ProviderDown(f"its {what} could not be reached from this server") from None

    if status >= 500 or status == 429:
        raise ProviderDown(f"its {what} answered with the status {status}")
    document = _object_in(body)
    names_the_client = document.get("error") in ("invalid_client", "unauthorized_client")
    if form is not None and (names_the_client or (status == 401 and not document)):
        raise ClientRefused("it refused lidwatch's client id or secret")
    if status != 200:
        reason = error_code(document.get("error")) or f"the status {status}"
        raise ProviderFault(f"its {what} answered with {reason}")
    if not document:
        raise ProviderFault(f"its {what} did not answer in JSON")
    return document


def error_code(said: object) -> str | None:
    """One of OAuth's words for an error, such as invalid_client. Any other text of the provider's is never shown."""
    if isinstance(said, str) and said in _ERROR_CODES:
        return said
    return None


async def _answer(url: str, headers: Mapping[str, str], form: str | None) -> tuple[int, bytes]:
    """The status and the body. A redirect is not followed, since it could take the client's secret elsewhere."""
    method = "GET"
    headers = {"Accept": "application/json", **headers}
    if form is not None:
        method = "POST"
        headers["Content-Type"] = "application/x-www-form-urlencoded"

    body = b""
    client = httpx.AsyncClient(verify=_trusted(), timeout=TIMEOUT_S)
    async with client, client.stream(method, url, headers=headers, content=form) as response:
        async for part in response.aiter_bytes():
            body += part
            if len(body) > _MOST_BYTES:
                raise ProviderFault("its answer was too long")
    return response.status_code, body


def _object_in(body: bytes) -> dict[str, Any]:
    """The JSON object in a body, or an empty one."""
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    if not isinstance(document, dict):
        return {}
    return document


@cache
def _trusted() -> ssl.SSLContext:
    """The authorities that this machine trusts, which may include a hospital's own."""
    return ssl.create_default_context()
