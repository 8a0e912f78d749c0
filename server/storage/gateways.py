"""Whether a patient is meant to have a gateway, as a column for a query of patients."""

from datetime import UTC, datetime

from sqlalchemy import bindparam, exists, func, or_

from server.storage.credentials import Kind
from server.storage.schema import Instant, credentials, patients, sources

_NOW = bindparam("now", callable_=lambda: datetime.now(UTC), type_=Instant)
# A replay joins as a gateway does, and then is silent for ever.
_IS_REPLAY = exists().where(
    sources.c.patient == credentials.c.patient,
    sources.c.kind == "replay",
    sources.c.credential == func.substr(credentials.c.hash, 1, 12),
)

EXPECTS_GATEWAY = (
    exists()
    .where(
        credentials.c.patient == patients.c.number,
        or_(credentials.c.kind == Kind.GATEWAY.value, credentials.c.kind == Kind.GATEWAY_CODE.value),
        or_(credentials.c.expires.is_(None), credentials.c.expires > _NOW),
        ~_IS_REPLAY,
    )
    .label("expects_gateway")
)
