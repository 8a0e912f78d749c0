"""What a patient's gateway last said of its bands, in plain words."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from inference.reporting.wording import site_label, when
from inference.upload import LOW_BATTERY_PERCENT, QUIET_MINUTES, BandStatus
from server.storage.patients import Patient


class BandState(NamedTuple):
    name: str
    well: bool
    words: str


def is_stale(patient: Patient) -> bool:
    return _quiet(patient.last_contact)


def band_states(patient: Patient) -> list[BandState]:
    """While the gateway is silent nothing is known, and nothing is called well."""
    return [_state(band, patient) for band in patient.status.bands] if patient.status else []


def troubles(patient: Patient) -> list[str]:
    """For the clinic."""
    if patient.status is None:
        return ["No gateway has been in touch"]
    if is_stale(patient):
        return ["The gateway is silent"]
    found = [f"{state.name}: {state.words}" for state in band_states(patient) if not state.well]
    if patient.status.trouble:
        found.append(f"Gateway: {patient.status.trouble}")
    if patient.status.refused_epochs:
        found.append(f"The gateway has set aside {patient.status.refused_epochs:,} refused epochs")
    return found if patient.status.bands else [*found, "The gateway has no bands"]


def _state(band: BandStatus, patient: Patient) -> BandState:
    name = site_label(band.site)
    if is_stale(patient):
        return BandState(name, False, "Not known just now.")
    if _quiet(band.last_contact):
        heard = f"Last heard {when(band.last_contact, patient.zone)}." if band.last_contact else "Not heard yet."
        return BandState(name, False, f"{heard} It may be flat or out of range.")
    if band.battery_percent is not None and band.battery_percent <= LOW_BATTERY_PERCENT:
        return BandState(name, False, "The battery is low. It needs charging.")
    return BandState(name, True, "Working.")


def _quiet(last_contact: datetime | None) -> bool:
    return last_contact is None or datetime.now(UTC) - last_contact > timedelta(minutes=QUIET_MINUTES)
