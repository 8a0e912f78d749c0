"""A clinician's notes on stretches of time."""

from datetime import timedelta

from inference.errors import InputError
from inference.interpreting.day import Day
from inference.observations import Note
from inference.reporting.summary import iso
from server.services.edits import editing
from server.storage import observations
from server.storage.audit import Subject
from server.storage.database import Database
from server.storage.patients import Patient

LONGEST_NOTE = timedelta(hours=25)


def find_note(database: Database, patient: Patient, key: str) -> Note | None:
    with database.reading() as connection:
        return observations.find_note(connection, patient.number, key)


def put_note(
    database: Database, actor: str, patient: Patient, key: str, note: Note, *, seen: str | None = None
) -> None:
    """Adds a note, or corrects it."""
    if not note.text:
        raise InputError("text: say what this time was, since every report will show it")
    if not timedelta() < note.end - note.start <= LONGEST_NOTE:
        raise InputError("until: it must be after the start, and within a day of it")
    did = "noted, and counted,"
    if note.left_out:
        did = "left out"
    with editing(database, actor, patient, Subject("note", key)) as edit:
        edit.refuse_if_stale(seen, stored=observations.find_note(edit.connection, patient.number, key), wanted=note)
        observations.put(edit.connection, patient.number, key, note)
        edit.record(f"{did} {iso(note.start)} to {iso(note.end)} in note {key}")


def remove_note(database: Database, actor: str, patient: Patient, key: str, *, seen: str | None = None) -> None:
    with editing(database, actor, patient, Subject("note", key)) as edit:
        edit.refuse_if_stale(seen, stored=observations.find_note(edit.connection, patient.number, key), wanted=None)
        if observations.remove(edit.connection, patient.number, key, Note):
            edit.record(f"removed note {key}")


def notes_of(database: Database, patient: Patient, day: Day) -> dict[str, Note]:
    """The notes that touch a day, by id. Getting the `Day` was audited."""
    with database.reading() as connection:
        return observations.notes_between(connection, patient.number, *day.span)
