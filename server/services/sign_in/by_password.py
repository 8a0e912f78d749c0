"""Signing in with a password, and changing one's own."""

from server.auth import accounts, passwords
from server.auth.callers import Caller
from server.services.sign_in import sessions
from server.services.sign_in.sessions import Refused
from server.storage.database import Database


def sign_in(database: Database, username: str, password: str, address: str) -> str:
    _check(database, username, password, address)
    with database.writing() as connection:
        return sessions.start(connection, username)


def change(database: Database, caller: Caller, password: str, new_password: str, address: str) -> str:
    """Changes the caller's password, and returns their new session. All others end."""
    _check(database, caller.name, password, address)
    passwords.check_length(new_password, "new_password")
    accounts.set_password(database, caller.name, caller.name, new_password)
    with database.writing() as connection:
        return sessions.start(connection, caller.name)


def _check(database: Database, username: str, password: str, address: str) -> None:
    if not accounts.check_password(database, username, password, address):
        raise Refused("That username and password do not match.")
