"""The six-digit codes of an authenticator app (RFC 6238)."""

import re
from datetime import UTC, datetime

import pyotp
from pyotp.exceptions import OTPVerificationError

_STEPS_OF_DRIFT = 1  # Of 30 s, either way: for a phone's clock, and for the time that typing takes


def new_key() -> str:
    """160 random bits, in base 32."""
    return pyotp.random_base32()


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
