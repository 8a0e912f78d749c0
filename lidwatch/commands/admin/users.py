"""Commands about users."""

import sys
from typing import Annotated, Literal

from typer import Option, prompt

from lidwatch.commands.admin.opening import ACTOR, opened_at
from lidwatch.commands.options import DEFAULT_DATABASE, DatabaseUrl

OwnPassword = Annotated[bool, Option("--ask", help="Type the password, or pipe it in. By default one is made up.")]


def _password(ask: bool) -> str:
    from server.auth import passwords

    if not ask:
        return passwords.made_up()
    if sys.stdin.isatty():
        return str(prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")


def add_user(
    username: str,
    role: Literal["clinician", "admin"] = "clinician",
    ask: OwnPassword = False,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Add a clinician or an administrator, and print their password."""
    from server.auth import accounts

    password = _password(ask)
    with opened_at(database, may_create=True) as opened:
        accounts.add_user(opened, ACTOR, username, role, password)
    if ask:
        print("Added.")
    else:
        print(password)


def set_password(username: str, ask: OwnPassword = False, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Give a user a new password, end their sessions and tokens, and enable them."""
    from server.auth import accounts

    password = _password(ask)
    with opened_at(database) as opened:
        accounts.set_password(opened, ACTOR, username, password)
    if ask:
        print("Set.")
    else:
        print(password)


def disable_user(username: str, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Lock a user out, and end their sessions and tokens."""
    from server.auth import accounts

    with opened_at(database) as opened:
        accounts.disable(opened, ACTOR, username)


def users(database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """List the users."""
    from server.services import administration

    with opened_at(database) as opened:
        for user in administration.all_users(opened):
            print(user.username, user.role, "disabled" if user.disabled else "enabled", sep="\t")


def token(
    username: str,
    revoke: Annotated[bool, Option("--revoke", help="End all of the user's tokens instead.")] = False,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Print a token with which a program acts as this user for 90 days."""
    from server.auth import accounts

    with opened_at(database) as opened:
        if revoke:
            print(f"Revoked {accounts.revoke_tokens(opened, ACTOR, username)}.")
        else:
            print(accounts.issue_token(opened, ACTOR, username))
