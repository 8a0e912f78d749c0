"""The models that a patient has been given. Earlier ones stay, since they may be all that can judge earlier days."""

import tomllib
from datetime import UTC, datetime
from functools import lru_cache

import tomli_w
from sqlalchemy import ColumnElement, Connection, func, insert, select, update

from inference.interpreting.model import Model, model_from
from server.storage.schema import models


def add(connection: Connection, patient: int, model: Model) -> None:
    # As TOML, since a classifier's provenance may hold dates, which JSON cannot.
    connection.execute(
        insert(models).values(patient=patient, document=tomli_w.dumps(model.document()), given=datetime.now(UTC))
    )


def newest_first(connection: Connection, patient: int) -> list[Model]:
    query = select(models.c.document).where(_held_by(patient)).order_by(models.c.number.desc())
    return list(map(_parsed, connection.scalars(query)))


def times_given(connection: Connection, patient: int) -> list[datetime]:
    return [time for time in connection.scalars(select(models.c.given).where(_held_by(patient))) if time]


def with_times_given(connection: Connection, patient: int) -> list[tuple[datetime, Model]]:
    """The models that the patient holds, in the order in which they were given. The first release kept no time."""
    query = select(models.c.given, models.c.document).where(_held_by(patient), models.c.given.is_not(None))
    return [(given, _parsed(document)) for given, document in connection.execute(query.order_by(models.c.number))]


def withdraw_newest(connection: Connection, patient: int) -> None:
    newest = connection.scalar(select(func.max(models.c.number)).where(_held_by(patient)))
    connection.execute(update(models).where(models.c.number == newest).values(withdrawn=datetime.now(UTC)))


def ever_given(connection: Connection, patient: int) -> int:
    return connection.scalar(select(func.count()).where(models.c.patient == patient)) or 0


def _held_by(patient: int) -> ColumnElement[bool]:
    return (models.c.patient == patient) & models.c.withdrawn.is_(None)


@lru_cache(256)
def _parsed(text: str) -> Model:
    return model_from(tomllib.loads(text), "a stored model")
