"""Who may see which patient. Every page, export and token is decided by the one query here."""

from sqlalchemy import Connection, Select, delete, select

from server.storage.database import upsert
from server.storage.schema import care

_IN_FORCE = select(care).subquery()


def seen_by(username: str) -> Select[int]:
    """The query for the numbers of the patients whom this user may see."""
    return select(_IN_FORCE.c.patient).where(_IN_FORCE.c.username == username)


def may_see(connection: Connection, username: str, patient: int) -> bool:
    return connection.execute(seen_by(username).where(_IN_FORCE.c.patient == patient)).first() is not None


def clinicians_of(connection: Connection, patient: int) -> list[str]:
    return sorted(connection.scalars(select(_IN_FORCE.c.username).where(_IN_FORCE.c.patient == patient)))


def give(connection: Connection, patient: int, username: str) -> None:
    connection.execute(upsert(connection, care).values(username=username, patient=patient).on_conflict_do_nothing())


def end(connection: Connection, patient: int, username: str) -> None:
    connection.execute(delete(care).where(care.c.username == username, care.c.patient == patient))
