"""The part of a page that shows an authenticator app its key."""

from dataclasses import dataclass

import segno
from fastapi import Request

from server.auth import totp


@dataclass(frozen=True)
class ShownKey:
    """A key, as a person, a link and a camera each take it."""

    in_groups: str
    address: str
    qr: str


def shown_key(request: Request, username: str, cookie_secret: str) -> ShownKey:
    key = totp.key_offered_to(cookie_secret)
    groups = [key[start : start + 4] for start in range(0, len(key), 4)]
    address = totp.address_for_apps(key, username, request.url.hostname or "")
    return ShownKey(" ".join(groups), address, segno.make_qr(address).png_data_uri(scale=4))
