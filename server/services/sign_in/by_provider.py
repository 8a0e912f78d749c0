"""Who may get in, of those whom the provider has signed in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from server.auth import accounts, refusals
from server.auth.openid.flow import values_of
from server.services.names import as_username
from server.services.sign_in import links, sessions
from server.services.sign_in.sessions import Browser, Refused, Ticket
from server.storage import audit, credentials, sign_in_settings, users
from server.storage.credentials import Method
from server.storage.database import Database
from server.storage.sign_in_settings import ClaimRule, Provider
from server.storage.users import Identity, User

_NAMING_CLAIMS = ("preferred_username", "email")
_LONGEST_NAME = 100


class NotAdmitted(Refused):
    """The provider knows who this is, but they may not get in. They can pass `identity` on to an administrator."""

    def __init__(self, words: str, identity: Identity) -> None:
        super().__init__(words)
        self.identity = identity


@dataclass(frozen=True)
class _Denial:
    """Why somebody stays out: the words for them, and the entry for the audit log."""

    words: str
    action: str
    actor: str = refusals.UNKNOWN


def sign_in(database: Database, provider: Provider, claims: Mapping[str, Any], link: str, browser: Browser) -> Ticket:
    """Signs in the holder of these checked claims. `link` is the secret of the link that they came by, or ""."""
    identity = Identity(provider.issuer, claims["sub"], _known_as(claims))
    with database.changing_access() as connection:
        settings = sign_in_settings.read(connection)
        if settings.provider != provider:
            raise Refused(sessions.WAY_CHANGED)
        if link:
            verdict = _by_link(connection, identity, link)
        else:
            verdict = _by_identity(connection, identity, claims, settings.rule)
        if isinstance(verdict, User):
            return sessions.start(connection, verdict, Method.PROVIDER, browser, _action(claims))
        audit.record(connection, verdict.actor, verdict.action)
    raise NotAdmitted(verdict.words, identity)


def _by_link(connection: Connection, identity: Identity, link: str) -> User | _Denial:
    offer = links.offer_of(connection, link)
    username = offer.user.username
    if offer.provider is None:
        raise Refused("This link can only set a password.")
    holder = users.linked_to(connection, identity)
    if holder and holder.username != username:
        words = f"That account belongs to the user {holder.username}. Open your link again, and use your own account."
        return _Denial(words, f"was refused the link of {username}, being linked already", holder.username)

    links.spend(connection, link, offer)
    if offer.user.identity not in (None, identity):
        accounts.shut_out(connection, username)  # Whatever the account that it replaces had opened
    users.link(connection, username, identity, by_claim=False)
    audit.record(connection, username, f"linked the provider's account {_described(identity)}")
    return offer.user


def _by_identity(
    connection: Connection, identity: Identity, claims: Mapping[str, Any], rule: ClaimRule
) -> User | _Denial:
    """The user of this issuer and subject. A name or an address never finds one, since those change hands."""
    user = users.linked_to(connection, identity)
    former_user = users.formerly_linked_to(connection, identity)
    if former_user:
        words = "This account has been unlinked. Use the link that an administrator gave you, or ask for one."
        return _Denial(words, "tried to sign in with an account that was unlinked", former_user)
    if user is None:
        return _newcomer(connection, identity, claims, rule)
    if user.disabled:
        return _Denial(sessions.DISABLED, "tried to sign in while disabled", user.username)
    if user.by_claim and not _has_role(claims, rule, user.role):
        accounts.shut_out(connection, user.username)
        words = _without_claim(claims, rule, "Your organisation no longer gives you lidwatch. Ask an administrator.")
        return _Denial(words, "was refused for lack of the claim, and their sessions and tokens ended", user.username)
    users.set_known_as(connection, user.username, identity.known_as)  # Its address may have changed.
    return user


def _newcomer(connection: Connection, identity: Identity, claims: Mapping[str, Any], rule: ClaimRule) -> User | _Denial:
    """Makes a user of somebody whom the claim lets in. One who has both of its values becomes a clinician."""
    refused = f"was refused, with the provider's account {_described(identity)}"
    roles = [role for role in ("clinician", "admin") if _has_role(claims, rule, role)]
    if rule.claim and values_of(claims, rule.claim) is None:
        refused += f", for which it sent no claim {rule.claim}"
    if not roles:
        return _Denial(_without_claim(claims, rule, "You have not been invited. Ask an administrator."), refused)

    user = User(_username_for(claims, identity), roles[0])
    if _may_be_a_user_already(connection, user.username):
        words = "There is a user with a name like yours already. Ask an administrator to link or to invite you."
        return _Denial(words, refused)
    accounts.store_new(connection, user)
    users.link(connection, user.username, identity, by_claim=True)
    audit.record(connection, user.username, f"became {user.role} by the claim, with the account {_described(identity)}")
    return user


def _has_role(claims: Mapping[str, Any], rule: ClaimRule, role: str) -> bool:
    wanted = rule.value_for(role)
    if not (rule.claim and wanted):
        return False
    return wanted in (values_of(claims, rule.claim) or [])


def _without_claim(claims: Mapping[str, Any], rule: ClaimRule, usual_words: str) -> str:
    """The words for somebody who lacks the claim. Entra ID leaves out the groups of anybody who is in over 200."""
    left_out = claims.get("_claim_names")
    if isinstance(left_out, dict) and rule.claim in left_out:
        return "You are in too many groups for your organisation to list them. Ask an administrator to invite you."
    return usual_words


def _may_be_a_user_already(connection: Connection, username: str) -> bool:
    """Whether this name is taken, or alex@example.org may be the alex who has only had a password so far."""
    if users.find(connection, username):
        return True
    namesake = users.find(connection, username.partition("@")[0])
    return namesake is not None and namesake.identity is None


def _username_for(claims: Mapping[str, Any], identity: Identity) -> str:
    for name in _names_in(claims):
        username = as_username(name)
        if users.USERNAME.fullmatch(username):
            return username
    return f"user-{credentials.label_of(identity.subject)}"


def _known_as(claims: Mapping[str, Any]) -> str:
    names = _names_in(claims)
    if not names:
        return ""
    return names[0][:_LONGEST_NAME]


def _names_in(claims: Mapping[str, Any]) -> list[str]:
    given = [claims.get(claim) for claim in _NAMING_CLAIMS]
    return [name for name in given if isinstance(name, str) and name and name.isprintable()]


def _described(identity: Identity) -> str:
    if identity.known_as:
        return f"{identity.subject} ({identity.known_as})"
    return identity.subject


def _action(claims: Mapping[str, Any]) -> str:
    """The audit log's words. Many providers never say how they checked, so silence is no sign of a single factor."""
    if "mfa" in (values_of(claims, "amr") or []):
        return "signed in through the provider, which reported a second factor"
    return "signed in through the provider"
