"""Starting and ending the sessions of staff. Nothing else makes one."""

from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import Connection

from inference.errors import LidwatchError
from server.auth import throttle
from server.auth.callers import Caller
from server.storage import audit, credentials, sign_in_settings, users
from server.storage.credentials import Credential, Kind, Method
from server.storage.database import Database
from server.storage.sign_in_settings import Settings
from server.storage.users import User

DISABLED = "Your account is disabled. Ask an administrator."
WAY_CHANGED = "The way to sign in has just been changed. Sign in again."


class Refused(LidwatchError):
    """Somebody has not shown who they are, or may not get in. The message is for them."""


@dataclass(frozen=True)
class Browser:
    """Where somebody is signing in from."""

    address: str
    device: str
    session: str  # The secret of the session that it holds already, or ""


@dataclass(frozen=True)
class Ticket:
    """How far a sign-in has come, and the secret for the browser's cookie."""

    secret: str
    is_half_done: bool = False


def allows(settings: Settings, method: Method) -> bool:
    """Whether a clinic lets its staff in by this method."""
    if method == Method.PROVIDER:
        return settings.provider is not None
    if method == Method.PASSWORD and settings.second_factor_required:
        return False
    return settings.passwords


def start(connection: Connection, user: User, method: Method, browser: Browser, action: str) -> Ticket:
    """Signs in a user who has been read in this transaction, which must be one of `changing_access`."""
    if user.disabled:
        raise Refused(DISABLED)
    if not allows(sign_in_settings.read(connection), method):
        raise Refused(WAY_CHANGED)
    users.note_sign_in(connection, user.username, datetime.now(UTC))
    audit.record(connection, user.username, action)
    _end_earlier(connection, browser)
    throttle.forget_old(connection)
    secret = credentials.issue(connection, Kind.SESSION, username=user.username, method=method, device=browser.device)
    return Ticket(secret)


def start_half(connection: Connection, user: User, browser: Browser) -> Ticket:
    """Notes that a user gave their password. Its secret is no session, and opens only the second step."""
    _end_earlier(connection, browser)
    audit.record(connection, user.username, "gave their password, and was asked for a second factor")
    secret = credentials.issue(connection, Kind.HALF_SIGNED_IN, username=user.username)
    return Ticket(secret, is_half_done=True)


def renew(connection: Connection, caller: Caller, method: Method) -> Ticket:
    """Ends a user's other sessions after a change to how they sign in, and gives this one a new secret."""
    credentials.revoke_of_user(connection, caller.name, Kind.SESSION, Kind.HALF_SIGNED_IN, but=caller.credential)
    if caller.came_through_provider:
        method = Method.PROVIDER
    return Ticket(credentials.replace_secret(connection, caller.credential, method))


def check_still_signed_in(connection: Connection, caller: Caller) -> None:
    """Refuses a caller who has been shut out since their request began."""
    if credentials.find(connection, caller.secret, caller.credential.kind) is None:
        raise Refused("Your sign-in has ended. Sign in again.")


def end(database: Database, caller: Caller) -> None:
    with database.writing() as connection:
        credentials.revoke(connection, caller.credential)
        audit.record(connection, caller.name, "signed out")


def others_of(connection: Connection, caller: Caller) -> list[Credential]:
    """The caller's sessions in other browsers."""
    theirs = credentials.of_user(connection, caller.name, Kind.SESSION)
    return [session for session in theirs if session.hash != caller.credential.hash]


def end_others(database: Database, caller: Caller) -> None:
    with database.changing_access() as connection:
        credentials.revoke_of_user(connection, caller.name, Kind.SESSION, Kind.HALF_SIGNED_IN, but=caller.credential)
        audit.record(connection, caller.name, "signed out everywhere else")


def _end_earlier(connection: Connection, browser: Browser) -> None:
    """Ends the session that a browser held, which may be another user's."""
    credentials.spend(connection, browser.session, Kind.SESSION)
