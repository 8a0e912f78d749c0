"""Staff accounts: making them, their passwords, and signing in."""

import secrets
import threading
from datetime import UTC, datetime, timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import Connection

from inference.errors import InputError, LidwatchError
from server.auth.callers import Caller
from server.storage import audit, credentials, users
from server.storage.credentials import Kind
from server.storage.database import Database
from server.storage.users import User

SHORTEST_PASSWORD = 12
THROTTLE_WINDOW = timedelta(minutes=15)
TRIES_FOR_A_NAME = 5
TRIES_FROM_AN_ADDRESS = 30  # A whole clinic may share one.

_hasher = PasswordHasher()
_hashing = threading.Semaphore(4)  # Each hash takes 64 MB.


class Throttled(LidwatchError):
    pass


def new_password() -> str:
    return "-".join(secrets.token_hex(3) for _ in range(4))


def add_user(database: Database, actor: str, username: str, role: str, password: str) -> None:
    if not users.USERNAME.fullmatch(username):
        raise InputError(f"username: {username!r} will not do; use small letters, digits and . _ @ -")
    user = User(username, role, _hash(password))
    with database.writing() as connection:
        if not users.add(connection, user):
            raise InputError(f"username: {username} exists already; choose another")
        audit.record(connection, actor, f"added {role} {username}")


def known_user(connection: Connection, username: str, role: str | None = None) -> User:
    if (user := users.find(connection, username)) and role in (None, user.role):
        return user
    raise InputError(f"username: there is no {role or 'user'} {username!r}; see lidwatch admin users")


def set_password(database: Database, actor: str, username: str, password: str | None) -> None:
    """None disables the account. Either way, its sessions and tokens end."""
    with database.writing() as connection:
        known_user(connection, username)
        users.set_password_hash(connection, username, None if password is None else _hash(password))
        users.forget_attempts(connection, credentials.hashed(username))
        for credential in credentials.of_user(connection, username):
            credentials.revoke(connection, credential)
        audit.record(connection, actor, f"{'disabled' if password is None else 'set the password of'} {username}")


def issue_token(database: Database, actor: str, username: str) -> str:
    with database.writing() as connection:
        if not known_user(connection, username).password_hash:
            raise InputError(f"username: {username} is disabled; enable them with lidwatch admin set-password")
        audit.record(connection, actor, f"made a token for {username}")
        return credentials.issue(connection, Kind.API_TOKEN, username=username)


def revoke_tokens(database: Database, actor: str, username: str) -> str:
    with database.writing() as connection:
        known_user(connection, username)
        tokens = [each for each in credentials.of_user(connection, username) if each.kind == Kind.API_TOKEN]
        for credential in tokens:
            credentials.revoke(connection, credential)
        audit.record(connection, actor, f"revoked the tokens of {username}")
    return f"Revoked {len(tokens)}."


def check_password(database: Database, username: str, password: str, address: str) -> bool:
    """An attempt is stored before it is judged, so that many at once cannot slip under the limit."""
    now, name_hash = datetime.now(UTC), credentials.hashed(username)
    with database.writing() as connection:
        attempt = users.add_attempt(connection, now, name_hash, address)
    with database.writing() as connection:
        tries = users.count_attempts(connection, since=now - THROTTLE_WINDOW, name_hash=name_hash, address=address)
        if throttled := tries[0] > TRIES_FOR_A_NAME or tries[1] > TRIES_FROM_AN_ADDRESS:
            users.forget_attempt(connection, attempt)
        user = users.find(connection, username)
    if throttled:
        raise Throttled(f"Too many attempts. Wait {THROTTLE_WINDOW.seconds // 60} minutes and try again.")
    # An unknown name takes as long as a known one.
    right = _matches((user and user.password_hash) or _decoy(), password)
    with database.writing() as connection:
        if right:
            users.forget_attempts(connection, name_hash)
        else:
            audit.record(connection, user.username if user else "(unknown)", "gave a wrong password")
    return right


def start_session(database: Database, username: str) -> str:
    with database.writing() as connection:
        audit.record(connection, username, "signed in")
        return credentials.issue(connection, Kind.SESSION, username=username)


def end_session(database: Database, caller: Caller) -> None:
    with database.writing() as connection:
        credentials.revoke(connection, caller.credential)
        audit.record(connection, caller.name, "signed out")


def _hash(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(f"password: too short; use {SHORTEST_PASSWORD} characters or more")
    with _hashing:
        return _hasher.hash(password.encode(errors="replace"))


def _matches(password_hash: str, password: str) -> bool:
    try:
        with _hashing:
            return _hasher.verify(password_hash, password.encode(errors="replace"))
    except VerificationError:
        return False


@cache
def _decoy() -> str:
    return _hash(new_password())
