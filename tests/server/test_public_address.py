"""A request straight to the server is what it gets from a proxy that rewrites `Host` and adds no header."""

import asyncio
import re

import pytest
from websockets.asyncio.client import connect
from websockets.exceptions import InvalidStatus

from inference import InputError
from inference.hosting import RELAY_PROTOCOL
from server.auth.public_address import as_origin
from tests.clinic import csrf_in
from tests.command import serving

PUBLIC = "https://clinic.example"


@pytest.mark.parametrize(
    ("given", "origin"),
    [
        ("HTTPS://Clinic.Example:443/", PUBLIC),
        ("https://clinic.example:8443", "https://clinic.example:8443"),
        ("http://[::1]:80", "http://[::1]"),
        ("https://münster.example", "https://xn--mnster-3ya.example"),
    ],
)
def test_an_address_is_written_as_a_browser_writes_it(given, origin):
    assert as_origin(given) == origin


@pytest.mark.parametrize(
    "given",
    [
        *("clinic.example", "ftp://clinic.example", "https://", "https://a b", "https://me:secret@clinic.example"),
        *(PUBLIC + rest for rest in ("/lidwatch", "?a=1", "#a", ":99999", ":port")),
    ],
)
def test_anything_else_is_refused(given):
    with pytest.raises(InputError, match=PUBLIC):
        as_origin(given)


def test_from_an_invitation_to_the_phones_socket(small_clinic):
    doctor, phone = small_clinic.browser(), small_clinic.stranger()

    def sent(response):
        """As a browser would over HTTPS."""
        assert "; Secure" in response.headers["set-cookie"]
        cookie = response.headers["set-cookie"].partition(";")[0]
        return {"Cookie": cookie, "Origin": PUBLIC, "Sec-Fetch-Site": "same-origin"}

    async def opens(origin):
        options = {"subprotocols": [RELAY_PROTOCOL, csrf], "additional_headers": {"Cookie": linked["Cookie"]}}
        try:
            async with connect(f"{url.replace('http', 'ws')}/me/sync", origin=origin, proxy=None, **options):
                return True
        except InvalidStatus:
            return False

    with serving(small_clinic.database_url, "--public-url", f"{PUBLIC}/") as url:
        doctor.base_url = phone.base_url = url
        assert f"--server {PUBLIC} " in doctor.post(f"{small_clinic.pages}/invitations", data={"to": "gateway"}).text
        invitation = doctor.post(f"{small_clinic.pages}/invitations", data={"to": "phone"}).text
        welcome = phone.get(path := re.search(rf'id="link">{PUBLIC}(/welcome/[^<]+)', invitation)[1])
        form, headers = {"csrf": csrf_in(welcome)}, sent(welcome)
        assert phone.post(path, data=form, headers=headers | {"Sec-Fetch-Site": "cross-site"}).status_code == 403
        linked = sent(joined := phone.post(path, data=form, headers=headers))
        assert joined.headers["location"] == "/me"
        csrf = csrf_in(phone.get("/me", headers=linked))
        assert [asyncio.run(opens(each)) for each in (PUBLIC, url, "http://clinic.example")] == [True, False, False]
        assert phone.get("/metrics").status_code == 401
        assert phone.get("/health/ready").status_code == 200
