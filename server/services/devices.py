"""A patient's gateways and phones: inviting one, letting it join, and shutting it out."""

from collections.abc import Collection
from datetime import UTC, datetime
from typing import Literal

from inference.errors import InputError
from inference.upload import Replay
from server.auth.accounts import THROTTLE_WINDOW, Throttled
from server.services.discharge import refuse_if_discharged
from server.storage import audit, credentials, patients, sources, users
from server.storage.credentials import LIFETIMES, Credential, Kind
from server.storage.database import Database
from server.storage.patients import Patient

Device = Literal["gateway", "phone"]

WRONG_CODES_FROM_AN_ADDRESS = 10
WRONG_CODES_IN_ALL = 1000  # At this rate a week of guessing has one chance in a million at a code.

_INVITATIONS = {"gateway": Kind.GATEWAY_CODE, "phone": Kind.PHONE_LINK}
_ON_ONE_PRINTOUT = {Kind.PHONE_LINK, Kind.PHONE_CODE}


def of_patient(database: Database, actor: str, patient: Patient) -> list[Credential]:
    with database.writing() as connection:
        audit.record(connection, actor, "saw the set-up", patient.id)
        return credentials.of_patient(connection, patient.number)


def invite(database: Database, actor: str, patient: Patient, device: Device) -> str:
    """A single-use code for a gateway, or the secret of a single-use link for a phone."""
    with database.writing() as connection:
        refuse_if_discharged(connection, patient)
        audit.record(connection, actor, f"made a {_INVITATIONS[device].replace('_', ' ')}", patient.id)
        return credentials.issue(connection, _INVITATIONS[device], patient=patient.number)


def code_for_phone(database: Database, actor: str, patient: Patient) -> str:
    """It is spent apart from the link, which a scanner's own browser may have taken."""
    with database.writing() as connection:
        refuse_if_discharged(connection, patient)
        audit.record(connection, actor, "made a phone code", patient.id)
        return credentials.issue(connection, Kind.PHONE_CODE, patient=patient.number)


def days_to_join(device: Device) -> int:
    return LIFETIMES[_INVITATIONS[device]].days


def is_invited(database: Database, secret: str, device: Device) -> bool:
    with database.reading() as connection:
        return credentials.find(connection, secret, _INVITATIONS[device]) is not None


def has_joined(database: Database, token: str, device: Device) -> bool:
    with database.reading() as connection:
        return credentials.find(connection, token, Kind(device)) is not None


def join(database: Database, secret: str, device: Device, replay: Replay | None = None) -> tuple[Patient, str] | None:
    """Trade an invitation for a lasting token."""
    with database.writing() as connection:
        invitation = credentials.spend(connection, secret, _INVITATIONS[device])
        if not (invitation and (patient := patients.find(connection, invitation.patient_id or ""))):
            return None
        token = credentials.issue(connection, Kind(device), patient=patient.number)
        label = credentials.hashed(token)[:12]
        audit.record(connection, f"({device} {label})", "joined", patient.id)
        if replay:
            source = sources.number_of(connection, patient.number, "replay", replay.fingerprint, replay.name)
            before = sources.bind(connection, source, label)
            for credential in credentials.of_patient(connection, patient.number):
                if credential.label == before:  # With no source, it would pass for a gateway that has fallen silent.
                    credentials.revoke(connection, credential)
    return patient, token


def join_by_code(database: Database, code: str, address: str, *, waiting_for: Collection[str]) -> str:
    """Trade a typed code for a phone's token. `waiting_for` are the patients whose doses the phone has yet to send."""
    attempt = _count_attempt(database, address)
    with database.writing() as connection:
        invitation = credentials.find(connection, code, Kind.PHONE_CODE)
        patient = patients.find(connection, invitation.patient_id or "") if invitation else None
        if patient and waiting_for and patient.id not in waiting_for:
            audit.record(connection, "(unknown)", "gave a phone code on another patient's phone", patient.id)
            fault = "That code is for someone else, and this phone has doses to send. Please ask your clinic for yours."
        elif invitation and patient and credentials.revoke(connection, invitation):
            users.forget_attempt(connection, attempt)
            token = credentials.issue(connection, Kind.PHONE, patient=patient.number)
            audit.record(connection, f"(phone {credentials.hashed(token)[:12]})", "joined by a typed code", patient.id)
            return token
        else:
            audit.record(connection, "(unknown)", "gave a wrong phone code")
            fault = "That code is mistyped, used or too old. Please check it, or ask your clinic for a new one."
    raise InputError(fault)


def revoke(database: Database, actor: str, patient: Patient, label: str) -> None:
    """A lost printout has both a link and a code, so a phone's unused invitations all go together."""
    with database.writing() as connection:
        held = credentials.of_patient(connection, patient.number)
        if not (named := next((each for each in held if each.label == label), None)):
            raise InputError(f"label: this patient has no device or code {label!r}; it may be revoked already")
        for credential in held:
            if credential == named or {credential.kind, named.kind} <= _ON_ONE_PRINTOUT:
                credentials.revoke(connection, credential)
                audit.record(connection, actor, f"revoked {credential.kind} {credential.label}", patient.id)


def _count_attempt(database: Database, address: str) -> int:
    """Stored before it is judged, as at sign-in, but under names of its own, so that it locks no clinician out."""
    now, name, address = datetime.now(UTC), Kind.PHONE_CODE.value, f"{Kind.PHONE_CODE} {address}"
    with database.writing() as connection:
        attempt = users.add_attempt(connection, now, name, address)
    with database.writing() as connection:
        in_all, here = users.count_attempts(connection, since=now - THROTTLE_WINDOW, name_hash=name, address=address)
        if in_all <= WRONG_CODES_IN_ALL and here <= WRONG_CODES_FROM_AN_ADDRESS:
            return attempt
        users.forget_attempt(connection, attempt)
    raise Throttled(f"Too many tries. Please wait {THROTTLE_WINDOW.seconds // 60} minutes, and try again.")
