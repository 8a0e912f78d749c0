"""Sharing one patient with a clinician or a team, and ending that."""

from datetime import date, datetime, timedelta

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth.callers import Caller
from server.services.care import roster
from server.services.care.roster import PatientCare
from server.storage import audit, care
from server.storage.audit import Subject
from server.storage.care import Carer
from server.storage.database import Database
from server.storage.patients import Patient


def of_patient(database: Database, patient: Patient) -> PatientCare:
    with database.snapshot() as connection:
        return _read(connection, patient)


def share(database: Database, caller: Caller, patient: Patient, carer_key: str, last_day: date | None) -> None:
    """Lets a carer see a patient, for good or to the end of one of the patient's days."""
    with database.changing_access() as connection:
        present = _read(connection, patient)
        carer = present.roster.recipient(carer_key)
        if caller.role == "clinician":
            _check_may_share(present, caller)
            refuse_own_name(caller, carer)
        held = present.share_of(carer)
        if held and held.ends is None and last_day:
            name = present.roster.name_of(carer)
            raise InputError(f"last_day: {name} has this patient for good; to set one, end their care first")
        give(connection, caller.name, present, carer, end_of(patient, last_day))


def end(database: Database, caller: Caller, patient: Patient, carer_key: str) -> bool:
    """Ends a carer's share, and returns whether the caller still sees the patient.

    Anybody may end their own. Only an administrator may leave a patient with nobody for good.
    """
    with database.changing_access() as connection:
        present = _read(connection, patient)
        carer = present.roster.carer(carer_key)
        held = present.share_of(carer)
        if held and caller.role == "clinician":
            if carer.username != caller.name:
                _check_may_share(present, caller)
            if held.ends is None and not present.lasts_without(carer):
                raise InputError("this patient would be left with no active clinician; share them for good first")
        if held:
            take(connection, caller.name, present, carer)
        return care.may_see(connection, caller.name, patient.number)


def give(connection: Connection, actor: str, present: PatientCare, carer: Carer, ends: datetime | None) -> None:
    care.give(connection, present.patient.number, carer, ends)
    action = f"gave care to {present.roster.name_of(carer)}"
    if ends:
        action += f" until {roster.last_day(present.patient, ends)}"
    audit.record(connection, actor, action, present.patient.id, _subject(carer))


def take(connection: Connection, actor: str, present: PatientCare, carer: Carer) -> None:
    care.end(connection, present.patient.number, carer)
    action = f"took care from {present.roster.name_of(carer)}"
    audit.record(connection, actor, action, present.patient.id, _subject(carer))


def set_for_good(connection: Connection, actor: str, patient: Patient, username: str, *, cares: bool) -> None:
    """Gives or ends one clinician's care with no questions, as the command does, and for a new patient."""
    present = _read(connection, patient)
    if cares:
        give(connection, actor, present, Carer(username), None)
    else:
        take(connection, actor, present, Carer(username))


def end_of(patient: Patient, last_day: date | None) -> datetime | None:
    """The patient's midnight after this day. With no day there is no end."""
    if last_day is None:
        return None
    if last_day < patient.today:
        raise InputError(f"last_day: it is past; give {patient.today} or later")
    return patient.zones.midnight(last_day + timedelta(days=1))


def refuse_own_name(caller: Caller, carer: Carer) -> None:
    """A clinician cannot give themselves a patient, or they could keep a team's patients after leaving it."""
    if carer.username == caller.name:
        raise InputError("choose somebody other than yourself")


def _read(connection: Connection, patient: Patient) -> PatientCare:
    return PatientCare(patient, care.of_patient(connection, patient.number), roster.read(connection))


def _check_may_share(present: PatientCare, caller: Caller) -> None:
    if not present.may_be_shared_by(caller.name):
        raise InputError("you have this patient only for a time; ask their own clinician, or an administrator")


def _subject(carer: Carer) -> Subject | None:
    if carer.username is None:
        return None
    return Subject("user", carer.username)
