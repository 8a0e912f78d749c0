"""Who saw or changed what. Nothing edits or deletes these rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, and_, func, insert, or_, select

from server.storage.schema import audit

_SEARCHED_ROWS = 5000  # A repeat that lies further back is only recorded again.


@dataclass(frozen=True)
class Entry:
    """One thing that somebody saw or did."""

    time: datetime
    actor: str
    action: str
    patient_id: str | None


@dataclass(frozen=True)
class Search:
    """Which entries are wanted. What is None does not narrow it."""

    patient_ids: Sequence[str] | None = None
    username: str | None = None  # Who acted, or was acted on
    start: datetime | None = None
    end: datetime | None = None


class Found(NamedTuple):
    """Some of the entries that a search finds, the newest first."""

    entries: list[Entry]
    older_from: int | None  # Where to go on from, if there are more


class Subject(NamedTuple):
    """What an entry changed: a thing in a patient's record that a form can edit, or a user."""

    kind: Literal["dose", "note", "rating", "schedule", "details", "user"]
    key: str = ""  # Which one. Empty means all of that kind.


class Change(NamedTuple):
    """Who changed a subject, and when."""

    time: datetime
    actor: str
    key: str


def record(
    connection: Connection, actor: str, action: str, patient_id: str | None = None, subject: Subject | None = None
) -> None:
    """Adds an entry. Keep names, notes and clinical values out of `action`: the log outlives an erased patient."""
    entry = insert(audit).values(time=datetime.now(UTC), actor=actor, action=action, patient_id=patient_id)
    if subject:
        entry = entry.values(subject=subject.kind, subject_key=subject.key)
    connection.execute(entry)


def record_on_user(connection: Connection, actor: str, action: str, username: str) -> None:
    """Adds an entry that a search for this user finds."""
    record(connection, actor, action, subject=Subject("user", username))


def record_doses(connection: Connection, actor: str, verb: str, patient_id: str, dose_ids: Sequence[str]) -> None:
    """Adds an entry for each of many doses, such as "removed dose ID"."""
    rows = [{"action": f"{verb} dose {dose_id}", "subject_key": dose_id} for dose_id in dose_ids]
    if rows:
        entry = insert(audit).values(time=datetime.now(UTC), actor=actor, patient_id=patient_id, subject="dose")
        connection.execute(entry, rows)


def last_change(connection: Connection, patient_id: str, subject: Subject) -> Change | None:
    c = audit.c
    query = select(c.time, c.actor, c.subject_key).where(c.patient_id == patient_id, c.subject == subject.kind)
    if subject.key:
        query = query.where(c.subject_key == subject.key)
    row = connection.execute(query.order_by(c.number.desc()).limit(1)).first()
    if row is None:
        return None
    return Change(*row)


def record_for_each(
    connection: Connection, actor: str, action: str, patient_ids: Sequence[str | None], *, unless_within: timedelta
) -> None:
    """Records one action for many patients, but for none who has the same entry from so short a time ago."""
    c = audit.c
    now = datetime.now(UTC)
    last_number = connection.scalar(select(func.max(c.number))) or 0
    lately = c.number > last_number - _SEARCHED_ROWS
    same = select(c.patient_id).where(lately, c.actor == actor, c.action == action, c.time > now - unless_within)
    done = set(connection.scalars(same))
    rows = [{"patient_id": each} for each in patient_ids if each not in done]
    if rows:
        connection.execute(insert(audit).values(time=now, actor=actor, action=action), rows)


def find(connection: Connection, search: Search, *, limit: int | None, older_from: int | None = None) -> Found:
    c = audit.c
    query = select(audit).where(*_conditions(search)).order_by(c.number.desc())
    if older_from is not None:
        query = query.where(c.number <= older_from)
    if limit is not None:
        query = query.limit(limit + 1)
    rows = connection.execute(query).all()

    next_number = None
    if limit is not None and len(rows) > limit:
        next_number = rows[limit].number
    return Found([_entry(row) for row in rows[:limit]], next_number)


def first_about(connection: Connection, patient_id: str) -> Entry | None:
    """The entry that added a patient."""
    query = select(audit).where(audit.c.patient_id == patient_id).order_by(audit.c.number)
    row = connection.execute(query.limit(1)).first()
    if row is None:
        return None
    return _entry(row)


def _conditions(search: Search) -> list[ColumnElement[bool]]:
    c = audit.c
    conditions: list[ColumnElement[bool]] = []
    if search.patient_ids is not None:
        conditions.append(c.patient_id.in_(search.patient_ids))
    if search.username is not None:
        was_acted_on = and_(c.subject == "user", c.subject_key == search.username)
        conditions.append(or_(c.actor == search.username, was_acted_on))
    if search.start is not None:
        conditions.append(c.time >= search.start)
    if search.end is not None:
        conditions.append(c.time < search.end)
    return conditions


def _entry(row: Row[Any]) -> Entry:
    return Entry(row.time, row.actor, row.action, row.patient_id)
