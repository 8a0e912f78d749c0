"""Discharging a patient, which unlinks everything of theirs and keeps the record, and taking them back."""

from datetime import UTC, datetime

from sqlalchemy import Connection

from inference.errors import InputError
from server.storage import audit, credentials, patients, phone_bands
from server.storage.database import Database
from server.storage.patients import Patient


def discharge(database: Database, actor: str, patient: Patient) -> None:
    with database.writing() as connection:
        if not patients.set_discharged(connection, patient, datetime.now(UTC)):
            return
        # Until none is left, since an invitation may be turning into a token at this moment.
        while linked := credentials.of_patient(connection, patient.number):
            for credential in linked:
                if credentials.revoke(connection, credential):
                    audit.record(connection, actor, f"revoked {credential.kind} {credential.label}", patient.id)
        patients.set_phone_sync(connection, patient, on=False)
        phone_bands.remove_all(connection, patient.number)
        audit.record(connection, actor, "discharged the patient", patient.id)


def undo(database: Database, actor: str, patient: Patient) -> None:
    """Nothing is linked again: their devices may be with somebody else."""
    with database.writing() as connection:
        if patients.set_discharged(connection, patient, None):
            audit.record(connection, actor, "undid the discharge", patient.id)


def refuse_if_discharged(connection: Connection, patient: Patient) -> None:
    """For a transaction that links something to the patient."""
    if patients.is_discharged(connection, patient):
        raise InputError("patient: they are discharged; undo that under Set-up first")
