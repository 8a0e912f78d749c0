"""Signing in with a password, and changing one's own."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth import accounts, passwords, refusals
from server.auth.callers import Caller
from server.services.sign_in import sessions
from server.services.sign_in.sessions import Browser, Refused, Ticket
from server.storage import sign_in_settings, users
from server.storage.credentials import Method
from server.storage.database import Database
from server.storage.users import User

NO_MATCH = "That username and password do not match."
NOT_THEIRS = "That is not your present password."


def sign_in(database: Database, username: str, password: str, browser: Browser) -> Ticket:
    _refuse_if_off(database)
    checked = accounts.check_password(database, username, password, browser.address)
    if checked is None:
        raise Refused(NO_MATCH)
    with database.changing_access() as connection:
        user = _unchanged(connection, checked, NO_MATCH)
        return go_on(connection, user, browser)


def go_on(connection: Connection, user: User, browser: Browser) -> Ticket:
    """Signs in a user who has given their password, or takes them halfway if a second factor is due."""
    if user.has_second_factor or sign_in_settings.read(connection).second_factor_required:
        return sessions.start_half(connection, user, browser)
    return sessions.start(connection, user, Method.PASSWORD, browser, "signed in")


def check_again(database: Database, caller: Caller, password: str) -> User:
    """The signed-in user, if this is their password. It is asked for before any change to how they sign in."""
    _refuse_if_off(database)
    checked = accounts.check_own_password(database, caller.name, password)
    if checked is None:
        raise Refused(NOT_THEIRS)
    return checked


@contextmanager
def changing_own(database: Database, caller: Caller, checked: User) -> Iterator[Connection]:
    """The transaction in which a user changes how they sign in, after `check_again`."""
    with database.changing_access() as connection:
        sessions.check_still_signed_in(connection, caller)
        _unchanged(connection, checked, NOT_THEIRS)
        yield connection


def change(database: Database, caller: Caller, *, password: str, new_password: str, again: str | None) -> Ticket | None:
    """Changes the caller's password, and ends their tokens and other sessions.

    A program may send the new password once, and then only its length is checked. One with a token gets no session,
    since it has shown no second factor.
    """
    checked = check_again(database, caller, password)
    if again is None:
        passwords.check_length(new_password, "new_password")
    elif new_password == password:
        raise InputError("new_password: it is the same as your present one; choose another")
    else:
        passwords.check_chosen(new_password, again, caller.name)
    password_hash = passwords.hashed(new_password)

    with changing_own(database, caller, checked) as connection:
        if not caller.uses_cookie:
            accounts.store_password(connection, caller.name, caller.name, password_hash)
            return None
        accounts.store_password(connection, caller.name, caller.name, password_hash, but=caller.credential)
        return sessions.renew(connection, caller, caller.credential.signed_in_by)


def _refuse_if_off(database: Database) -> None:
    with database.reading() as connection:
        are_on = sign_in_settings.read(connection).passwords
    if not are_on:
        refusals.record(database, refusals.UNKNOWN, "gave a password while those are off")
        raise Refused("Passwords are turned off here. Use your organisation's sign-in.")


def _unchanged(connection: Connection, checked: User, refusal: str) -> User:
    """The user as they are now. Hashing is slow, and their sign-in may have been reset meanwhile."""
    user = users.find(connection, checked.username)
    if user is None or user.disabled or user.password_hash != checked.password_hash:
        raise Refused(refusal)
    return user
