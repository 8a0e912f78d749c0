"""Changes to a patient's record, from a page, the API or the command. Each is audited with its change."""

import unicodedata
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection

from inference.doses import Dose
from inference.errors import InputError
from inference.interpreting.model import Model
from inference.measuring.classifier import of_movement
from inference.zones import as_zone
from server.auth import accounts
from server.services import reports
from server.storage import audit, credentials, doses, models, patients
from server.storage.credentials import Kind
from server.storage.database import Database
from server.storage.patients import Patient

LONGEST_NAME = 100
DOSE_LEAD = timedelta(minutes=15)  # For a clock that runs fast

ISSUED = {Kind.GATEWAY_CODE: "made a gateway code", Kind.PHONE_LINK: "made a phone link"}
_BECOMES = {Kind.GATEWAY_CODE: Kind.GATEWAY, Kind.PHONE_LINK: Kind.PHONE}


def add_patient(connection: Connection, actor: str, name: str, zone: str, clinicians: list[str]) -> Patient:
    patient = patients.add(connection, _checked_name(name), as_zone(zone))
    audit.record(connection, actor, "added the patient", patient.id)
    for username in clinicians:
        set_care(connection, actor, patient, username, cares=True)
    return patient


def set_details(connection: Connection, actor: str, patient: Patient, name: str, zone: str) -> None:
    patients.set_details(connection, patient, _checked_name(name), as_zone(zone))
    audit.record(connection, actor, "set the name and zone", patient.id)


def erase_patient(database: Database, actor: str, patient: Patient) -> None:
    with database.writing() as connection:
        patients.erase(connection, patient)
        audit.record(connection, actor, "erased the patient", patient.id)
    if not database.checkpoint():
        raise InputError(
            "the patient is erased, but a long read has kept old pages in SQLite's -wal file; "
            "let any backup finish, then restart the server"
        )


def known_patient(connection: Connection, patient_id: str) -> Patient:
    if patient := patients.find(connection, patient_id):
        return patient
    raise InputError(f"patient: nobody has the id {patient_id!r}; see lidwatch admin patients")


def set_care(connection: Connection, actor: str, patient: Patient, username: str, *, cares: bool) -> None:
    accounts.known_user(connection, username, "clinician")
    patients.set_care(connection, patient, username, cares=cares)
    audit.record(connection, actor, f"{'gave care to' if cares else 'took care from'} {username}", patient.id)


def give_model(connection: Connection, actor: str, patient: Patient, model: Model) -> None:
    earlier = [*models.newest_first(connection, patient.number), reports.default_model()]
    of_movement(classifier for each in (*earlier, model) for classifier in each.classifiers)
    if any(other.name == model.name and other.document() != model.document() for other in earlier):
        raise InputError(
            f"name: another model is called {model.name}, and charts must tell them apart; rename this one"
        )
    models.add(connection, patient.number, model)
    audit.record(connection, actor, f"gave the model {model.name}", patient.id)


def invite(connection: Connection, actor: str, patient: Patient, kind: Kind) -> str:
    audit.record(connection, actor, ISSUED[kind], patient.id)
    return credentials.issue(connection, kind, patient=patient.number)


def accept_invitation(connection: Connection, secret: str, kind: Kind) -> tuple[Patient, str] | None:
    """Trade a single-use code or link for a lasting token."""
    invitation = credentials.spend(connection, secret, kind)
    if not (invitation and invitation.patient_id):
        return None
    patient = known_patient(connection, invitation.patient_id)
    token = credentials.issue(connection, _BECOMES[kind], patient=patient.number)
    audit.record(connection, f"({_BECOMES[kind]} {credentials.hashed(token)[:12]})", "joined", patient.id)
    return patient, token


def revoke(connection: Connection, actor: str, patient: Patient, label: str) -> None:
    for credential in credentials.of_patient(connection, patient.number):
        if credential.label == label:
            credentials.revoke(connection, credential)
            return audit.record(connection, actor, f"revoked {credential.kind} {label}", patient.id)
    raise InputError(f"label: this patient has no device or code {label!r}; it may be revoked already")


def log_dose(connection: Connection, actor: str, role: str, patient: Patient, dose_id: str, dose: Dose) -> None:
    if doses.add(connection, patient.number, dose_id, _not_in_future(dose), logged_by=role):
        audit.record(connection, actor, f"logged dose {dose_id}", patient.id)


def correct_dose(connection: Connection, actor: str, patient: Patient, dose_id: str, dose: Dose) -> None:
    if not doses.find(connection, patient.number, dose_id):
        raise InputError("dose: it has been removed; add it afresh")
    doses.correct(connection, patient.number, dose_id, _not_in_future(dose))
    audit.record(connection, actor, f"corrected dose {dose_id}", patient.id)


def remove_dose(connection: Connection, actor: str, role: str, patient: Patient, dose_id: str) -> None:
    """Removing what is already gone is no error, so that an undo can be sent twice."""
    if found := doses.find(connection, patient.number, dose_id):
        if role not in ("clinician", found[1]):
            raise InputError("dose: somebody else logged it; ask the clinic to remove it")
        doses.remove(connection, patient.number, dose_id)
        audit.record(connection, actor, f"removed dose {dose_id}", patient.id)


def _not_in_future(dose: Dose) -> Dose:
    if dose.time > datetime.now(UTC) + DOSE_LEAD:
        raise InputError("time: it is in the future; log a dose once it has been taken")
    return dose


def _checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise InputError(f"name: give from 1 to {LONGEST_NAME} ordinary characters")
    return name
