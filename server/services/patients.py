"""A patient's record: who they are, who cares for them, and which model judges their days."""

import unicodedata
from collections.abc import Sequence
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from sqlalchemy import Connection

from inference.errors import InputError
from inference.interpreting.model import Model, default_model
from inference.measuring.classifier import of_movement
from inference.zones import Zones, as_zone
from server.auth import accounts
from server.services import names, reports
from server.services.care import patient_care, sharing
from server.services.edits import editing
from server.storage import audit, models, patients
from server.storage.audit import Subject
from server.storage.care import FOR_GOOD, Carer
from server.storage.database import Database
from server.storage.patients import Details, Patient

LONGEST_NAME, LONGEST_IDENTIFIER = 100, 32


def known(database: Database, patient_id: str) -> Patient:
    with database.reading() as connection:
        patient = patients.find(connection, patient_id)
    if patient is None:
        raise InputError(f"patient: nobody has the id {patient_id!r}; see lidwatch admin patients")
    return patient


def in_care_of(database: Database, clinician: str) -> list[Patient]:
    with database.writing() as connection:
        audit.record(connection, clinician, "listed their patients")
        return patients.in_care_of(connection, clinician)


def namesakes(database: Database, clinician: str, name: str, but: Patient | None = None) -> list[Patient]:
    """The clinician's patients of this name, discharged or not. That anybody else has it is not theirs to learn."""
    with database.reading() as connection:
        theirs = patients.in_care_of(connection, clinician)
    found = names.with_name(theirs, name, but)
    if found:
        with database.writing() as connection:
            for each in found:
                audit.record(connection, clinician, "saw the patient as a namesake", each.id)
    return found


def add(database: Database, actor: str, name: str, zone: str, clinicians: Sequence[str]) -> Patient:
    with database.changing_access() as connection:
        patient = patients.add(connection, _checked_name(name), as_zone(zone))
        audit.record(connection, actor, "added the patient", patient.id)
        for username in clinicians:
            _set_care(connection, actor, patient, username, cares=True)
    return patient


def set_details(
    database: Database,
    actor: str,
    patient: Patient,
    name: str,
    zone: str,
    identifier: str | None = None,
    zone_since: date | None = None,
    *,
    corrects_date: bool = False,
    seen: str | None = None,
) -> None:
    """Saves a patient's name, zone and identifier.

    No `identifier` leaves it be, and an empty one removes it. With no `zone_since` the zone is every day's.
    With `corrects_date`, the zone that the patient has already is given a new first day, even a later one.
    """
    with editing(database, actor, patient, Subject("details")) as edit:
        patient = patients.find(edit.connection, patient.id) or patient
        stored = patient.details
        wanted_identifier = stored.identifier
        if identifier is not None:
            wanted_identifier = _checked_identifier(identifier)
        zones = _zones(stored.zones, as_zone(zone), zone_since, corrects_date=corrects_date)
        wanted = Details(_checked_name(name), wanted_identifier, zones)

        edit.refuse_if_stale(seen, stored=stored, wanted=wanted)
        patients.set_details(edit.connection, patient, wanted)
        if wanted.zones != stored.zones:
            sharing.keep_last_days(edit.connection, patient, wanted.zones)
        if wanted.identifier != stored.identifier:
            edit.record("set the identifier")
        edit.record("set the name and zone")


def set_care(database: Database, actor: str, patient: Patient, username: str, *, cares: bool) -> None:
    """Gives a patient to one clinician for good, or takes them, with no questions. It is for programs."""
    with database.changing_access() as connection:
        _set_care(connection, actor, patient, username, cares=cares)


def give_model(database: Database, actor: str, patient: Patient, model: Model) -> None:
    model = reports.as_of_today(model)
    with database.writing() as connection:
        earlier = [*reports.given_models(connection, patient), default_model()]
        of_movement(classifier for each in (*earlier, model) for classifier in each.classifiers)
        if any(other.name == model.name and other.document() != model.document() for other in earlier):
            raise InputError(
                f"name: another model is called {model.name}, and charts must tell them apart; rename this one"
            )
        models.add(connection, patient.number, model)
        audit.record(connection, actor, f"gave the model {model.name}", patient.id)


def _set_care(connection: Connection, actor: str, patient: Patient, username: str, *, cares: bool) -> None:
    accounts.known_user(connection, username, "clinician")
    present = patient_care.read(connection, patient)
    if cares:
        sharing.store_share(connection, actor, present, Carer(username), FOR_GOOD)
    else:
        sharing.remove_share(connection, actor, present, Carer(username))


def _zones(stored: Zones, zone: ZoneInfo, since: date | None, *, corrects_date: bool) -> Zones:
    """A patient's zones, once `zone` holds from `since`."""
    if since is None:
        return Zones(zone)
    zones = stored
    if corrects_date and zone == stored.latest:
        zones = stored.without_last_move()
    zones = zones.changed(zone, since)
    now = datetime.now(UTC)
    if since > max(stored.date_at(now), zones.date_at(now)):
        raise InputError("zone_since: it is in the future; change the zone once the patient is there")
    return zones


def _checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise InputError(f"name: give from 1 to {LONGEST_NAME} ordinary characters")
    return name


def _checked_identifier(identifier: str) -> str | None:
    """Plain letters, since it is what a report prints where the name cannot be."""
    identifier = " ".join(identifier.split())
    if len(identifier) > LONGEST_IDENTIFIER or not (identifier.isascii() and identifier.isprintable()):
        raise InputError(f"identifier: give up to {LONGEST_IDENTIFIER} digits, marks and letters from A to Z")
    return identifier or None
