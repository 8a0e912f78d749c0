"""Collecting bands through a patient's phone: who may, which bands, and keeping what the hosted gateway measures."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

from sqlalchemy import Connection

from inference.epoch import SITES, Epoch, Site
from inference.errors import InputError
from inference.hosting import Claim, Collected, Unassigned
from inference.reporting.wording import site_label
from server.auth.callers import Caller
from server.services import reports
from server.services.band_states import BandState, phone_band_state
from server.services.discharge import refuse_if_discharged
from server.services.uploads import EPOCH_LEAD
from server.storage import audit, credentials, patients, phone_bands, sources
from server.storage import epochs as stored_epochs
from server.storage.credentials import Kind
from server.storage.database import Database
from server.storage.patients import Patient

WORN_AT: list[Site] = [site for site in SITES if site not in ("wrist", "leg")]


def switch(database: Database, actor: str, patient: Patient, *, on: bool) -> None:
    """Off also frees the bands, and so drops the last raw samples."""
    with database.writing() as connection:
        refuse_if_discharged(connection, patient)
        patients.set_phone_sync(connection, patient, on=on)
        if not on:
            phone_bands.remove_all(connection, patient.number)
        audit.record(connection, actor, f"turned collecting by phone {'on' if on else 'off'}", patient.id)


def assign(database: Database, actor: str, patient: Patient, serial: str, site: Site) -> None:
    """A band that is the patient's already moves, and keeps what it has stored."""
    serial = "".join(serial.upper().split())
    if not (len(serial) == 8 and serial.isascii() and serial.isalnum()):
        raise InputError("serial: give the 8 letters and digits that end the band's name")
    if not patient.phone_sync:
        raise InputError("serial: turn collecting by phone on first")
    if any(band.site == site and band.serial != serial for band in patient.phone_bands):
        raise InputError(f"site: {site_label(site).lower()} has a band already; remove that one first")
    with database.writing() as connection:
        refuse_if_discharged(connection, patient)
        band = phone_bands.find(connection, serial)
        if band and band.patient == patient.number:
            phone_bands.move(connection, serial, site)
            is_theirs = True
        else:
            is_theirs = phone_bands.add(connection, patient.number, serial, site, datetime.now(UTC))
        if is_theirs:
            audit.record(connection, actor, f"put band {serial} at {site}", patient.id)
            return
        whose = _whose(connection, actor, serial)
    raise InputError(f"serial: {whose}")


def _whose(connection: Connection, clinician: str, serial: str) -> str:
    """The words for a band that is taken. They name its patient only to a clinician who may see that patient."""
    for other in patients.in_care_of(connection, clinician):
        if any(band.serial == serial for band in other.phone_bands):
            audit.record(connection, clinician, f"saw that the patient has band {serial}", other.id)
            return f"{other.name} ({other.identifier or other.id}) has that band; remove it from their set-up first"
    return "another patient has that band, and they are not in your care; an administrator can find them by its serial"


def remove(database: Database, actor: str, patient: Patient, serial: str) -> None:
    with database.writing() as connection:
        if not (serial.isalnum() and phone_bands.remove(connection, patient.number, serial)):
            raise InputError("serial: this patient has no such band; it may be removed already")
        audit.record(connection, actor, f"removed band {serial}", patient.id)


@dataclass
class Keeper:
    """For one sync. The phone's right is checked again in every transaction."""

    database: Database
    caller: Caller
    _serial: str = ""
    _lease: str = field(default_factory=secrets.token_hex)

    def check(self) -> None:
        with self.database.reading() as connection:
            self._patient(connection)

    def claim(self, serial: str, site: Site | None) -> Claim:
        with self.database.writing() as connection:
            patient = self._patient(connection)
            if phone_bands.find(connection, serial) is None:
                self._adopt(connection, patient, serial, site)
            state = phone_bands.lease(connection, patient.number, serial, self._lease)
            band = phone_bands.find(connection, serial)
            if band is None or band.patient != patient.number:
                raise InputError("This band is set up for somebody else. Please choose another, or ask your clinic.")
            self._serial = serial
            return Claim(band.site, band.since, state, reports.all_classifiers(connection, patient))

    def commit(self, state: bytes, epochs: Sequence[Epoch], collected: Collected) -> None:
        now = datetime.now(UTC)
        if collected.until and collected.until > now + EPOCH_LEAD:
            raise InputError("This band's clock has gone wrong. Please tell your clinic.")
        with self.database.writing() as connection:
            patient = self._patient(connection)
            if not phone_bands.keep(connection, self._serial, self._lease, state, collected, now):
                raise InputError("This band is being collected somewhere else, or your clinic has changed it.")
            if epochs:
                band = f"band {self._serial}"
                source = sources.number_of(connection, patient.number, "phone", band, f"with {band}")
                stored_epochs.add(connection, patient.number, source, epochs)

    def outcome(self) -> BandState:
        """How the band is after a sync. One with a warning is an InputError, so that the page shows no tick."""
        with self.database.reading() as connection:
            patient = self._patient(connection)
        for band in patient.phone_bands:
            if band.serial == self._serial and band.warning:
                raise InputError(phone_band_state(band, patient).words)
            if band.serial == self._serial:
                return phone_band_state(band, patient)
        raise InputError("Your clinic has removed this band.")

    def _adopt(self, connection: Connection, patient: Patient, serial: str, site: Site | None) -> None:
        refuse_if_discharged(connection, patient)
        free = [each for each in WORN_AT if all(band.site != each for band in patient.phone_bands)]
        if not free:
            raise InputError("This is not one of your bands. Please choose another, or ask your clinic.")
        if site is None or site not in free:
            raise Unassigned(free)
        if phone_bands.add(connection, patient.number, serial, site, datetime.now(UTC)):
            audit.record(connection, self.caller.name, f"put band {serial} at {site}", patient.id)

    def _patient(self, connection: Connection) -> Patient:
        credential = credentials.find(connection, self.caller.secret, Kind.PHONE)
        patient = None
        if credential:
            patient = patients.find(connection, credential.patient_id or "")
        if patient is None:
            raise InputError("This phone is no longer linked. Please ask your clinic for a new QR code.")
        if not patient.phone_sync:
            raise InputError("Your clinic has not turned on collecting by phone.")
        return patient
