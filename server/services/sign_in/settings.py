"""Choosing how a clinic's staff sign in. No change can shut out the administrator who makes it."""

from dataclasses import replace

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth.callers import Caller
from server.auth.openid import discovery
from server.services.sign_in import sessions
from server.storage import audit, credentials, sign_in_settings, users
from server.storage.credentials import Credential, Kind, Method
from server.storage.database import Database
from server.storage.sign_in_settings import ClaimRule, Provider, Settings

_NO_OWN_PASSWORD = "you signed in through this provider, and would be shut out; turn passwords on, and sign in with one"


def read(database: Database) -> Settings:
    with database.reading() as connection:
        return sign_in_settings.read(connection)


def allow_passwords(database: Database, actor: str) -> None:
    with database.changing_access() as connection:
        sign_in_settings.write(connection, replace(sign_in_settings.read(connection), passwords=True))
        audit.record(connection, actor, "turned passwords on")


def forbid_passwords(database: Database, admin: Caller) -> None:
    with database.changing_access() as connection:
        wanted = replace(sign_in_settings.read(connection), passwords=False)
        refusal = "sign in through the provider first, which shows that you can still get in"
        _change(connection, admin, wanted, "turned passwords off", refusal)


def require_second_factor(database: Database, admin: Caller, *, required: bool) -> None:
    action = "made a second factor optional"
    if required:
        action = "required a second factor"
    with database.changing_access() as connection:
        wanted = replace(sign_in_settings.read(connection), second_factor_required=required)
        _change(connection, admin, wanted, action, "set up your own second factor first, under Account")


def typed_provider(
    stored: Provider | None, *, name: str, issuer: str, client_id: str, client_secret: str, scopes: str
) -> Provider:
    """A provider as an administrator typed it. With no secret it keeps the stored one, but never for another client."""
    issuer = issuer.strip().removesuffix(discovery.WELL_KNOWN)
    if not discovery.is_private(issuer) or "?" in issuer or "#" in issuer:
        raise InputError("issuer: give an address that begins with https://, as the provider states it")
    provider = Provider(
        name=_typed("provider_name", name, required=True),
        issuer=issuer,
        client_id=_typed("client_id", client_id, required=True),
        client_secret=_typed("client_secret", client_secret),
        scopes=" ".join(_typed("scopes", scopes).replace(",", " ").split()),
    )
    if provider.client_secret:
        return provider
    if stored and _is_same_client(stored, provider):
        return replace(provider, client_secret=stored.client_secret)
    raise InputError("client_secret: fill it in; it is needed for each new issuer or client id")


def set_provider(database: Database, admin: Caller, provider: Provider) -> None:
    with database.changing_access() as connection:
        stored = sign_in_settings.read(connection)
        wanted = replace(stored, provider=provider)
        if stored.provider and stored.provider.issuer != provider.issuer:
            wanted = replace(wanted, rule=ClaimRule())  # Another issuer's claims mean other things.
        action = f"set the provider to {provider.issuer}, with the client id {provider.client_id}"
        _change(connection, admin, wanted, action, _NO_OWN_PASSWORD)


def remove_provider(database: Database, admin: Caller) -> None:
    """Turns OpenID Connect off. Users stay linked, and can sign in again if the same issuer comes back."""
    with database.changing_access() as connection:
        wanted = replace(sign_in_settings.read(connection), provider=None, rule=ClaimRule())
        _change(connection, admin, wanted, "removed the provider", _NO_OWN_PASSWORD)


def set_rule(database: Database, admin: Caller, *, claim: str, clinician_value: str, admin_value: str) -> None:
    rule = ClaimRule(
        _typed("claim", claim), _typed("clinician_value", clinician_value), _typed("admin_value", admin_value)
    )
    action = _checked_rule_in_words(rule)
    with database.changing_access() as connection:
        stored = sign_in_settings.read(connection)
        if stored.provider is None:
            raise InputError("set up the provider first")
        refusal = "this claim is what lets you in; link your own account on your page under Users first"
        _change(connection, admin, replace(stored, rule=rule), action, refusal)


def _checked_rule_in_words(rule: ClaimRule) -> str:
    if rule == ClaimRule():
        return "let nobody in by a claim"
    if not rule.claim:
        raise InputError("claim: name it, or empty both values to let nobody in by a claim")
    if rule.clinician_value == rule.admin_value:
        raise InputError("clinician_value: give a value for one role or both, and not the same for both")
    return (
        f"let the claim {rule.claim} admit clinicians by {rule.clinician_value!r}, and admins by {rule.admin_value!r}"
    )


def _change(connection: Connection, admin: Caller, wanted: Settings, action: str, refusal: str) -> None:
    """Stores new settings, and ends the sessions that they would not have allowed. It refuses to end the admin's."""
    stored = sign_in_settings.read(connection)
    if not _outlasts(connection, admin.credential, stored, wanted):
        raise InputError(refusal)
    for session in credentials.of_kinds(connection, Kind.SESSION):
        if not _outlasts(connection, session, stored, wanted):
            credentials.revoke(connection, session)
    sign_in_settings.write(connection, wanted)
    audit.record(connection, admin.name, action)


def _outlasts(connection: Connection, session: Credential, stored: Settings, wanted: Settings) -> bool:
    """Whether a session may go on after a change of the settings."""
    if session.signed_in_by != Method.PROVIDER:
        return sessions.allows(wanted, session.signed_in_by)
    if not (stored.provider and wanted.provider and _is_same_client(stored.provider, wanted.provider)):
        return False
    user = users.find(connection, session.username or "")
    if user is None or not user.by_claim:
        return True
    if stored.rule.claim != wanted.rule.claim:
        return False
    return stored.rule.value_for(user.role) == wanted.rule.value_for(user.role)


def _is_same_client(one: Provider, other: Provider) -> bool:
    return one.issuer == other.issuer and one.client_id == other.client_id


def _typed(field: str, text: str, *, required: bool = False) -> str:
    text = text.strip()
    if required and not text:
        raise InputError(f"{field}: fill it in")
    if not text.isprintable():
        raise InputError(f"{field}: it has a character that cannot be used; type it afresh")
    return text
