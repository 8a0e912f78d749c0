"""The patients."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, Connection, Row, bindparam, delete, insert, select, update

from inference.upload import GatewayStatus
from inference.zones import Zones
from server.storage import care, phone_bands
from server.storage.gateways import EXPECTS_GATEWAY
from server.storage.phone_bands import PhoneBand
from server.storage.schema import patients

_BY_ID = select(patients, EXPECTS_GATEWAY).where(patients.c.id == bindparam("id"))  # Built once: every request runs it.


@dataclass(frozen=True)
class Details:
    """What a clinician types about a patient."""

    name: str
    identifier: str | None
    zones: Zones


@dataclass(frozen=True)
class Patient:
    """Who a patient is, and the state of their devices. It holds no measurements."""

    number: int
    id: str
    name: str
    zone: ZoneInfo
    last_contact: datetime | None = None
    status: GatewayStatus | None = None
    phone_sync: bool = False
    phone_bands: Sequence[PhoneBand] = ()
    identifier: str | None = None
    keeps_diary: bool = False
    earlier_zones: tuple[tuple[date, ZoneInfo], ...] = ()
    discharged: datetime | None = None
    expects_gateway: bool = False  # One is linked or invited.

    @property
    def zones(self) -> Zones:
        return Zones(self.zone, self.earlier_zones)

    @property
    def details(self) -> Details:
        return Details(self.name, self.identifier, self.zones)

    def zone_on(self, day: date) -> ZoneInfo:
        return self.zones.on(day)

    @property
    def last_heard(self) -> datetime | None:
        """From a gateway or through the phone."""
        return max(filter(None, [self.last_contact, *(band.synced for band in self.phone_bands)]), default=None)

    def date_at(self, time: datetime) -> date:
        return self.zones.date_at(time)

    @property
    def today(self) -> date:
        return self.date_at(datetime.now(UTC))


def add(connection: Connection, name: str, zone: ZoneInfo) -> Patient:
    patient_id = secrets.token_hex(6)
    added = insert(patients).values(id=patient_id, name=name, zone=zone.key).returning(patients.c.number)
    return Patient(connection.execute(added).scalar_one(), patient_id, name, zone)


def everyone(connection: Connection) -> list[Patient]:
    return _where(connection)


def in_care_of(connection: Connection, username: str) -> list[Patient]:
    return _where(connection, patients.c.number.in_(care.seen_by(username)))


def find(connection: Connection, patient_id: str) -> Patient | None:
    if not (patient_id.isascii() and patient_id.isalnum()):
        return None
    rows = connection.execute(_BY_ID, {"id": patient_id}).all()
    if not rows:
        return None
    return _patients(connection, rows)[0]


def set_details(connection: Connection, patient: Patient, details: Details) -> None:
    earlier = [{"until": until.isoformat(), "zone": zone.key} for until, zone in details.zones.earlier]
    latest = details.zones.latest.key
    _set(connection, patient, name=details.name, identifier=details.identifier, zone=latest, earlier_zones=earlier)


def set_phone_sync(connection: Connection, patient: Patient, *, on: bool) -> None:
    _set(connection, patient, phone_sync=on)


def set_diary(connection: Connection, patient: Patient, *, on: bool) -> None:
    _set(connection, patient, keeps_diary=on)


def set_status(connection: Connection, patient: Patient, status: GatewayStatus, now: datetime) -> None:
    _set(connection, patient, gateway_status=status.model_dump(mode="json"), last_contact=now)


def set_discharged(connection: Connection, patient: Patient, time: datetime | None) -> bool:
    """Discharges a patient, or with None undoes that. It is False if it was so already."""
    if time:
        changes = patients.c.discharged.is_(None)
    else:
        changes = patients.c.discharged.is_not(None)
    found = update(patients).where(patients.c.number == patient.number, changes)
    return connection.execute(found.values(discharged=time)).rowcount == 1


def hold(connection: Connection, patient: Patient) -> None:
    """Makes others who hold this patient wait until the transaction ends. On SQLite, all writers wait anyway."""
    connection.execute(select(patients.c.id).where(patients.c.number == patient.number).with_for_update(key_share=True))


def is_discharged(connection: Connection, patient: Patient) -> bool:
    """On PostgreSQL the row is held, so that the answer stands until the transaction ends."""
    query = select(patients.c.discharged).where(patients.c.number == patient.number)
    return connection.scalar(query.with_for_update(key_share=True)) is not None


def erase(connection: Connection, patient: Patient) -> None:
    connection.execute(delete(patients).where(patients.c.number == patient.number))


def _set(connection: Connection, patient: Patient, **values: object) -> None:
    connection.execute(update(patients).where(patients.c.number == patient.number).values(values))


def _where(connection: Connection, *conditions: ColumnElement[bool]) -> list[Patient]:
    query = select(patients, EXPECTS_GATEWAY).where(*conditions)
    return _patients(connection, connection.execute(query.order_by(patients.c.name, patients.c.number)).all())


def _patients(connection: Connection, rows: Sequence[Row[Any]]) -> list[Patient]:
    bands = phone_bands.of_patients(connection, [row.number for row in rows if row.phone_sync])
    return [_patient(row, bands[row.number]) for row in rows]


def _patient(row: Row[Any], bands: Sequence[PhoneBand]) -> Patient:
    status = None
    if row.gateway_status:
        status = GatewayStatus.model_validate(row.gateway_status)
    earlier_zones = []
    for earlier in row.earlier_zones or ():
        earlier_zones.append((date.fromisoformat(earlier["until"]), ZoneInfo(earlier["zone"])))
    return Patient(
        number=row.number,
        id=row.id,
        name=row.name,
        zone=ZoneInfo(row.zone),
        last_contact=row.last_contact,
        status=status,
        phone_sync=row.phone_sync,
        phone_bands=bands,
        identifier=row.identifier,
        keeps_diary=row.keeps_diary,
        earlier_zones=tuple(earlier_zones),
        discharged=row.discharged,
        expects_gateway=row.expects_gateway,
    )
