"""The two legs of a sign-in: sending the browser to the provider, and trading the code that it brings back."""

import hmac
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from authlib.oauth2.auth import ClientAuth
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri, prepare_token_request
from authlib.oauth2.rfc7636 import create_s256_code_challenge

from server.auth.openid import id_token
from server.auth.openid.calls import ClientRefused, ProviderDown, ProviderFault, error_code, fetch
from server.auth.openid.discovery import Endpoints
from server.storage.sign_in_settings import Provider

_SCOPES = "openid profile email"


@dataclass(frozen=True)
class Attempt:
    """One browser's attempt to sign in.

    Its state, nonce and verifier follow from a secret in that browser's cookie. So any server can finish it,
    and a stranger who starts many stores nothing here.
    """

    provider: Provider
    redirect_uri: str
    secret: str = field(repr=False)

    @property
    def state(self) -> str:
        return self._derived("state")

    @property
    def nonce(self) -> str:
        return self._derived("nonce")

    @property
    def verifier(self) -> str:
        return self._derived("verifier")

    def _derived(self, purpose: str) -> str:
        message = f"{purpose} {self.provider.issuer} {self.provider.client_id}"
        return hmac.new(self.secret.encode(), message.encode(), "sha256").hexdigest()


def address_at_provider(attempt: Attempt, endpoints: Endpoints) -> str:
    """Where to send the browser.

    The provider is always told to ask who is there. A ward's computer is shared, and the provider may still
    remember the last person long after they have left lidwatch.
    """
    return prepare_grant_uri(
        endpoints.authorization,
        client_id=attempt.provider.client_id,
        response_type="code",
        redirect_uri=attempt.redirect_uri,
        scope=f"{_SCOPES} {attempt.provider.scopes}".strip(),
        state=attempt.state,
        nonce=attempt.nonce,
        code_challenge=create_s256_code_challenge(attempt.verifier),
        code_challenge_method="S256",
        prompt="login",
        max_age=id_token.LONGEST_SINCE_ASKED_S,  # This obliges it to say when it last asked.
    )


async def finish(attempt: Attempt, endpoints: Endpoints, reply: Mapping[str, str], wanted_claim: str) -> dict[str, Any]:
    """The checked claims about whoever signed in. `reply` is the browser's query, whose state is this attempt's.

    Some providers keep their ID tokens thin. If `wanted_claim` is not in this one, it is asked for.
    """
    tokens = await _trade(attempt, endpoints, _code_in(reply, attempt, endpoints))
    access_token = str(tokens.get("access_token", ""))
    # Fetched each time, so a new key works at once and a withdrawn one never does. Only a real code gets this far.
    key_set = await fetch("list of keys", endpoints.keys)
    claims = id_token.claims_in(
        tokens.get("id_token"), key_set, attempt.provider, nonce=attempt.nonce, access_token=access_token
    )
    if wanted_claim and values_of(claims, wanted_claim) is None and endpoints.userinfo:
        further = await _userinfo(endpoints.userinfo, access_token, claims["sub"])
        claims = further | claims
    return claims


async def try_client(attempt: Attempt, endpoints: Endpoints) -> None:
    """Raises if the provider says that our secret is wrong, or does not answer. Passing does not prove it right.

    It offers a code that cannot be good, and most providers look at the secret before the code.
    """
    try:
        await _trade(attempt, endpoints, code="none")
    except (ClientRefused, ProviderDown):
        raise
    except ProviderFault:
        return


def values_of(claims: Mapping[str, Any], name: str) -> list[str] | None:
    """A claim's texts, or None if it is absent. A name such as realm_access.roles reaches into an object."""
    found: Any = claims.get(name)
    if found is None:
        found = claims
        for part in name.split("."):
            if not isinstance(found, Mapping):
                return None
            found = found.get(part)
    if found is None:
        return None
    if not isinstance(found, list):
        found = [found]
    return [each for each in found if isinstance(each, str)]


def _code_in(reply: Mapping[str, str], attempt: Attempt, endpoints: Endpoints) -> str:
    must_match = endpoints.names_itself or "iss" in reply
    if must_match and reply.get("iss") != attempt.provider.issuer:
        raise ProviderFault("the answer came from another issuer")
    if "error" in reply:
        raise ProviderFault(f"it answered with {error_code(reply['error']) or 'an error'}")
    if not reply.get("code"):
        raise ProviderFault("it sent no code")
    return reply["code"]


async def _trade(attempt: Attempt, endpoints: Endpoints, code: str) -> Any:
    """The tokens for a code."""
    form = prepare_token_request(
        "authorization_code", redirect_uri=attempt.redirect_uri, code=code, code_verifier=attempt.verifier
    )
    client = ClientAuth(attempt.provider.client_id, attempt.provider.client_secret, endpoints.client_auth)
    url, headers, form = client.prepare("POST", endpoints.token, {}, form)
    return await fetch("token endpoint", url, headers=headers, form=form)


async def _userinfo(url: str, access_token: str, subject: str) -> dict[str, Any]:
    if not (access_token.isascii() and access_token.isprintable()):
        raise ProviderFault("it sent no usable access token")
    claims: dict[str, Any] = await fetch("userinfo endpoint", url, headers={"Authorization": f"Bearer {access_token}"})
    if claims.get("sub") != subject:
        raise ProviderFault("its userinfo is about somebody else")
    return claims
