"""All that is held on one patient: exporting it, and erasing it."""

from collections.abc import Callable
from pathlib import Path

from inference.atomic_write import drafted_private
from inference.errors import InputError
from server.exports import everything
from server.storage import audit, patients
from server.storage.database import Database
from server.storage.disk_space import DiskFullError
from server.storage.patients import Patient


def export(
    database: Database, actor: str, patient: Patient, path: Path, advance: Callable[[float], None] = lambda share: None
) -> None:
    """Write it all to a new zip, which gets its name only once it is whole."""
    with drafted_private(path) as draft:
        with database.writing() as connection:
            audit.record(connection, actor, "exported the patient", patient.id)
        with database.snapshot() as connection:
            everything.export_patient(connection, patient, draft, advance)


def erase(database: Database, actor: str, patient: Patient) -> None:
    with database.writing() as connection:
        patients.erase(connection, patient)
        audit.record(connection, actor, "erased the patient", patient.id)
    try:
        is_wiped = database.checkpoint()
    except DiskFullError:
        raise InputError(
            "the patient is erased, but a full disk has kept old pages in SQLite's files; "
            "free some space, then restart the server"
        ) from None
    if not is_wiped:
        raise InputError(
            "the patient is erased, but a long read has kept old pages in SQLite's -wal file; "
            "let any backup finish, then restart the server"
        )
