"""The second factor of those with passwords: an authenticator app, and recovery codes for when it is lost."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection

from inference.errors import InputError, LidwatchError
from server.auth import throttle, totp
from server.auth.callers import Caller
from server.services.sign_in import by_password, sessions
from server.services.sign_in.sessions import Browser, Refused, Ticket
from server.storage import attempts, audit, credentials, sign_in_settings, users
from server.storage.credentials import Kind, Method
from server.storage.database import Database
from server.storage.users import User

RECOVERY_CODES = 10
KEY_OFFERED_FOR = timedelta(minutes=15)  # So one that was seen at an unattended browser is not set up later
# Three codes in a million are right at any moment. The day's limit holds a year of guessing to 2 chances in 100.
WRONG_CODES = (
    throttle.Limit(
        throttle.KEPT_FOR,
        at_target=20,
        from_address=200,
        words="Too many wrong codes today. Wait a day, or ask an administrator to reset your sign-in.",
    ),
    throttle.Limit(
        throttle.QUARTER_HOUR,
        at_target=5,
        from_address=30,
        words="Too many wrong codes. Wait 15 minutes and try again.",
    ),
)
WRONG_CODE = "That code is wrong, or has been used. Wait for your app's next code, or use a recovery code."


class Lapsed(LidwatchError):
    """A half-done sign-in is over, and must be begun again."""


@dataclass(frozen=True)
class Enrolment:
    """What somebody gets who has set up an app, or asked for new recovery codes."""

    username: str
    ticket: Ticket
    recovery_codes: list[str]


def waiting_user(database: Database, half_secret: str) -> User:
    """The user whose sign-in is half done. It raises Lapsed if nobody's is."""
    with database.reading() as connection:
        return _waiting_user(connection, half_secret)


def offered_key(database: Database, cookie_secret: str) -> str:
    """The key for this sign-in to set up an app with. A reload shows the same one, and no other sign-in sees it."""
    with database.changing_access() as connection:
        key = credentials.offered_key(connection, cookie_secret, since=datetime.now(UTC) - KEY_OFFERED_FOR)
        if key is None:
            key = totp.new_key()
            credentials.offer_key(connection, cookie_secret, key)
    return key


def finish_sign_in(database: Database, half_secret: str, code: str, browser: Browser) -> tuple[Ticket, bool]:
    """Finishes a sign-in with a code of either kind. It also returns whether that was a recovery code."""
    was_recovery = _spend(database, waiting_user(database, half_secret), code, browser)
    method = Method.PASSWORD_AND_CODE
    action = "signed in with a second factor"
    if was_recovery:
        method = Method.PASSWORD_AND_RECOVERY_CODE
        action = "signed in with a recovery code"
    with database.changing_access() as connection:
        user = _waiting_user(connection, half_secret)
        credentials.spend(connection, half_secret, Kind.HALF_SIGNED_IN)
        return sessions.start(connection, user, method, browser, action), was_recovery


def set_up_at_sign_in(database: Database, half_secret: str, new_code: str, browser: Browser) -> Enrolment:
    """Gives a second factor to somebody who must have one, and finishes their sign-in."""
    key = offered_key(database, half_secret)
    with database.changing_access() as connection:
        user = _waiting_user(connection, half_secret)
        if user.has_second_factor:  # A password alone never replaces one.
            raise Lapsed
        recovery_codes = _store(connection, user, key, _first_step(key, new_code))
        credentials.revoke_of_user(connection, user.username, Kind.SESSION, Kind.HALF_SIGNED_IN)
        ticket = sessions.start(connection, user, Method.PASSWORD_AND_CODE, browser, "signed in with a second factor")
    return Enrolment(user.username, ticket, recovery_codes)


def set_up(
    database: Database, caller: Caller, browser: Browser, *, password: str, new_code: str, present_code: str
) -> Enrolment:
    """Gives a signed-in user a second factor. To replace one, they must give a code of the old one too."""
    user = by_password.check_again(database, caller, password)
    key = offered_key(database, caller.secret)
    step = _first_step(key, new_code)  # Before the old code is spent, which may be their last
    if needs_present_code(user, caller):
        _spend(database, user, present_code, browser)
    with by_password.changing_own(database, caller, user) as connection:
        recovery_codes = _store(connection, user, key, step)
        ticket = sessions.renew(connection, caller, Method.PASSWORD_AND_CODE)
    return Enrolment(user.username, ticket, recovery_codes)


def needs_present_code(user: User, caller: Caller) -> bool:
    """Whether setting up an app needs a code of the old one. A recovery code just used may have been the last."""
    has_just_recovered = caller.credential.signed_in_by == Method.PASSWORD_AND_RECOVERY_CODE and caller.is_recent
    return user.has_second_factor and not has_just_recovered


def renew_recovery_codes(database: Database, caller: Caller, browser: Browser, password: str, code: str) -> Enrolment:
    user = by_password.check_again(database, caller, password)
    _spend(database, user, code, browser)
    with by_password.changing_own(database, caller, user) as connection:
        audit.record(connection, user.username, "made new recovery codes")
        ticket = sessions.renew(connection, caller, Method.PASSWORD_AND_CODE)
        return Enrolment(user.username, ticket, _new_recovery_codes(connection, user))


def remove_own(database: Database, caller: Caller, browser: Browser, password: str, code: str) -> Ticket:
    user = by_password.check_again(database, caller, password)
    with database.reading() as connection:
        _refuse_if_required(connection)
    _spend(database, user, code, browser)
    with by_password.changing_own(database, caller, user) as connection:
        _refuse_if_required(connection)
        remove(connection, user.username, user.username)
        return sessions.renew(connection, caller, Method.PASSWORD)


def remove(connection: Connection, actor: str, username: str) -> None:
    users.set_totp(connection, username, None)
    credentials.revoke_of_user(connection, username, Kind.RECOVERY_CODE)
    audit.record_on_user(connection, actor, f"removed the second factor of {username}", username)


def forget_wrong_codes(connection: Connection, username: str) -> None:
    attempts.forget_at(connection, _target(username))


def _waiting_user(connection: Connection, half_secret: str) -> User:
    half = credentials.find(connection, half_secret, Kind.HALF_SIGNED_IN)
    if half is None or not sign_in_settings.read(connection).passwords:
        raise Lapsed
    user = users.find(connection, half.username or "")
    if user is None:
        raise Lapsed
    return user


def _spend(database: Database, user: User, code: str, browser: Browser) -> bool:
    """Uses up one of the user's codes, and returns whether it was a recovery code. A wrong one raises Refused.

    Wrong codes have a count of their own, so that giving the password again buys no more tries.
    """
    address = f"code {browser.address}"
    throttle.count_try(database, WRONG_CODES, target=_target(user.username), address=address, actor=user.username)
    with database.writing() as connection:
        is_from_app = _spend_apps_code(connection, user, code)
        is_recovery = not is_from_app and _spend_recovery_code(connection, user, code)
        if is_from_app or is_recovery:
            forget_wrong_codes(connection, user.username)
            return is_recovery
        audit.record(connection, user.username, "gave a wrong second factor")
    raise Refused(WRONG_CODE)


def _spend_apps_code(connection: Connection, user: User, code: str) -> bool:
    if user.totp_secret is None:
        return False
    step = totp.step_of(user.totp_secret, code)
    return step is not None and users.spend_totp_step(connection, user.username, step)


def _spend_recovery_code(connection: Connection, user: User, code: str) -> bool:
    found = credentials.find(connection, code, Kind.RECOVERY_CODE)
    if found is None or found.username != user.username:
        return False
    return credentials.revoke(connection, found)


def _target(username: str) -> str:
    return f"code of {username}"


def _first_step(key: str, code: str) -> int:
    step = totp.step_of(key, code)
    if step is None:
        raise InputError("that code does not match this QR code; scan it again, and check your phone's clock")
    return step


def _store(connection: Connection, user: User, secret: str, used_step: int) -> list[str]:
    """Stores an app's secret, and returns new recovery codes."""
    users.set_totp(connection, user.username, secret, used_step)
    audit.record(connection, user.username, "set up a second factor")
    return _new_recovery_codes(connection, user)


def _new_recovery_codes(connection: Connection, user: User) -> list[str]:
    credentials.revoke_of_user(connection, user.username, Kind.RECOVERY_CODE)
    return [credentials.issue(connection, Kind.RECOVERY_CODE, username=user.username) for _ in range(RECOVERY_CODES)]


def _refuse_if_required(connection: Connection) -> None:
    if sign_in_settings.read(connection).second_factor_required:
        raise InputError("this clinic requires a second factor, so you can only move it to another phone")
