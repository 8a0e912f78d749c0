"""The patient's diary: turning it on, and giving and removing its answers."""

from inference.errors import InputError
from inference.interpreting.day import Day
from inference.observations import Answer
from server.storage import audit, diary, patients
from server.storage.database import Database
from server.storage.patients import Patient


def switch(database: Database, actor: str, patient: Patient, *, on: bool) -> None:
    action = "turned the diary off"
    if on:
        action = "turned the diary on"
    with database.writing() as connection:
        patients.set_diary(connection, patient, on=on)
        audit.record(connection, actor, action, patient.id)


def log_answer(database: Database, actor: str, patient: Patient, key: str, answer: Answer) -> None:
    if not patient.keeps_diary:
        raise InputError("diary: it is turned off; ask the clinic to turn it on")
    with database.writing() as connection:
        diary.put(connection, patient.number, key, answer)
        audit.record(connection, actor, f"gave diary answer {key}", patient.id)


def remove_answer(database: Database, actor: str, patient: Patient, key: str) -> None:
    """Removes an answer. One that is already gone is no error, so that an undo can be sent twice."""
    with database.writing() as connection:
        if diary.remove(connection, patient.number, key):
            audit.record(connection, actor, f"removed diary answer {key}", patient.id)


def answers_of(database: Database, patient: Patient, day: Day) -> dict[str, Answer]:
    """A day's answers, by id. Getting the `Day` was audited."""
    with database.reading() as connection:
        return diary.between(connection, patient.number, *day.span)
