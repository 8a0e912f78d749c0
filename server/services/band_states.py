"""What a patient's gateway or phone last said of their bands, in plain words."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from inference.reporting.wording import site_label, when
from inference.upload import LOW_BATTERY_PERCENT, QUIET_MINUTES, BandStatus
from server.storage.patients import Patient
from server.storage.phone_bands import PhoneBand

FULL_SOON = timedelta(hours=6)
LONG_UNCOLLECTED = timedelta(hours=48)


class BandState(NamedTuple):
    name: str
    well: bool
    words: str


def is_stale(patient: Patient) -> bool:
    return _quiet(patient.last_contact)


def band_states(patient: Patient) -> list[BandState]:
    """While the gateway is silent nothing is known, and nothing is called well."""
    return [_state(band, patient) for band in patient.status.bands] if patient.status else []


def phone_band_states(patient: Patient) -> list[BandState]:
    return [phone_band_state(band, patient) for band in patient.phone_bands]


def phone_band_state(band: PhoneBand, patient: Patient) -> BandState:
    name, now, zone = site_label(band.site), datetime.now(UTC), patient.zone
    if band.synced is None:
        return BandState(name, False, "Not collected yet.")
    until = band.collected_until
    words = [f"Collected up to {when(until, zone)}." if until else f"Set up {when(band.synced, zone)}."]
    if band.full_at:
        full = when(band.full_at, zone)
        words.append(
            f"It will be full {full}." if band.full_at > now else f"Probably full since {full}, and not recording."
        )
    if low := band.battery_percent is not None and band.battery_percent <= LOW_BATTERY_PERCENT:
        words.append("Its battery was low.")
    due = now - (until or band.since) > LONG_UNCOLLECTED or bool(band.full_at and band.full_at < now + FULL_SOON)
    return BandState(name, not (low or due), " ".join(words))


def uses_gateway(patient: Patient) -> bool:
    """Not once the phone has taken over all of its sites."""
    by_phone = {band.site for band in patient.phone_bands}
    at_home = {band.site for band in patient.status.bands} if patient.status else set()
    return not patient.phone_sync or not at_home <= by_phone


def troubles(patient: Patient) -> list[str]:
    """For the clinic. A gateway that nobody linked or invited is not missed."""
    found = [f"{state.name}: {state.words}" for state in phone_band_states(patient) if not state.well]
    if patient.phone_sync and not patient.phone_bands:
        found.append("The phone has no bands yet")
    return found + (_gateway_troubles(patient) if patient.expects_gateway and uses_gateway(patient) else [])


def _gateway_troubles(patient: Patient) -> list[str]:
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
