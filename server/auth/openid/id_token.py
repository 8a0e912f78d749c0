"""Checking an ID token: its signature, and that it is from our provider, for us, and for this attempt."""

import time
from typing import Any

from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import BadSignatureError, ClaimError, ExpiredTokenError, InvalidKeyIdError, JoseError
from joserfc.jwk import KeySet, RSAKey
from joserfc.jws import JWSRegistry

from server.auth.openid.calls import ProviderFault
from server.storage.sign_in_settings import Provider

LONGEST_SINCE_ASKED_S = 300

# Only those with a public key. With "none" or HS256, others than the provider could make a token.
_ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "Ed25519")
_TYPES = ("jwt", "application/jwt", "id_token+jwt", "jose")  # Not, say, that of an access token
_LEAST_RSA_BITS = 2048
_CLOCK_LEEWAY_S = 60
_SLOWEST_SIGN_IN_S = 900  # From the provider's password to its token, with any second factor between
_LONGEST_SUBJECT = 255
_CLAIMS_IN_WORDS = {
    "iss": "its ID token is from another issuer",
    "aud": "its ID token is meant for another client",
    "azp": "its ID token is meant for another client",
    "nonce": "its ID token belongs to another attempt to sign in",
    "iat": "its ID token is dated ahead, so its clock or this server's is wrong",
    "nbf": "its ID token is dated ahead, so its clock or this server's is wrong",
}


def claims_in(id_token: object, key_set: Any, provider: Provider, *, nonce: str, access_token: str) -> dict[str, Any]:
    """The claims of a token that passes every check. Any other raises ProviderFault."""
    if not isinstance(id_token, str):
        raise ProviderFault("it sent no ID token")
    token = _signed(id_token, key_set)
    if str(token.header.get("typ", "JWT")).lower() not in _TYPES:
        raise ProviderFault("it sent another kind of token in place of an ID token")
    claims = CodeIDToken(
        token.claims,
        token.header,
        options={"iss": {"essential": True, "value": provider.issuer}, "exp": {"essential": True}},
        params={"client_id": provider.client_id, "nonce": nonce, "access_token": access_token},
    )
    try:
        claims.validate(leeway=_CLOCK_LEEWAY_S)
    except ExpiredTokenError:
        raise ProviderFault("its ID token has expired, so its clock or this server's may be wrong") from None
    except ClaimError as error:
        raise ProviderFault(_CLAIMS_IN_WORDS.get(error.claim, "its ID token lacks a sound claim")) from None
    except (JoseError, TypeError, ValueError):
        raise ProviderFault("its ID token lacks a sound claim") from None
    if not is_subject(claims["sub"]):
        raise ProviderFault("its ID token names nobody")
    asked_at = claims.get("auth_time")
    if asked_at is not None and abs(time.time() - asked_at) > _SLOWEST_SIGN_IN_S:
        raise ProviderFault("it did not ask who was there")
    return dict(claims)


def is_subject(text: object) -> bool:
    """Whether this can be a `sub`, the provider's lasting name for an account."""
    return isinstance(text, str) and 0 < len(text) <= _LONGEST_SUBJECT and text.isprintable()


def _signed(id_token: str, key_set: Any) -> jwt.Token:
    registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)  # Providers add headers of their own.
    try:
        return jwt.decode(id_token, _strong_keys(key_set), registry=registry)
    except (BadSignatureError, InvalidKeyIdError):
        raise ProviderFault("its ID token is not signed with any key that it publishes") from None
    except (JoseError, KeyError, TypeError, ValueError):
        raise ProviderFault("its ID token, or its keys, are not in a form that can be trusted") from None


def _strong_keys(key_set: Any) -> KeySet:
    strong = []
    for key in KeySet.import_key_set(key_set):
        if not isinstance(key, RSAKey) or key.public_key.key_size >= _LEAST_RSA_BITS:
            strong.append(key)
    if not strong:
        raise ProviderFault(f"its keys have fewer than {_LEAST_RSA_BITS} bits")
    return KeySet(strong)
