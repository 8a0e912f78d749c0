import hashlib
import secrets
from datetime import datetime

from sqlalchemy import Connection, insert, select, update

from inference.upload import GatewayStatus
from server.schema import gateways


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def add(connection: Connection, patient: int) -> str:
    token = secrets.token_urlsafe(32)
    connection.execute(insert(gateways).values(token_hash=_hashed(token), patient=patient))
    return token


def patient_of(connection: Connection, token: str) -> int | None:
    number: int | None = connection.scalar(select(gateways.c.patient).where(gateways.c.token_hash == _hashed(token)))
    return number


def set_status(connection: Connection, token: str, status: GatewayStatus, now: datetime) -> None:
    changed = update(gateways).where(gateways.c.token_hash == _hashed(token))
    connection.execute(changed.values(status=status.model_dump(mode="json"), last_contact=now))
