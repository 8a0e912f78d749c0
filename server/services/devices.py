"""A patient's gateways and phones: inviting one, letting it join, and shutting it out."""

from typing import Literal

from inference.errors import InputError
from inference.upload import Replay
from server.storage import audit, credentials, patients, sources
from server.storage.credentials import LIFETIMES, Credential, Kind
from server.storage.database import Database
from server.storage.patients import Patient

Device = Literal["gateway", "phone"]

_INVITATIONS = {"gateway": Kind.GATEWAY_CODE, "phone": Kind.PHONE_LINK}


def of_patient(database: Database, actor: str, patient: Patient) -> list[Credential]:
    with database.writing() as connection:
        audit.record(connection, actor, "saw the set-up", patient.id)
        return credentials.of_patient(connection, patient.number)


def invite(database: Database, actor: str, patient: Patient, device: Device) -> str:
    """A single-use code for a gateway, or the secret of a single-use link for a phone."""
    with database.writing() as connection:
        audit.record(connection, actor, f"made a {_INVITATIONS[device].replace('_', ' ')}", patient.id)
        return credentials.issue(connection, _INVITATIONS[device], patient=patient.number)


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
            sources.bind(connection, source, label)
    return patient, token


def revoke(database: Database, actor: str, patient: Patient, label: str) -> None:
    with database.writing() as connection:
        for credential in credentials.of_patient(connection, patient.number):
            if credential.label == label:
                credentials.revoke(connection, credential)
                return audit.record(connection, actor, f"revoked {credential.kind} {label}", patient.id)
    raise InputError(f"label: this patient has no device or code {label!r}; it may be revoked already")
