"""What an administrator sees: people, devices and the audit log, but no measurements."""

from pathlib import Path
from tempfile import gettempdir
from typing import NamedTuple

from server.storage import audit, care, credentials, disk_space, patients, users
from server.storage.credentials import Credential
from server.storage.database import Database
from server.storage.patients import Patient
from server.storage.users import User


class Care(NamedTuple):
    patient: Patient
    clinicians: list[str]
    devices: list[Credential]


def all_patients(database: Database, actor: str, *, action: str = "listed the patients") -> list[Care]:
    with database.writing() as connection:
        audit.record(connection, actor, action)
    with database.reading() as connection:
        return [
            Care(
                patient,
                care.clinicians_of(connection, patient.number),
                credentials.of_patient(connection, patient.number),
            )
            for patient in patients.everyone(connection)
        ]


def all_users(database: Database) -> list[User]:
    with database.reading() as connection:
        return users.everyone(connection)


def audit_log(database: Database, *, limit: int, patient_id: str | None = None) -> list[audit.Entry]:
    with database.reading() as connection:
        return audit.newest(connection, limit=limit, patient_id=patient_id)


def check_ready(database: Database) -> None:
    """Raises if the database does not answer a query, or if its disk or that of the temporary folder is full."""
    with database.reading() as connection:
        patients.find(connection, "0")
    database.check_room()
    disk_space.check_room(Path(gettempdir()))
