"""Commands about users."""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option, prompt

from lidwatch.commands.admin.opening import ACTOR, opened_at
from lidwatch.commands.options import DEFAULT_DATABASE, DatabaseUrl

if TYPE_CHECKING:
    from server.storage.database import Database

OwnPassword = Annotated[bool, Option("--ask", help="Type the password, or pipe it in. By default one is made up.")]


def _password(ask: bool) -> str:
    from server.auth import passwords

    if not ask:
        return passwords.made_up()
    if sys.stdin.isatty():
        return str(prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")


def _warn_if_passwords_are_off(database: "Database") -> None:
    from lidwatch.console import warn
    from server.services.sign_in import settings

    if not settings.read(database).passwords:
        warn("passwords are turned off here; turn them on with lidwatch admin allow-passwords")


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
        _warn_if_passwords_are_off(opened)
    if ask:
        print("Added.")
    else:
        print(password)


def set_password(username: str, ask: OwnPassword = False, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Give a user a new password, end their sessions and tokens, and enable them. A second factor stays."""
    from server.auth import accounts

    password = _password(ask)
    with opened_at(database) as opened:
        accounts.set_password(opened, ACTOR, username, password)
        _warn_if_passwords_are_off(opened)
    if ask:
        print("Set.")
    else:
        print(password)


def reset_sign_in(username: str, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """End all of a user's ways in, their second factor too, and print the path of a link that gives them a new one."""
    from lidwatch.console import say
    from server.services import staff

    with opened_at(database) as opened:
        link = staff.reset(opened, ACTOR, username, second_factor_too=True, by_command=True)
        _warn_if_passwords_are_off(opened)
    print(link.path)
    say("Open that after the server's address, within a day. It works once.")


def allow_passwords(database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Turn passwords back on, as when the OpenID provider fails. Servers follow at once."""
    from server.services.sign_in import settings

    with opened_at(database) as opened:
        settings.allow_passwords(opened, ACTOR)
    print("Passwords are on. Give one to a user who has none with: lidwatch admin set-password NAME")


def disable_user(username: str, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Lock a user out, and end their sessions and tokens."""
    from lidwatch.console import warn
    from server.services import administration, staff

    with opened_at(database) as opened:
        staff.disable(opened, ACTOR, username, successor=staff.NOBODY, by_command=True)
        clinic = administration.clinic(opened)
    for care in clinic.without_clinician:
        if care.is_seen_by(username):
            warn(f"the patient {care.patient.id} has no active clinician; give them one with lidwatch admin care")
    if clinic.roster.users[username].role == "admin" and not clinic.roster.active_administrators:
        warn("no administrator can sign in now; make one with lidwatch admin add-user NAME --role admin")


def users(database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """List the users."""
    from server.services import administration

    with opened_at(database) as opened:
        for user in administration.all_users(opened):
            state = "enabled"
            if user.disabled:
                state = "disabled"
            print(user.username, user.role, state, sep="\t")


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
