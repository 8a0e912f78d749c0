"""What somebody is shown while they set up an authenticator app: its key, and then their recovery codes."""

from dataclasses import dataclass

import segno
from fastapi import Request, Response

from server.auth import totp
from server.pages.rendering import page
from server.pages.sign_in.entering import with_session
from server.services.sign_in import second_factor
from server.services.sign_in.second_factor import Enrolment


@dataclass(frozen=True)
class ShownKey:
    """A key, as a person, a link and a camera each take it."""

    in_groups: str
    address: str
    qr: str


def shown_key(request: Request, username: str, cookie_secret: str) -> ShownKey:
    key = second_factor.offered_key(request.app.state.database, cookie_secret)
    groups = [key[start : start + 4] for start in range(0, len(key), 4)]
    address = totp.address_for_apps(key, username, request.url.hostname or "")
    return ShownKey(" ".join(groups), address, segno.make_qr(address).png_data_uri(scale=4))


def show_recovery_codes(request: Request, done: Enrolment, destination: str) -> Response:
    shown = {"username": done.username, "codes": done.recovery_codes, "next": destination}
    return with_session(page(request, "account/recovery_codes.html", **shown), request, done.ticket)
