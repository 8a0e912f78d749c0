"""The part of a page that shows an authenticator app its secret."""

from dataclasses import dataclass
from typing import Annotated

import segno
from fastapi import Form, Request

from server.auth import totp

# The secret goes back in the form, and is stored only with its first code. So nobody else is ever shown the same one.
AppSecret = Annotated[str, Form(pattern=totp.SECRET_PATTERN)]


@dataclass(frozen=True)
class ShownSecret:
    """A secret, as a form, a camera and a person each take it."""

    secret: str
    address: str
    qr: str

    @property
    def in_groups(self) -> str:
        return " ".join(self.secret[start : start + 4] for start in range(0, len(self.secret), 4))


def shown_secret(request: Request, username: str, secret: str | None = None) -> ShownSecret:
    """A new secret, or after a wrong code the same one again."""
    secret = secret or totp.new_secret()
    address = totp.address_for_apps(secret, username, request.url.hostname or "")
    return ShownSecret(secret, address, segno.make_qr(address).png_data_uri(scale=4))
