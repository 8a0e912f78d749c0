"""The single-use links by which a user gets a way to sign in: an invitation, a reset, or a link to the provider."""

from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import Connection

from inference.errors import LidwatchError
from server.auth import accounts, passwords
from server.services.sign_in import by_password
from server.services.sign_in.sessions import Browser, Refused, Ticket
from server.storage import audit, credentials, sign_in_settings
from server.storage.credentials import LIFETIMES, USERS_LINKS, Kind
from server.storage.database import Database
from server.storage.sign_in_settings import Provider
from server.storage.users import User


class LinkEnded(LidwatchError):
    """A link has been used, has expired or was withdrawn, or never was one."""


@dataclass(frozen=True)
class NewLink:
    """A link that has just been made. It cannot be shown again."""

    username: str
    secret: str
    lasts: timedelta

    @property
    def path(self) -> str:
        return f"/join/{self.secret}"


@dataclass(frozen=True)
class Offer:
    """Whose a link is, and the ways in that it can give them."""

    user: User
    kind: Kind
    password: bool
    provider: Provider | None


def make(connection: Connection, actor: str, username: str, kind: Kind) -> NewLink:
    """Makes a link for a user. Any earlier one ends."""
    credentials.revoke_of_user(connection, username, *USERS_LINKS)
    secret = credentials.issue(connection, kind, username=username, made_by=actor)
    return NewLink(username, secret, LIFETIMES[kind])


def look_at(database: Database, secret: str) -> Offer:
    """What a link offers. It spends nothing, since mail filters open links too."""
    with database.reading() as connection:
        return offer_of(connection, secret)


def offer_of(connection: Connection, secret: str) -> Offer:
    link = credentials.find(connection, secret, *USERS_LINKS)
    if link is None:
        raise LinkEnded
    user = accounts.known_user(connection, link.username or "")
    settings = sign_in_settings.read(connection)
    offers_password = settings.passwords and link.kind != Kind.PROVIDER_LINK

    provider = settings.provider
    if link.kind == Kind.RESET_LINK and offers_password and user.has_second_factor:
        provider = None  # It would be a way round the second factor that the reset left in place.
    return Offer(user, link.kind, offers_password, provider)


def spend(connection: Connection, secret: str, offer: Offer) -> None:
    """Uses up a link, in the transaction of `changing_access` that found its offer."""
    credentials.spend(connection, secret, offer.kind)
    audit.record(connection, offer.user.username, f"used their {offer.kind.replace('_', ' ')}")


def choose_password(database: Database, secret: str, new_password: str, again: str, browser: Browser) -> Ticket:
    """Trades a link for a password, and goes on as any sign-in with that password would."""
    username = look_at(database, secret).user.username
    passwords.check_chosen(new_password, again, username)
    password_hash = passwords.hashed(new_password)

    with database.changing_access() as connection:
        offer = offer_of(connection, secret)
        if not offer.password:
            raise Refused("This link cannot set a password.")
        spend(connection, secret, offer)
        accounts.store_password(connection, username, username, password_hash)
        return by_password.go_on(connection, offer.user, browser)
