"""Starting and ending the sessions of staff. Nothing else makes one."""

from sqlalchemy import Connection

from inference.errors import LidwatchError
from server.auth.callers import Caller
from server.storage import audit, credentials
from server.storage.credentials import Kind
from server.storage.database import Database


class Refused(LidwatchError):
    """Somebody was not signed in. The message is for them."""


def start(connection: Connection, username: str) -> str:
    """Signs a user in, and returns the secret of their session."""
    audit.record(connection, username, "signed in")
    return credentials.issue(connection, Kind.SESSION, username=username)


def end(database: Database, caller: Caller) -> None:
    with database.writing() as connection:
        credentials.revoke(connection, caller.credential)
        audit.record(connection, caller.name, "signed out")
