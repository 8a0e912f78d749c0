"""What an administrator does to users: inviting, resetting, linking, disabling and enabling them."""

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth import accounts
from server.auth.openid.id_token import is_subject
from server.services import names
from server.services.care import roster, whole_lists
from server.services.sign_in import links, second_factor
from server.services.sign_in.links import NewLink
from server.storage import audit, credentials, sign_in_settings, users
from server.storage.credentials import Kind
from server.storage.database import Database
from server.storage.sign_in_settings import Provider
from server.storage.users import Identity, User

NOBODY = ":nobody"  # The answer to who takes over, which must be chosen like any other


def invite(database: Database, actor: str, username: str, role: str) -> NewLink:
    """Adds a user who has no way in yet, and returns the link that gives them one."""
    username = names.as_username(username)
    with database.changing_access() as connection:
        existing = users.find(connection, username)
        if existing and existing.invited:
            raise InputError(f"username: {username} is invited already; open them in the list to make a new link")
        accounts.store_new(connection, User(username, role, invited=True))
        audit.record_on_user(connection, actor, f"invited {role} {username}", username)
        return links.make(connection, actor, username, Kind.INVITATION)


def invite_again(database: Database, actor: str, username: str) -> NewLink:
    with database.changing_access() as connection:
        user = _enabled(connection, username)
        if not user.invited:
            raise InputError(f"the user {username} has joined already; if they cannot get in, reset their sign-in")
        audit.record_on_user(connection, actor, f"invited {username} again", username)
        return links.make(connection, actor, username, Kind.INVITATION)


def withdraw_invitation(database: Database, actor: str, username: str) -> None:
    """Deletes a user who never joined. Anybody else is only ever disabled, so their name stays theirs in the log."""
    with database.changing_access() as connection:
        if not accounts.known_user(connection, username).invited:
            raise InputError(f"the user {username} has joined already; disable them instead")
        if whole_lists.read(connection, username).for_a_successor:
            raise InputError(f"the user {username} has been given patients; hand those over first")
        users.remove(connection, username)
        audit.record_on_user(connection, actor, f"withdrew the invitation of {username}", username)


def reset(
    database: Database, actor: str, username: str, *, second_factor_too: bool, by_command: bool = False
) -> NewLink:
    """Ends a user's password, link to the provider, sessions and tokens, and returns a link for a new way in."""
    if actor == username:  # It would be a way round giving one's password and code.
        raise InputError("change your own sign-in under Account, or ask another administrator to reset it")
    with database.changing_access() as connection:
        user = _enabled(connection, username)
        users.remove_password(connection, username)
        users.unlink(connection, username)
        accounts.shut_out(connection, username)
        second_factor.forget_wrong_codes(connection, username)
        if second_factor_too and user.has_second_factor:
            second_factor.remove(connection, actor, username)
        if not by_command:
            _check_an_administrator_is_left(connection)
        audit.record_on_user(connection, actor, f"reset the sign-in of {username}", username)
        return links.make(connection, actor, username, Kind.RESET_LINK)


def offer_provider(database: Database, actor: str, username: str) -> NewLink:
    """A link by which a user adds their account at the provider. Their password and tokens stay."""
    with database.changing_access() as connection:
        _enabled(connection, username)
        _provider(connection)
        audit.record_on_user(connection, actor, f"made a link to the provider for {username}", username)
        return links.make(connection, actor, username, Kind.PROVIDER_LINK)


def link(database: Database, actor: str, username: str, subject: str) -> None:
    """Links a user to the provider's account that has this `sub`."""
    subject = subject.strip()
    if not is_subject(subject):
        raise InputError("subject: give it exactly as the user was shown it")
    with database.changing_access() as connection:
        user = _enabled(connection, username)
        identity = Identity(_provider(connection).issuer, subject)
        holder = users.linked_to(connection, identity)
        if holder and holder.username != username:
            raise InputError(f"subject: that account is linked to {holder.username}; unlink it there first")
        if user.identity and user.identity.issuer == identity.issuer and user.identity != identity:
            raise InputError(f"subject: {username} is linked to another account; unlink that first")
        users.link(connection, username, identity, by_claim=False)
        credentials.revoke_of_user(connection, username, *credentials.USERS_LINKS)
        audit.record_on_user(connection, actor, f"linked {username} to the provider's account {subject}", username)


def unlink(database: Database, actor: str, username: str) -> None:
    with database.changing_access() as connection:
        accounts.known_user(connection, username)
        users.unlink(connection, username)
        accounts.shut_out(connection, username)
        _check_an_administrator_is_left(connection)
        audit.record_on_user(connection, actor, f"unlinked {username} from the provider", username)


def sign_out(database: Database, actor: str, username: str) -> None:
    """Ends a user's sessions and tokens, and the unused links and codes that they made. They can sign in again."""
    with database.changing_access() as connection:
        accounts.known_user(connection, username)
        accounts.shut_out(connection, username)
        credentials.revoke_made_by(connection, username, *credentials.DEVICES_CODES)
        audit.record_on_user(connection, actor, f"ended the sessions and tokens of {username}", username)


def disable(database: Database, actor: str, username: str, successor: str, *, by_command: bool = False) -> None:
    """Locks a user out, and gives their patients to the `successor`, which is a carer's key.

    With `NOBODY` the patients stay in the user's name, and are theirs again if they are enabled.
    """
    with database.changing_access() as connection:
        accounts.known_user(connection, username)
        theirs = whole_lists.read(connection, username)
        if theirs.for_a_successor and successor != NOBODY:
            if not successor:
                raise InputError(f"successor: {username} has patients; choose who takes them over, or nobody for now")
            whole_lists.hand_over_for(connection, actor, theirs, successor)
        users.set_disabled(connection, username, disabled=True)
        accounts.shut_out(connection, username)
        credentials.revoke_made_by(connection, username, *credentials.DEVICES_CODES)
        if not by_command:
            _check_an_administrator_is_left(connection)
        audit.record_on_user(connection, actor, f"disabled {username}", username)


def enable(database: Database, actor: str, username: str) -> None:
    with database.changing_access() as connection:
        accounts.known_user(connection, username)
        users.set_disabled(connection, username, disabled=False)
        audit.record_on_user(connection, actor, f"enabled {username}", username)


def hand_over(database: Database, actor: str, username: str, successor: str) -> None:
    with database.changing_access() as connection:
        accounts.known_user(connection, username, "clinician")
        whole_lists.hand_over_for(connection, actor, whole_lists.read(connection, username), successor)


def _check_an_administrator_is_left(connection: Connection) -> None:
    """Undoes a change that took away the last administrator who can sign in.

    The command is not held to this, since whoever can run it can make another.
    """
    if not roster.read(connection).active_administrators:
        raise InputError("no other administrator can sign in; invite one, and wait until they have joined")


def _enabled(connection: Connection, username: str) -> User:
    user = accounts.known_user(connection, username)
    if user.disabled:
        raise InputError(f"the user {username} is disabled; enable them first")
    return user


def _provider(connection: Connection) -> Provider:
    provider = sign_in_settings.read(connection).provider
    if provider is None:
        raise InputError("no provider is set up; do that under Sign-in first")
    return provider
