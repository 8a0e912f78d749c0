"""Uploaded recordings. Each is measured first, and joins the patient's days only when a clinician has checked it."""

import gzip
import hashlib
import io
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import NamedTuple

from sqlalchemy import Connection

from inference.epoch import Epoch, Site, slot_start
from inference.errors import InputError
from inference.interpreting.day import DAY_EPOCHS
from inference.measuring.classifier import Classifier
from inference.reporting.wording import site_label, when
from server.services import reports
from server.services.file_reader import About
from server.services.uploads import EPOCH_LEAD
from server.storage import audit, epochs, readings, sources
from server.storage.database import Database
from server.storage.patients import Patient

LONG_AGO = timedelta(days=90)
NEAR_DAYS = 30
BATCH_EPOCHS = 2000


class Held(NamedTuple):
    id: str
    about: About
    doubts: list[str]


def classifiers_for(database: Database, patient: Patient) -> list[Classifier]:
    with database.reading() as connection:
        return reports.all_classifiers(connection, patient)


def hold(database: Database, actor: str, patient: Patient, about: About, measured: bytes) -> Held:
    if (end := slot_start(about.last_slot)) > datetime.now(UTC) + EPOCH_LEAD:
        raise InputError(f"it ends in the future, {when(end, patient.zone)}; check the device's clock, and “Dates”")
    with database.reading() as connection:
        doubts = list(_doubts(connection, patient, about))
    with database.writing() as connection:
        audit.record(connection, actor, "had a file read", patient.id)
        return Held(readings.add(connection, patient.number, about.model_dump(), measured), about, doubts)


def keep(database: Database, actor: str, patient: Patient, reading_id: str, site: Site) -> datetime:
    """Returns when it begins. The same file, read in the same way for the same site, is the same source."""
    with database.reading() as connection:
        if not (found := readings.find(connection, patient.number, reading_id)):
            raise InputError("reading: it was added or discarded already, or has lapsed; drop the file again")
    about = About.model_validate(found[0])
    read_as = f"{site} {patient.zone} {about.choices.model_dump_json(exclude={'name', 'site'})}"
    key = f"{about.sha256} {hashlib.sha256(read_as.encode()).hexdigest()[:16]}"
    with gzip.open(io.BytesIO(found[1])) as lines:
        measured = iter([Epoch.model_validate_json(line).model_copy(update={"site": site}) for line in lines])
    name = "".join(filter(str.isprintable, about.choices.name))
    with database.writing() as connection:
        source = sources.number_of(connection, patient.number, "upload", key, name)
        while batch := list(islice(measured, BATCH_EPOCHS)):
            epochs.add(connection, patient.number, source, batch)
        readings.remove(connection, patient.number, reading_id)
        audit.record(connection, actor, f"uploaded source {source} for {site}", patient.id)
    return slot_start(about.first_slot)


def discard(database: Database, patient: Patient, reading_id: str) -> None:
    with database.writing() as connection:
        readings.remove(connection, patient.number, reading_id)


def _doubts(connection: Connection, patient: Patient, about: About) -> Iterator[str]:
    first, last, near = about.first_slot, about.last_slot, NEAR_DAYS * DAY_EPOCHS
    holders = sources.patients_with(connection, about.sha256)
    if holders - {patient.number}:
        yield "This very file has been added to another patient. Check whose it is."
    if patient.number in holders:
        yield (
            "This file has been added to this patient before. Read in the same way for the same site, it changes "
            "nothing. If you are correcting it, remove the earlier copy too."
        )
    elif overlapped := sorted({extent.site for extent in epochs.extents(connection, patient.number, first, last)}):
        places = ", ".join(site_label(site).lower() for site in overlapped)
        yield f"The patient already has data for these hours ({places}). At the same site, this would be shown instead."
    if (then := patient.zones.at(slot_start(first))) != patient.zone:
        yield f"The patient was then in {then}, but it was read in {patient.zone}. Check its times, and “Dates”."
    if datetime.now(UTC) - slot_start(last) > LONG_AGO:
        yield f"It ended over {LONG_AGO.days} days ago. Check that it is this patient's, and that its clock was set."
    elif epochs.last_slot(connection, patient.number) and not epochs.extents(
        connection, patient.number, first - near, last + near
    ):
        yield f"It is over {NEAR_DAYS} days from all of this patient's other data. Check that it is theirs."
