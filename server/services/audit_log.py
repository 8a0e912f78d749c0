"""Searching and exporting the audit log. Both are themselves recorded in it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from inference.errors import InputError
from inference.reporting.csv_text import csv_text
from inference.reporting.summary import iso
from server.services import names
from server.storage import audit, patients
from server.storage.audit import Entry, Found, Search
from server.storage.database import Database
from server.storage.patients import Patient

ROWS_ON_A_PAGE = 100
COLUMNS = ("time", "user", "action", "patient_id", "patient", "identifier")
_ROWS_IN_A_PART = 5000  # Of an export, which is never held whole
_PATIENT_ID = re.compile(r"[0-9a-f]{12}")


@dataclass(frozen=True)
class Question:
    """What somebody asks of the log. What is empty does not narrow it."""

    patient: str = ""  # A name, an identifier or an id. An erased patient has only an id.
    user: str = ""
    since: date | None = None  # Days in UTC, both included
    until: date | None = None


@dataclass(frozen=True)
class Page:
    """One page of an answer, with all patients by id so that it can name them."""

    found: Found
    patients: dict[str, Patient]


def page(database: Database, actor: str, question: Question, older_from: int | None) -> Page:
    known = _patients_by_id(database)
    search = _search(question, known)
    with database.reading() as connection:
        found = audit.find(connection, search, limit=ROWS_ON_A_PAGE, older_from=older_from)
    _record(database, actor, "searched", question, search, known)
    return Page(found, known)


def newest(database: Database, question: Question, limit: int) -> list[Entry]:
    """The entries for the command, which works on the database itself, and names a patient only by id."""
    search = _search(question, known={})
    with database.reading() as connection:
        return audit.find(connection, search, limit=limit).entries


def export(database: Database, actor: str, question: Question) -> Iterator[str]:
    """The whole answer as CSV, the newest first, in parts. A bad question is refused before the first."""
    known = _patients_by_id(database)
    search = _search(question, known)
    _record(database, actor, "exported", question, search, known)
    return _csv_parts(database, search, known)


def _csv_parts(database: Database, search: Search, known: dict[str, Patient]) -> Iterator[str]:
    header = csv_text(COLUMNS, [])
    yield "\ufeff" + header  # Without that mark, Excel misreads names.
    older_from = None
    while True:
        with database.reading() as connection:
            found = audit.find(connection, search, limit=_ROWS_IN_A_PART, older_from=older_from)
        yield csv_text(COLUMNS, [_row(entry, known) for entry in found.entries]).removeprefix(header)
        older_from = found.older_from
        if older_from is None:
            return


def _row(entry: Entry, known: dict[str, Patient]) -> dict[str, str | None]:
    row = {"time": iso(entry.time), "user": entry.actor, "action": entry.action, "patient_id": entry.patient_id}
    patient = known.get(entry.patient_id or "")
    if patient:
        row["patient"] = patient.name
        row["identifier"] = patient.identifier
    return row


def _patients_by_id(database: Database) -> dict[str, Patient]:
    with database.reading() as connection:
        return {patient.id: patient for patient in patients.everyone(connection)}


def _search(question: Question, known: dict[str, Patient]) -> Search:
    if question.since and question.until and question.until < question.since:
        raise InputError("until: it is before the first day; swap the two")
    if not question.user.isprintable():
        raise InputError("user: it has a character that cannot be used; type it afresh")
    start = None
    if question.since:
        start = datetime.combine(question.since, time(), UTC)
    end = None
    if question.until and question.until < date.max:
        end = datetime.combine(question.until, time(), UTC) + timedelta(days=1)
    return Search(_ids_like(question.patient.strip(), known), question.user or None, start, end)


def _ids_like(typed: str, known: dict[str, Patient]) -> list[str] | None:
    if not typed:
        return None
    if typed in known:
        return [typed]
    ids = [patient.id for patient in known.values() if names.matches(patient, typed)]
    if not ids and _PATIENT_ID.fullmatch(typed):
        return [typed]
    return ids


def _record(
    database: Database, actor: str, verb: str, question: Question, search: Search, known: dict[str, Patient]
) -> None:
    """Records a search. What was typed for the patient may be a name, so only its one match is kept."""
    action = f"{verb} the audit log"
    if question.user:
        action += f", for the user {question.user}"
    if question.since:
        action += f", from {question.since}"
    if question.until:
        action += f", to {question.until}"
    patient_id = None
    matches = [each for each in search.patient_ids or [] if each in known]
    if len(matches) == 1:
        patient_id = matches[0]
    with database.writing() as connection:
        audit.record(connection, actor, action, patient_id)
