"""Who is calling, from a bearer token or a cookie."""

import hmac
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal, cast

from starlette.requests import HTTPConnection
from starlette.responses import Response

from server.auth.user_agent import device_of
from server.storage import credentials
from server.storage.credentials import LIFETIMES, Credential, Kind, Method
from server.storage.database import Database
from server.storage.disk_space import DiskFullError

Role = Literal["admin", "clinician", "patient", "gateway"]

SESSION_COOKIE = "lidwatch_session"
PHONE_COOKIE = "lidwatch_phone"
COOKIES = {Kind.SESSION: SESSION_COOKIE, Kind.PHONE: PHONE_COOKIE}
PHONE_COOKIE_LASTS = LIFETIMES[Kind.PHONE]
LONGEST_SESSION = timedelta(hours=12)
RECENT = timedelta(minutes=15)
USE_NOTED_EVERY = timedelta(minutes=5)  # Not a write for every request


@dataclass(frozen=True)
class Caller:
    """Whoever sent a request with a valid secret."""

    credential: Credential
    secret: str

    @property
    def role(self) -> Role:
        if self.credential.role:
            return cast(Role, self.credential.role)
        if self.credential.kind == Kind.PHONE:
            return "patient"
        return "gateway"

    @property
    def name(self) -> str:
        """For the audit log. No username has a bracket."""
        return self.credential.username or f"({self.credential.kind} {self.credential.label})"

    @property
    def uses_cookie(self) -> bool:
        return self.credential.kind in COOKIES

    @property
    def came_through_provider(self) -> bool:
        return self.credential.signed_in_by == Method.PROVIDER

    @property
    def gave_password_alone(self) -> bool:
        return self.credential.signed_in_by == Method.PASSWORD

    @property
    def is_recent(self) -> bool:
        """Whether they signed in so lately that they are still taken to be at the keyboard."""
        return datetime.now(UTC) - self.credential.created <= RECENT

    @property
    def csrf(self) -> str:
        """It follows from the cookie, so any server process can check it."""
        return hmac.new(self.secret.encode(), b"csrf", "sha256").hexdigest()


def identify(database: Database, request: HTTPConnection) -> Caller | None:
    """The holder of the first valid secret in a request."""
    for secret, kinds in _offered_secrets(request):
        if not secret:
            continue
        with database.reading() as connection:
            credential = credentials.find(connection, secret, *kinds)
        if credential:
            _keep_alive(database, credential)
            _note_use(database, credential, request)
            return Caller(credential, secret)
    return None


def _offered_secrets(request: HTTPConnection) -> list[tuple[str, list[Kind]]]:
    """Each secret that a request may hold, with the kinds that it may be, in the order in which to try them."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return [(token.strip(), [Kind.API_TOKEN, Kind.GATEWAY])]

    # One browser can hold both cookies, as it does in the demo.
    session = (request.cookies.get(SESSION_COOKIE, ""), [Kind.SESSION])
    phone = (request.cookies.get(PHONE_COOKIE, ""), [Kind.PHONE])
    path = request.scope["path"].removeprefix("/api/v1")
    if path == "/me" or path.startswith("/me/"):
        return [phone, session]
    return [session, phone]


def address_of(request: HTTPConnection) -> str:
    """The caller's IP address, by which wrong passwords and codes are counted. It is empty if it is not known."""
    if request.client is None:
        return ""
    return request.client.host


def set_cookie(
    response: Response, request: HTTPConnection, name: str, value: str, *, lasts: timedelta | None = None
) -> None:
    """Sets a cookie that no script can read. Unless it `lasts`, it goes when the browser closes."""
    max_age = None
    if lasts:
        max_age = int(lasts.total_seconds())
    is_https = request.url.scheme == "https"
    response.set_cookie(name, value, max_age=max_age, secure=is_https, httponly=True, samesite="lax")


def _keep_alive(database: Database, credential: Credential) -> None:
    """Puts off the end of a cookie that is in use."""
    if credential.kind not in COOKIES or not credential.expires:
        return
    lifetime = LIFETIMES[credential.kind]
    until = datetime.now(UTC) + lifetime
    if credential.kind == Kind.SESSION:
        until = min(until, credential.created + LONGEST_SESSION)
    if abs(until - credential.expires) > lifetime / 30:  # Not a write for every request
        with suppress(DiskFullError), database.writing() as connection:  # A full disk must not close the page.
            credentials.extend(connection, credential, until)


def _note_use(database: Database, credential: Credential, request: HTTPConnection) -> None:
    """Records what a phone is and when it was last used, so that a clinician can tell it from another."""
    if credential.kind != Kind.PHONE:
        return
    now = datetime.now(UTC)
    if credential.last_used and now - credential.last_used < USE_NOTED_EVERY:
        return
    device = device_of(request.headers.get("user-agent", ""))
    with suppress(DiskFullError), database.writing() as connection:  # A full disk must not close the page.
        credentials.note_use(connection, credential, now, device)


def comes_from_our_page(request: HTTPConnection) -> bool:
    """Whether the browser vouches that one of our own pages sent this. No other site can make it say so."""
    site = request.headers.get("sec-fetch-site")
    if site is not None:
        return site == "same-origin"
    # Browsers send that header only to HTTPS and to localhost.
    return request.headers.get("origin") == f"{request.url.scheme}://{request.headers.get('host')}"


def comes_from_another_site(request: HTTPConnection) -> bool:
    """Whether the browser says that another site's page led here. A typed address did not, nor did a program."""
    return request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
