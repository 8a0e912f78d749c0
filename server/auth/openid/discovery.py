"""Finding a provider's addresses from its issuer."""

import asyncio
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from server.auth.openid.calls import ProviderFault, fetch

WELL_KNOWN = "/.well-known/openid-configuration"
_LOOPBACK = ("127.0.0.1", "::1", "localhost")


@dataclass(frozen=True)
class Endpoints:
    """What a provider says of itself."""

    authorization: str
    token: str
    keys: str
    userinfo: str | None
    client_auth: str  # How it takes the client's secret
    names_itself: bool  # It promises `iss` beside the code (RFC 9207).


class Discovery:
    """Asks a provider about itself afresh each time, which also shows that it is up.

    Those who ask at the same moment share one request, so strangers cannot flood the provider through us.
    """

    def __init__(self) -> None:
        self._under_way: dict[str, asyncio.Task[Endpoints]] = {}

    async def endpoints_of(self, issuer: str) -> Endpoints:
        asking = self._under_way.get(issuer)
        if asking is None:
            asking = asyncio.create_task(_ask(issuer))
            self._under_way[issuer] = asking
            asking.add_done_callback(lambda _: self._under_way.pop(issuer))
        return await asyncio.shield(asking)


def is_private(url: str) -> bool:
    """Whether what is sent to this address is safe on the way: it has HTTPS, or is on this machine."""
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        return False
    if not (url.isascii() and url.isprintable() and parts.hostname) or parts.username or port == 0:
        return False
    if parts.scheme == "http":
        return parts.hostname in _LOOPBACK
    return parts.scheme == "https"


async def _ask(issuer: str) -> Endpoints:
    document = await fetch("discovery document", issuer.rstrip("/") + WELL_KNOWN)
    _check_issuer(document.get("issuer"), issuer)
    pkce_methods = document.get("code_challenge_methods_supported")
    if isinstance(pkce_methods, list) and "S256" not in pkce_methods:  # Some that have it do not list it.
        raise ProviderFault("it does not offer PKCE with S256")

    userinfo = None
    if document.get("userinfo_endpoint"):
        userinfo = _endpoint(document, "userinfo_endpoint", issuer)
    return Endpoints(
        authorization=_endpoint(document, "authorization_endpoint", issuer),
        token=_endpoint(document, "token_endpoint", issuer),
        keys=_endpoint(document, "jwks_uri", issuer),
        userinfo=userinfo,
        client_auth=_client_auth(document.get("token_endpoint_auth_methods_supported")),
        names_itself=document.get("authorization_response_iss_parameter_supported") is True,
    )


def _check_issuer(stated: object, issuer: str) -> None:
    if stated == issuer:
        return
    if isinstance(stated, str) and "{tenantid}" in stated:
        raise ProviderFault("that issuer stands for many tenants, and only one tenant's will do")
    if isinstance(stated, str) and is_private(stated):
        raise ProviderFault(f"it calls itself {stated[:200]}, and the issuer must be given exactly so")
    raise ProviderFault("its discovery document names no usable issuer")


def _endpoint(document: dict[str, Any], name: str, issuer: str) -> str:
    url = document.get(name)
    if not isinstance(url, str):
        raise ProviderFault(f"its discovery document has no {name}")
    is_downgrade = issuer.startswith("https:") and not url.startswith("https:")
    if is_downgrade or not is_private(url):
        raise ProviderFault(f"its {name} is not an HTTPS address")
    return url


def _client_auth(offered: object) -> str:
    if not isinstance(offered, list) or "client_secret_basic" in offered:
        return "client_secret_basic"
    if "client_secret_post" in offered:
        return "client_secret_post"
    raise ProviderFault("it does not accept a client secret")
