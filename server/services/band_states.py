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
    """How one band is, for the patient and the clinic alike."""

    name: str
    well: bool
    words: str


def is_stale(patient: Patient) -> bool:
    return _quiet(patient.last_contact)


def band_states(patient: Patient) -> list[BandState]:
    """While the gateway is silent nothing is known, and nothing is called well."""
    if patient.status is None:
        return []
    return [_state(band, patient) for band in patient.status.bands]


def phone_band_states(patient: Patient) -> list[BandState]:
    return [phone_band_state(band, patient) for band in patient.phone_bands]


def phone_band_state(band: PhoneBand, patient: Patient) -> BandState:
    name = site_label(band.site)
    if band.synced is None:
        return BandState(name, False, "Not collected yet.")
    now = datetime.now(UTC)
    if band.collected_until:
        words = [f"Collected up to {when(band.collected_until, patient.zone)}."]
    else:
        words = [f"Set up {when(band.synced, patient.zone)}."]
    well = now - (band.collected_until or band.since) <= LONG_UNCOLLECTED
    if band.full_at:
        words.append(_when_full(band.full_at, now, patient))
        if band.full_at < now + FULL_SOON:
            well = False
    if _is_low(band.battery_percent):
        words.append("Its battery was low.")
        well = False
    if band.warning:
        words.insert(0, band.warning)
        well = False
    return BandState(name, well, " ".join(words))


def _when_full(full_at: datetime, now: datetime, patient: Patient) -> str:
    if full_at > now:
        return f"It will be full {when(full_at, patient.zone)}."
    return f"Probably full since {when(full_at, patient.zone)}, and not recording."


def uses_gateway(patient: Patient) -> bool:
    """Whether a home gateway matters to this patient. It does not once the phone has taken over all of its sites."""
    if not patient.phone_sync:
        return True
    if patient.status is None:
        return False
    by_phone = {band.site for band in patient.phone_bands}
    return any(band.site not in by_phone for band in patient.status.bands)


def troubles(patient: Patient) -> list[str]:
    """For the clinic. A gateway that nobody linked or invited is not missed."""
    found = [f"{state.name}: {state.words}" for state in phone_band_states(patient) if not state.well]
    if patient.phone_sync and not patient.phone_bands:
        found.append("The phone has no bands yet")
    if patient.expects_gateway and uses_gateway(patient):
        found += _gateway_troubles(patient)
    return found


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
    if not patient.status.bands:
        found.append("The gateway has no bands")
    return found


def _state(band: BandStatus, patient: Patient) -> BandState:
    name = site_label(band.site)
    if is_stale(patient):
        return BandState(name, False, "Not known just now.")
    faults = []
    if _quiet(band.last_contact):
        heard = "Not heard yet."
        if band.last_contact:
            heard = f"Last heard {when(band.last_contact, patient.zone)}."
        faults.append(f"{heard} It may be flat or out of range.")
    elif _is_low(band.battery_percent):
        faults.append("The battery is low. It needs charging.")
    if band.warning:
        faults.append(band.warning)
    if faults:
        return BandState(name, False, " ".join(faults))
    return BandState(name, True, "Working.")


def _is_low(battery_percent: int | None) -> bool:
    return battery_percent is not None and battery_percent <= LOW_BATTERY_PERCENT


def _quiet(last_contact: datetime | None) -> bool:
    return last_contact is None or datetime.now(UTC) - last_contact > timedelta(minutes=QUIET_MINUTES)
