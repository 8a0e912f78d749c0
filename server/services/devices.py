"""A patient's gateways and phones: inviting one, letting it join, and shutting it out."""

from typing import Literal

from sqlalchemy import Connection

from inference.errors import InputError
from inference.upload import Replay
from server.services.discharge import refuse_if_discharged
from server.storage import audit, care, credentials, patients, sources
from server.storage.credentials import LIFETIMES, Credential, Kind
from server.storage.database import Database
from server.storage.patients import Patient

Device = Literal["gateway", "phone"]

_INVITATIONS = {"gateway": Kind.GATEWAY_CODE, "phone": Kind.PHONE_LINK}
_PRINTED = {Kind.PHONE_LINK, Kind.PHONE_CODE}


def of_patient(database: Database, actor: str, patient: Patient) -> list[Credential]:
    with database.writing() as connection:
        audit.record(connection, actor, "saw the set-up", patient.id)
        return credentials.of_patient(connection, patient.number)


def invite(database: Database, actor: str, patient: Patient, device: Device) -> str:
    """A single-use code for a gateway, or the secret of a single-use link for a phone."""
    with database.writing() as connection:
        refuse_if_discharged(connection, patient)
        audit.record(connection, actor, f"made a {_INVITATIONS[device].replace('_', ' ')}", patient.id)
        made_by = maker(connection, actor, patient)
        return credentials.issue(connection, _INVITATIONS[device], patient=patient.number, made_by=made_by)


def maker(connection: Connection, actor: str, patient: Patient) -> str | None:
    """The clinician on whose care a new code depends. One from the command depends on nobody's."""
    if care.may_see(connection, actor, patient.number):
        return actor
    return None


def days_to_join(device: Device) -> int:
    return LIFETIMES[_INVITATIONS[device]].days


def join(database: Database, secret: str, device: Device, replay: Replay | None = None) -> tuple[Patient, str] | None:
    """Trade an invitation for a lasting token."""
    with database.writing() as connection:
        invitation = credentials.spend(connection, secret, _INVITATIONS[device])
        if invitation is None:
            return None
        patient = patients.find(connection, invitation.patient_id or "")
        if patient is None:
            return None
        token = credentials.issue(connection, Kind(device), patient=patient.number, made_by=invitation.made_by)
        label = credentials.label_of(token)
        audit.record(connection, f"({device} {label})", "joined", patient.id)
        if replay:
            _bind_replay(connection, patient, replay, label)
    return patient, token


def revoke(database: Database, actor: str, patient: Patient, label: str) -> None:
    """Shuts out the patient's device or unused code that has this label."""
    with database.writing() as connection:
        for credential in credentials.of_patient(connection, patient.number):
            if credential.label == label:
                shut_out(connection, actor, patient, credential)
                return
    raise InputError(f"label: this patient has no device or code {label!r}; it may be revoked already")


def shut_out(connection: Connection, actor: str, patient: Patient, named: Credential) -> None:
    """Revokes a credential, and whatever is still unused on its printout."""
    for credential in credentials.of_patient(connection, patient.number):
        if credential.hash == named.hash or _is_left_on_printout(credential, named):
            credentials.revoke(connection, credential)
            audit.record(connection, actor, f"revoked {credential.kind} {credential.label}", patient.id)


def _is_left_on_printout(credential: Credential, named: Credential) -> bool:
    """Whether `credential` is an unused part of the printout of `named`. All with no recorded printout count as one."""
    if named.kind not in credentials.OF_PHONES:
        return False
    return credential.kind in _PRINTED and credential.printout == named.printout


def _bind_replay(connection: Connection, patient: Patient, replay: Replay, label: str) -> None:
    """Gives a replay's source to the token with this label, and revokes the token that had it."""
    source = sources.number_of(connection, patient.number, "replay", replay.fingerprint, replay.name)
    before = sources.bind(connection, source, label)
    for credential in credentials.of_patient(connection, patient.number):
        if credential.label == before:  # With no source, it would pass for a gateway that has fallen silent.
            credentials.revoke(connection, credential)
