"""The six-digit codes of an authenticator app (RFC 6238)."""

import base64
import hmac
import re
from datetime import UTC, datetime

import pyotp
from pyotp.exceptions import OTPVerificationError

_KEY_BYTES = 20
_STEPS_OF_DRIFT = 1  # Of 30 s, either way: for a phone's clock, and for the time that typing takes


def key_offered_to(cookie_secret: str) -> str:
    """The key for a browser to set up. It follows from the random secret of its sign-in, which is replaced afterwards.

    So a reload shows the same key, no other sign-in is ever shown it, and nothing is stored until its first code.
    """
    digest = hmac.digest(cookie_secret.encode(errors="replace"), b"totp", "sha256")
    return base64.b32encode(digest[:_KEY_BYTES]).decode()


def address_for_apps(secret: str, username: str, host: str) -> str:
    """What the QR code holds. The host tells one clinic's server from another in the app."""
    return pyotp.TOTP(secret).provisioning_uri(name=username, issuer_name=f"lidwatch {host}".replace(":", " "))


def step_of(secret: str, typed: str) -> int | None:
    """The step of time whose code this is, if it is that of about now. Apps show a space in the middle."""
    code = "".join(typed.split())
    if not re.fullmatch(r"\d{6}", code):
        return None
    try:
        return pyotp.TOTP(secret).verify_and_get_timecode(
            code, for_time=datetime.now(UTC), valid_window=_STEPS_OF_DRIFT
        )
    except OTPVerificationError:
        return None
