"""A clinician's notes on stretches of time."""

from datetime import timedelta

from inference.epoch import slot_start
from inference.errors import InputError
from inference.interpreting.day import Day
from inference.observations import Note
from inference.reporting.summary import iso
from server.storage import audit, observations
from server.storage.database import Database
from server.storage.patients import Patient

LONGEST_NOTE = timedelta(hours=25)


def put_note(database: Database, actor: str, patient: Patient, key: str, note: Note) -> None:
    if not note.text:
        raise InputError("text: say what this time was, since every report will show it")
    if not timedelta() < note.end - note.start <= LONGEST_NOTE:
        raise InputError("until: it must be after the start, and within a day of it")
    with database.writing() as connection:
        observations.put(connection, patient.number, key, note)
        did = "left out" if note.left_out else "noted, and counted,"
        audit.record(connection, actor, f"{did} {iso(note.start)} to {iso(note.end)} in note {key}", patient.id)


def remove_note(database: Database, actor: str, patient: Patient, key: str) -> None:
    with database.writing() as connection:
        if observations.remove(connection, patient.number, key, Note):
            audit.record(connection, actor, f"removed note {key}", patient.id)


def notes_of(database: Database, patient: Patient, day: Day) -> dict[str, Note]:
    """The notes that touch a day, by id. Getting the `Day` was audited."""
    start, end = slot_start(day.first_slot), slot_start(day.first_slot + len(day))
    with database.reading() as connection:
        return observations.notes_between(connection, patient.number, start, end)
