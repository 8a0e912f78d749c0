import secrets
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, Connection, insert, select

from server.schema import patients


@dataclass(frozen=True)
class Patient:
    number: int
    id: str
    name: str
    zone: ZoneInfo


def add(connection: Connection, name: str, zone: ZoneInfo) -> Patient:
    patient_id = secrets.token_hex(6)
    added = insert(patients).values(id=patient_id, name=name, zone=zone.key).returning(patients.c.number)
    return Patient(connection.execute(added).scalar_one(), patient_id, name, zone)


def where(connection: Connection, *conditions: ColumnElement[bool]) -> list[Patient]:
    rows = connection.execute(select(patients).where(*conditions).order_by(patients.c.name, patients.c.number))
    return [Patient(row.number, row.id, row.name, ZoneInfo(row.zone)) for row in rows]


def find(connection: Connection, patient_id: str) -> Patient | None:
    if not (patient_id.isascii() and patient_id.isalnum()):
        return None
    return next(iter(where(connection, patients.c.id == patient_id)), None)
