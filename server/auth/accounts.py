"""Staff accounts: making them, their passwords, and signing in."""

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth import passwords, throttle
from server.storage import attempts, audit, credentials, users
from server.storage.credentials import Kind
from server.storage.database import Database
from server.storage.users import User

WRONG_PASSWORDS = throttle.Limit(
    throttle.QUARTER_HOUR,
    at_target=5,
    from_address=30,  # A whole clinic may share one.
    words="Too many attempts. Wait 15 minutes and try again.",
)


def add_user(database: Database, actor: str, username: str, role: str, password: str) -> None:
    if not users.USERNAME.fullmatch(username):
        raise InputError(f"username: {username!r} will not do; use small letters, digits and . _ @ -")
    user = User(username, role, passwords.hashed(password))
    with database.writing() as connection:
        if not users.add(connection, user):
            raise InputError(f"username: {username} exists already; choose another")
        audit.record(connection, actor, f"added {role} {username}")


def known_user(connection: Connection, username: str, role: str | None = None) -> User:
    """The user of this name, who must have `role` if one is given."""
    user = users.find(connection, username)
    if user is None or role not in (None, user.role):
        raise InputError(f"username: there is no {role or 'user'} {username!r}; see lidwatch admin users")
    return user


def set_password(database: Database, actor: str, username: str, password: str) -> None:
    """Gives a user a password, enables them, and ends their sessions and tokens."""
    password_hash = passwords.hashed(password)
    with database.writing() as connection:
        known_user(connection, username)
        users.set_password_hash(connection, username, password_hash)
        users.set_disabled(connection, username, disabled=False)
        _shut_out(connection, username)
        audit.record(connection, actor, f"set the password of {username}")


def disable(database: Database, actor: str, username: str) -> None:
    with database.writing() as connection:
        known_user(connection, username)
        _shut_out(connection, username)
        users.set_disabled(connection, username, disabled=True)
        audit.record(connection, actor, f"disabled {username}")


def _shut_out(connection: Connection, username: str) -> None:
    attempts.forget_at(connection, credentials.hashed(username))
    for credential in credentials.of_user(connection, username):
        credentials.revoke(connection, credential)


def issue_token(database: Database, actor: str, username: str) -> str:
    with database.writing() as connection:
        if known_user(connection, username).disabled:
            raise InputError(f"username: {username} is disabled; enable them with lidwatch admin set-password")
        audit.record(connection, actor, f"made a token for {username}")
        return credentials.issue(connection, Kind.API_TOKEN, username=username)


def revoke_tokens(database: Database, actor: str, username: str) -> int:
    """Ends all of a user's API tokens, and returns how many there were."""
    with database.writing() as connection:
        known_user(connection, username)
        tokens = [each for each in credentials.of_user(connection, username) if each.kind == Kind.API_TOKEN]
        for credential in tokens:
            credentials.revoke(connection, credential)
        audit.record(connection, actor, f"revoked the tokens of {username}")
    return len(tokens)


def check_password(database: Database, username: str, password: str, address: str) -> bool:
    """Whether this is the user's password. Wrong ones are audited, and too many raise Throttled."""
    target = credentials.hashed(username)
    throttle.count_try(database, [WRONG_PASSWORDS], target=target, address=address)
    with database.reading() as connection:
        user = users.find(connection, username)
    if user is None:
        user = User("(unknown)", "", None)

    is_right = passwords.matches(user.password_hash, password) and not user.disabled
    with database.writing() as connection:
        if is_right:
            attempts.forget_at(connection, target)
        else:
            audit.record(connection, user.username, "gave a wrong password")
    return is_right
