"""Uploaded files that have been measured, and wait for a clinician's word. They hold no raw movement.

A reading's epochs are stored in pieces, so that nothing need hold them all. The first piece is in the reading's own
row. Each later one has a row whose id is the reading's, a dot and the piece's number.
"""

import secrets
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from server.storage.schema import readings

KEPT_FOR = timedelta(days=1)
c = readings.c


def add(connection: Connection, patient: int, about: dict[str, Any], pieces: Iterable[bytes]) -> str:
    """Store a reading, delete any that have lapsed, and give its id."""
    now = datetime.now(UTC)
    reading_id = secrets.token_hex(8)
    connection.execute(delete(readings).where(c.made < now - KEPT_FOR))
    for number, piece in enumerate(pieces):
        row = {"id": _row_id(reading_id, number), "patient": patient, "made": now, "about": about, "epochs": piece}
        connection.execute(insert(readings), row)
    return reading_id


def claim(connection: Connection, patient: int, reading_id: str) -> dict[str, Any] | None:
    """What is known about a reading. Nobody else can remove it until this transaction ends."""
    query = select(c.about).where(c.patient == patient, c.id == reading_id).with_for_update()
    about: dict[str, Any] | None = connection.scalar(query)
    return about


def pieces_of(connection: Connection, reading_id: str) -> Iterator[bytes]:
    """The pieces of a reading that has been claimed, in order."""
    for number in count():
        piece = connection.scalar(select(c.epochs).where(c.id == _row_id(reading_id, number)))
        if piece is None:
            return
        yield piece


def remove(connection: Connection, patient: int, reading_id: str) -> None:
    # Its own row goes first, so that this waits for a claim before it touches any piece.
    connection.execute(delete(readings).where(c.patient == patient, c.id == reading_id))
    connection.execute(delete(readings).where(c.patient == patient, c.id.startswith(f"{reading_id}.")))


def _row_id(reading_id: str, piece_number: int) -> str:
    if piece_number == 0:
        return reading_id
    return f"{reading_id}.{piece_number}"
