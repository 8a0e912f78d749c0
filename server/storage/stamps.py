"""A random number for each hour of a source's epochs, drawn again in every transaction that writes to that hour.

While the sum over some hours is the same, so are their epochs. Each source has its own, so that none waits for another.
"""

import secrets
from collections.abc import Iterable, Sequence

from sqlalchemy import Connection

from inference.epoch import EPOCH_S
from server.storage import per_span
from server.storage.per_span import PatientSpan

HOUR_EPOCHS = 3600 // EPOCH_S
REMOVAL = -1  # The hour under which a source's removal is stamped, besides those that it had epochs in

_INTO = "INSERT INTO stamps (patient, source, stamp, hour)"
_ON_CONFLICT = "ON CONFLICT (patient, hour, source) DO UPDATE SET stamp = excluded.stamp"
_SUM = """
    SELECT coalesce(sum(stamp), 0) FROM stamps WHERE patient = span.patient AND hour >= span.low AND hour < span.high
"""


def hour_of(slot: int) -> int:
    return slot // HOUR_EPOCHS


def renew(connection: Connection, patient: int, source: int, hours: Iterable[int]) -> None:
    """In the driver's own SQL, since every upload comes this way."""
    marks = "?, ?, ?, ?" if connection.dialect.name == "sqlite" else "%s, %s, %s, %s"
    rows = [(patient, source, secrets.randbits(40), hour) for hour in sorted(set(hours))]
    connection.exec_driver_sql(f"{_INTO} VALUES ({marks}) {_ON_CONFLICT}", rows)


def of_slots(connection: Connection, spans: Sequence[PatientSpan]) -> list[int]:
    """One stamp for each span of slots. It is 0 for epochs from before there were stamps, until one of them changes."""
    hours = [PatientSpan(span.patient, hour_of(span.first), hour_of(span.end - 1) + 1) for span in spans]
    return per_span.ask(connection, _SUM, hours)
