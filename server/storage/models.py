"""The models that a patient has been given. Earlier ones stay, since they may be all that can judge earlier days."""

import tomllib
from datetime import UTC, datetime
from functools import lru_cache

import tomli_w
from sqlalchemy import Connection, insert, select

from inference.interpreting.model import Model, model_from
from server.storage.schema import models


def add(connection: Connection, patient: int, model: Model) -> None:
    # As TOML, since a classifier's provenance may hold dates, which JSON cannot.
    connection.execute(
        insert(models).values(patient=patient, document=tomli_w.dumps(model.document()), given=datetime.now(UTC))
    )


def newest_first(connection: Connection, patient: int) -> list[Model]:
    query = select(models.c.document).where(models.c.patient == patient).order_by(models.c.number.desc())
    return list(map(_parsed, connection.scalars(query)))


def times_given(connection: Connection, patient: int) -> list[datetime]:
    return [time for time in connection.scalars(select(models.c.given).where(models.c.patient == patient)) if time]


@lru_cache(256)
def _parsed(text: str) -> Model:
    return model_from(tomllib.loads(text), "a stored model")
