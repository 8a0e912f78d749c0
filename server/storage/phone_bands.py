"""The bands that a patient's phone collects from."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import datetime

from sqlalchemy import Connection, delete, select, update

from inference.epoch import SITES, Site
from inference.hosting import Collected
from server.storage.database import upsert
from server.storage.schema import phone_bands

c = phone_bands.c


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


_SHOWN = select(*(c[field.name] for field in fields(PhoneBand)))


def of_patients(connection: Connection, patients: Collection[int]) -> dict[int, list[PhoneBand]]:
    found: dict[int, list[PhoneBand]] = defaultdict(list)
    if not patients:
        return found
    rows = connection.execute(_SHOWN.where(c.patient.in_(patients))).all()
    for row in sorted(rows, key=lambda row: SITES.index(row.site)):
        found[row.patient].append(PhoneBand(*row))
    return found


def find(connection: Connection, serial: str) -> PhoneBand | None:
    row = connection.execute(_SHOWN.where(c.serial == serial)).first()
    if row is None:
        return None
    return PhoneBand(*row)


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
    state: bytes | None = connection.scalar(taken)
    return state


def keep(connection: Connection, serial: str, lease: str, state: bytes, collected: Collected, now: datetime) -> bool:
    """False if the lease has passed on."""
    values = {
        "state": state,
        "synced": now,
        "collected_until": collected.until,
        "battery_percent": collected.battery_percent,
        "lost_s": collected.lost_s,
        "warning": collected.warning,
    }
    if collected.full_at:
        values["full_at"] = collected.full_at
    kept = update(phone_bands).where(c.serial == serial, c.lease == lease)
    return connection.execute(kept.values(values)).rowcount == 1


def states(connection: Connection, patient: int) -> dict[str, bytes]:
    rows = connection.execute(select(c.serial, c.state).where(c.patient == patient, c.state.is_not(None)))
    return {row.serial: row.state for row in rows}
