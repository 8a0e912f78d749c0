"""Doses from a patient's phone, which may not know what a carer's phone has just logged."""

from collections.abc import Collection
from datetime import timedelta

from inference.doses import Dose
from server.auth.callers import Caller
from server.services.edits import editing
from server.storage import doses
from server.storage.audit import Subject
from server.storage.database import Database
from server.storage.patients import Patient

ASK_WITHIN = timedelta(hours=1)  # A dose this near another is likelier to be the same. phone/doses.js has the same.


class UnseenDose(Exception):
    """Another dose lies near this one, and the phone has not shown it."""


def log_unless_repeat(
    database: Database, caller: Caller, patient: Patient, dose_id: str, dose: Dose, seen: Collection[str]
) -> None:
    """Logs a dose, unless one is near it whose id is not in `seen`. Then it raises UnseenDose, and stores nothing."""
    # Edits take turns, so of two phones at once the second finds the first's dose.
    with editing(database, caller.name, patient, Subject("dose", dose_id)) as edit:
        near = doses.between(edit.connection, patient.number, dose.time - ASK_WITHIN, dose.time + ASK_WITHIN)
        is_new = doses.add(edit.connection, patient.number, dose_id, dose, logged_by=caller.role)
        if not is_new:
            return
        if set(near) - set(seen):
            raise UnseenDose
        edit.record(f"logged dose {dose_id}")
