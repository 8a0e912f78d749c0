"""Uploaded files that have been measured, and wait for a clinician's word. They hold no raw movement."""

import secrets
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from server.storage.schema import readings

KEPT_FOR = timedelta(days=1)
c = readings.c


def add(connection: Connection, patient: int, about: dict[str, Any], epochs: bytes) -> str:
    now, reading_id = datetime.now(UTC), secrets.token_hex(8)
    connection.execute(delete(readings).where(c.made < now - KEPT_FOR))
    connection.execute(insert(readings).values(id=reading_id, patient=patient, made=now, about=about, epochs=epochs))
    return reading_id


def find(connection: Connection, patient: int, reading_id: str) -> tuple[dict[str, Any], bytes] | None:
    row = connection.execute(select(c.about, c.epochs).where(c.patient == patient, c.id == reading_id)).first()
    return (row.about, row.epochs) if row else None


def remove(connection: Connection, patient: int, reading_id: str) -> None:
    connection.execute(delete(readings).where(c.patient == patient, c.id == reading_id))
