"""Sharing one patient with a clinician or a team, and ending that."""

from dataclasses import replace
from datetime import date, datetime

from sqlalchemy import Connection

from inference.errors import InputError
from inference.zones import Zones
from server.auth.callers import Caller
from server.services.care import patient_care
from server.services.care.patient_care import PatientCare
from server.storage import audit, care
from server.storage.audit import Subject
from server.storage.care import FOR_GOOD, Carer
from server.storage.database import Database
from server.storage.patients import Patient


def of_patient(database: Database, patient: Patient) -> PatientCare:
    with database.snapshot() as connection:
        return patient_care.read(connection, patient)


def give(database: Database, caller: Caller, patient: Patient, carer_key: str, last_day: date | None) -> None:
    """Lets a carer see a patient, for good or to the end of one of the patient's days."""
    with database.changing_access() as connection:
        present = patient_care.read(connection, patient)
        carer = present.roster.recipient(carer_key)
        if caller.role == "clinician":
            _check_may_share(present, caller)
            _check_gains_nothing(present, caller, carer)
        held = present.share_of(carer)
        if held and held.is_for_good and last_day:
            name = present.roster.name_of(carer)
            raise InputError(f"last_day: {name} has this patient for good; to set one, end their care first")
        store_share(connection, caller.name, present, carer, checked_end(patient, last_day))


def take(database: Database, caller: Caller, patient: Patient, carer_key: str) -> bool:
    """Ends a carer's share, and returns whether the caller still sees the patient.

    Only an administrator may leave a patient without an active clinician.
    """
    with database.changing_access() as connection:
        present = patient_care.read(connection, patient)
        carer = present.roster.carer(carer_key)
        if caller.role == "clinician":
            if carer.username != caller.name:
                _check_may_share(present, caller)
            if present.depends_on_carer(carer):
                raise InputError("this patient would be left with no active clinician; have them shared first")
        remove_share(connection, caller.name, present, carer)
        return care.may_see(connection, caller.name, patient.number)


def store_share(connection: Connection, actor: str, present: PatientCare, carer: Carer, ends: datetime) -> None:
    """Stores and audits a share, with no questions."""
    care.give(connection, present.patient.number, carer, ends)
    action = f"gave care to {present.roster.name_of(carer)}"
    if ends != FOR_GOOD:
        action += f" until {patient_care.last_day(present.patient, ends)}"
    audit.record(connection, actor, action, present.patient.id, _subject(carer))


def remove_share(connection: Connection, actor: str, present: PatientCare, carer: Carer) -> None:
    """Removes and audits a share, if there is one, with no questions."""
    if present.share_of(carer) is None:
        return
    care.take(connection, present.patient.number, carer)
    action = f"took care from {present.roster.name_of(carer)}"
    audit.record(connection, actor, action, present.patient.id, _subject(carer))


def keep_last_days(connection: Connection, patient: Patient, zones: Zones) -> None:
    """Moves the end of each share to the midnight of a patient's new zone, so that its last day stays the same."""
    moved = replace(patient, zone=zones.latest, earlier_zones=tuple(zones.earlier))
    for share in care.of_patient(connection, patient.number):
        last_day = patient_care.last_day(patient, share.ends)
        if last_day:
            care.move_end(connection, share, patient_care.end_after(moved, last_day))


def checked_end(patient: Patient, last_day: date | None) -> datetime:
    if last_day and last_day < patient.today:
        raise InputError(f"last_day: it is past; give {patient.today} or later")
    return patient_care.end_after(patient, last_day)


def refuse_own_name(caller: Caller, carer: Carer) -> None:
    if carer.username == caller.name:
        raise InputError("choose somebody other than yourself")


def _check_may_share(present: PatientCare, caller: Caller) -> None:
    """Refuses somebody who has the patient only for a time. They could otherwise make that last."""
    if not present.is_seen_for_good_by(caller.name):
        raise InputError("you have this patient only for a time; ask their own clinician, or an administrator")


def _check_gains_nothing(present: PatientCare, caller: Caller, carer: Carer) -> None:
    """Refuses a share by which a team's member would keep its patient after leaving it."""
    refuse_own_name(caller, carer)
    own = present.share_of(Carer(caller.name))
    if own and own.is_for_good:
        return
    if caller.name in present.roster.members_of(carer):
        raise InputError("you see this patient through a team, so you cannot share them with a team of your own")


def _subject(carer: Carer) -> Subject | None:
    if carer.username is None:
        return None
    return Subject("user", carer.username)
