"""The bands that a patient's phone collects from.

The `state` column holds the hosted gateway's bytes. While a band has a warning, a line with that warning comes first.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import datetime

from sqlalchemy import Connection, LargeBinary, RowMapping, delete, func, select, update

from inference.epoch import SITES, Site
from inference.hosting import Collected
from server.storage.database import upsert
from server.storage.schema import phone_bands

c = phone_bands.c

WARNING_MARK = b"warning 1: "  # With the version of this line
MOST_WARNING_BYTES = 1000


@dataclass(frozen=True)
class PhoneBand:
    """A band, and what its last collection found."""

    patient: int
    serial: str
    site: Site
    since: datetime
    synced: datetime | None
    collected_until: datetime | None
    full_at: datetime | None
    battery_percent: int | None
    lost_s: float | None
    warning: str | None


_COLUMNS = [c[field.name] for field in fields(PhoneBand) if field.name in c]
_STATE_HEAD = func.substr(c.state, 1, MOST_WARNING_BYTES, type_=LargeBinary)  # A list of patients needs no samples.
_SHOWN = select(*_COLUMNS, _STATE_HEAD.label("head"))


def of_patients(connection: Connection, patients: Collection[int]) -> dict[int, list[PhoneBand]]:
    found: dict[int, list[PhoneBand]] = defaultdict(list)
    if not patients:
        return found
    rows = connection.execute(_SHOWN.where(c.patient.in_(patients))).mappings().all()
    for row in sorted(rows, key=lambda row: SITES.index(row["site"])):
        found[row["patient"]].append(_band(row))
    return found


def find(connection: Connection, serial: str) -> PhoneBand | None:
    row = connection.execute(_SHOWN.where(c.serial == serial)).mappings().first()
    if row is None:
        return None
    return _band(row)


def add(connection: Connection, patient: int, serial: str, site: Site, since: datetime) -> bool:
    """False if the band or the site is taken."""
    row = {"patient": patient, "serial": serial, "site": site, "since": since}
    added = upsert(connection, phone_bands).values(row).on_conflict_do_nothing().returning(c.serial)
    return connection.execute(added).first() is not None


def move(connection: Connection, serial: str, site: Site) -> None:
    """A sync under way has the old site, so it loses its lease."""
    connection.execute(update(phone_bands).where(c.serial == serial).values(site=site, lease=None))


def remove_all(connection: Connection, patient: int) -> None:
    connection.execute(delete(phone_bands).where(c.patient == patient))


def remove(connection: Connection, patient: int, serial: str) -> bool:
    return connection.execute(delete(phone_bands).where(c.patient == patient, c.serial == serial)).rowcount == 1


def lease(connection: Connection, patient: int, serial: str, to: str) -> bytes | None:
    """Its state. The update waits for a commit that is under way, so the state is the latest."""
    taken = update(phone_bands).where(c.patient == patient, c.serial == serial).values(lease=to).returning(c.state)
    stored: bytes | None = connection.scalar(taken)
    if stored is None:
        return None
    return _without_warning(stored)


def keep(connection: Connection, serial: str, lease: str, state: bytes, collected: Collected, now: datetime) -> bool:
    """False if the lease has passed on."""
    values = {"collected_until": collected.until, "battery_percent": collected.battery_percent}
    if collected.full_at:
        values["full_at"] = collected.full_at
    if collected.warning:
        state = WARNING_MARK + collected.warning.encode() + b"\n" + state
    kept = update(phone_bands).where(c.serial == serial, c.lease == lease)
    return connection.execute(kept.values(state=state, synced=now, lost_s=collected.lost_s, **values)).rowcount == 1


def states(connection: Connection, patient: int) -> dict[str, bytes]:
    rows = connection.execute(select(c.serial, c.state).where(c.patient == patient, c.state.is_not(None)))
    return {row.serial: _without_warning(row.state) for row in rows}


def _band(row: RowMapping) -> PhoneBand:
    values = dict(row)
    first_line = (values.pop("head") or b"").partition(b"\n")[0]
    warning = None
    if first_line.startswith(WARNING_MARK):
        warning = first_line.removeprefix(WARNING_MARK).decode(errors="replace")
    return PhoneBand(**values, warning=warning)


def _without_warning(stored: bytes) -> bytes:
    if stored.startswith(WARNING_MARK):
        return stored.partition(b"\n")[2]
    return stored
