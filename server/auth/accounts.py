"""Staff accounts: making them, checking their passwords, their tokens, and whether they can sign in."""

from enum import StrEnum, auto

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth import passwords, refusals, throttle
from server.storage import attempts, audit, credentials, users
from server.storage.credentials import USERS_LINKS, Credential, Kind
from server.storage.database import Database
from server.storage.sign_in_settings import Settings
from server.storage.users import User

WRONG_PASSWORDS = throttle.Limit(
    throttle.QUARTER_HOUR,
    at_target=5,
    from_address=30,  # A whole clinic may share one.
)


class Standing(StrEnum):
    """Whether a user can sign in today."""

    ACTIVE = auto()
    INVITED = auto()
    NO_WAY_IN = auto()  # Such as after a reset, or with only a password while those are off
    DISABLED = auto()


def standing_of(user: User, settings: Settings) -> Standing:
    if user.disabled:
        return Standing.DISABLED
    if user.invited:
        return Standing.INVITED
    if can_use_password(user, settings) or can_use_provider(user, settings):
        return Standing.ACTIVE
    return Standing.NO_WAY_IN


def can_use_password(user: User, settings: Settings) -> bool:
    return settings.passwords and user.password_hash is not None


def can_use_provider(user: User, settings: Settings) -> bool:
    """Whether the user is linked to today's provider. If a claim let them in, it must still be named."""
    if not (user.identity and settings.provider):
        return False
    if user.by_claim and not settings.rule.value_for(user.role):
        return False
    return user.identity.issuer == settings.provider.issuer


def add_user(database: Database, actor: str, username: str, role: str, password: str) -> None:
    user = User(username, role, passwords.hashed(password))
    with database.changing_access() as connection:
        store_new(connection, user)
        audit.record_on_user(connection, actor, f"added {role} {username}", username)


def store_new(connection: Connection, user: User) -> None:
    """Stores a user, if their name is sound and free."""
    if not users.USERNAME.fullmatch(user.username):
        raise InputError(f"username: {user.username!r} will not do; use small letters, digits and . _ @ -")
    if not users.add(connection, user):
        raise InputError(f"username: {user.username} exists already; choose another")


def known_user(connection: Connection, username: str, role: str | None = None) -> User:
    """The user of this name, who must have `role` if one is given."""
    user = users.find(connection, username)
    if user is None or role not in (None, user.role):
        raise InputError(f"username: there is no {role or 'user'} {username!r}; see the list of users")
    return user


def set_password(database: Database, actor: str, username: str, password: str) -> None:
    """Gives a user a password, enables them, and ends their sessions and tokens. A second factor stays."""
    password_hash = passwords.hashed(password)
    with database.changing_access() as connection:
        known_user(connection, username)
        users.set_disabled(connection, username, disabled=False)
        store_password(connection, actor, username, password_hash)
        credentials.revoke_made_by(connection, username, *USERS_LINKS)


def store_password(
    connection: Connection, actor: str, username: str, password_hash: str, *, but: Credential | None = None
) -> None:
    """Replaces a user's password, and ends their sessions and tokens, `but` for one."""
    users.set_password_hash(connection, username, password_hash)
    _end_their_own(connection, username, but)
    audit.record_on_user(connection, actor, f"set the password of {username}", username)


def shut_out(connection: Connection, username: str) -> None:
    """Ends a user's sessions, tokens and link, and the unused links that they made for other users."""
    _end_their_own(connection, username, None)
    credentials.revoke_made_by(connection, username, *USERS_LINKS)


def _end_their_own(connection: Connection, username: str, but: Credential | None) -> None:
    kinds = (Kind.SESSION, Kind.HALF_SIGNED_IN, Kind.API_TOKEN, *USERS_LINKS)
    credentials.revoke_of_user(connection, username, *kinds, but=but)
    attempts.forget_at(connection, credentials.hashed(username))
    attempts.forget_at(connection, _own_tries(username))


def issue_token(database: Database, actor: str, username: str) -> str:
    with database.changing_access() as connection:
        user = known_user(connection, username)
        if user.invited:
            raise InputError(f"username: {username} has not joined yet; make the token once they have")
        if user.disabled:
            raise InputError(f"username: {username} is disabled; enable them with lidwatch admin set-password")
        audit.record_on_user(connection, actor, f"made a token for {username}", username)
        return credentials.issue(connection, Kind.API_TOKEN, username=username)


def revoke_tokens(database: Database, actor: str, username: str) -> int:
    """Ends all of a user's API tokens, and returns how many there were."""
    with database.changing_access() as connection:
        known_user(connection, username)
        tokens = credentials.of_user(connection, username, Kind.API_TOKEN)
        credentials.revoke_of_user(connection, username, Kind.API_TOKEN)
        audit.record_on_user(connection, actor, f"revoked the tokens of {username}", username)
    return len(tokens)


def check_password(database: Database, username: str, password: str, address: str) -> User | None:
    """The user, if this is their password and they are enabled. A failure is audited, and too many raise Throttled."""
    return _check(database, username, password, target=credentials.hashed(username), address=address)


def check_own_password(database: Database, username: str, password: str) -> User | None:
    """The same for a user who is signed in. Their tries have a count of their own, which no stranger can fill."""
    own = _own_tries(username)
    return _check(database, username, password, target=own, address=own)


def _check(database: Database, username: str, password: str, *, target: str, address: str) -> User | None:
    with database.reading() as connection:
        user = users.find(connection, username)
    if user is None:
        user = User(refusals.UNKNOWN, role="")
    throttle.count_try(database, [WRONG_PASSWORDS], target=target, address=address, actor=user.username)

    is_right = passwords.matches(user.password_hash, password)
    with database.writing() as connection:
        if not is_right:
            audit.record(connection, user.username, "gave a wrong password")
            return None
        if user.disabled:
            audit.record(connection, user.username, "tried to sign in while disabled")
            return None
        attempts.forget_at(connection, target)
    return user


def _own_tries(username: str) -> str:
    return f"password of {username}"
