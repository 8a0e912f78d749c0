"""Keeps a form from undoing a change that its page did not show.

Each form that edits or removes something carries `seen`, the fingerprint of that thing as the page showed it. The
service compares it with what is stored, in the transaction that would write. A program that sends none is not checked.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy import Connection

from inference.errors import InputError
from server.services.edit_words import Stored, what_happened
from server.storage import audit, patients
from server.storage.audit import Subject
from server.storage.database import Database
from server.storage.patients import Patient


class StaleForm(InputError):
    """What a form was about has changed since its page was made."""


def fingerprint(stored: Stored) -> str:
    """What a form gives as `seen`. A form that adds something has seen nothing."""
    return hashlib.sha256(repr(stored).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Edit:
    """One person's change to one thing in a patient's record, within its transaction."""

    connection: Connection
    actor: str
    patient: Patient
    subject: Subject

    def refuse_if_stale(self, seen: str | None, *, stored: Stored, wanted: Stored) -> None:
        """Refuses a form that did not show what is stored. One that asks for just that, as a second press does, passes.

        None stands for a thing that does not exist.
        """
        if seen is None or wanted == stored:
            return
        change = audit.last_change(self.connection, self.patient.id, self.subject)
        was_removed = stored is None and change is not None
        if was_removed or seen != fingerprint(stored):
            raise StaleForm(what_happened(self.subject, change, stored, self.patient, self.actor))

    def record(self, action: str, subject: Subject | None = None) -> None:
        """Writes the audit log, which is how a colleague's stale form learns who was here."""
        audit.record(self.connection, self.actor, action, self.patient.id, subject or self.subject)


@contextmanager
def editing(database: Database, actor: str, patient: Patient, subject: Subject) -> Iterator[Edit]:
    """A transaction for one edit. Edits of one patient take turns, so two that come together cannot both pass."""
    with database.writing() as connection:
        patients.hold(connection, patient)
        yield Edit(connection, actor, patient, subject)
