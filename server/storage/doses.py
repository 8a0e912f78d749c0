from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Row, select, update

from inference.doses import Dose
from server.storage.database import upsert
from server.storage.schema import doses


def add(connection: Connection, patient: int, dose_id: str, dose: Dose, *, logged_by: str) -> bool:
    """False for a repeat, which changes nothing even if the dose has since been corrected or removed."""
    row = {"patient": patient, "id": dose_id, "logged_by": logged_by} | vars(dose)
    added = upsert(connection, doses).values(row).on_conflict_do_nothing().returning(doses.c.id)
    return connection.scalar(added) is not None


def find(connection: Connection, patient: int, dose_id: str) -> tuple[Dose, str] | None:
    """The dose and the role that logged it."""
    c = doses.c
    row = connection.execute(select(doses).where(c.patient == patient, c.id == dose_id, c.removed.is_(None))).first()
    return (_dose(row), row.logged_by) if row else None


def correct(connection: Connection, patient: int, dose_id: str, dose: Dose) -> None:
    _set(connection, patient, dose_id, **vars(dose))


def remove(connection: Connection, patient: int, dose_id: str) -> None:
    """The row stays, so that a late repeat cannot bring the dose back."""
    _set(connection, patient, dose_id, removed=datetime.now(UTC))


def between(connection: Connection, patient: int, start: datetime, end: datetime) -> dict[str, Dose]:
    c = doses.c
    query = select(doses).where(c.patient == patient, c.time >= start, c.time < end, c.removed.is_(None))
    return {row.id: _dose(row) for row in connection.execute(query.order_by(c.time, c.id))}


def since(connection: Connection, patient: int, start: datetime) -> dict[str, tuple[Dose, str]]:
    """Each with the role that logged it."""
    c = doses.c
    query = select(doses).where(c.patient == patient, c.time >= start, c.removed.is_(None))
    return {row.id: (_dose(row), row.logged_by) for row in connection.execute(query.order_by(c.time, c.id))}


def latest(connection: Connection, patient: int, before: datetime) -> Dose | None:
    c = doses.c
    query = select(doses).where(c.patient == patient, c.time <= before, c.removed.is_(None))
    row = connection.execute(query.order_by(c.time.desc()).limit(1)).first()
    return _dose(row) if row else None


def _set(connection: Connection, patient: int, dose_id: str, **values: object) -> None:
    connection.execute(update(doses).where(doses.c.patient == patient, doses.c.id == dose_id).values(values))


def _dose(row: Row[Any]) -> Dose:
    return Dose(row.time, row.note, row.drug, row.amount_mg, row.time_in_doubt)
