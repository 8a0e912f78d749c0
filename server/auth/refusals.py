"""Auditing those who are turned away."""

from contextlib import suppress
from datetime import timedelta

from server.storage import audit
from server.storage.database import Database
from server.storage.disk_space import DiskFullError

UNKNOWN = "(unknown)"  # The actor, when it is nobody that we know
_ONE_ENTRY_IN = timedelta(minutes=1)


def record(database: Database, actor: str, action: str, patient_id: str | None = None) -> None:
    """Audits a refusal. Anybody can cause these, so `action` holds none of their text, and repeats are left out."""
    with suppress(DiskFullError), database.writing() as connection:  # The refusal stands in any case.
        audit.record_for_each(connection, actor, action, [patient_id], unless_within=_ONE_ENTRY_IN)
