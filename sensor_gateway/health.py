"""What is well with a gateway and what to do, in a carer's words."""

import shutil
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from inference.epoch import EPOCH_S
from inference.measuring.samples import US
from inference.reporting.wording import duration, site_label
from inference.upload import LOW_BATTERY_PERCENT, QUIET_MINUTES, GatewayStatus
from sensor_gateway.bands.drivers import DRIVERS
from sensor_gateway.intake import BandRecord, band_record
from sensor_gateway.service import AlreadyRunning, sole_gateway
from sensor_gateway.settings import Band, Settings
from sensor_gateway.spool.database import Spool

LOW_DISK_BYTES = 50 * 2**20  # About three days of six bands' epochs


class Finding(NamedTuple):
    """One line of `gateway status`."""

    well: bool
    words: str


def check_health(folder: Path) -> list[Finding]:
    settings = Settings.load(folder)
    findings = []
    free = shutil.disk_usage(folder).free
    if free < LOW_DISK_BYTES:
        findings.append(Finding(False, f"The disk is full: {free // 2**20} MB is left. Free some space on it."))
    running = _is_running(folder)
    if running:
        findings.append(Finding(True, "The gateway is running."))
    else:
        findings.append(Finding(False, "The gateway is not running. Start it: lidwatch gateway run"))
    if not settings.bands:
        findings.append(Finding(False, "There are no bands. Add them: lidwatch gateway enrol"))
    with closing(Spool(settings.spool_path(folder))) as spool:
        health = {}
        if running:
            health = spool.note("health")
        troubles = {}
        if health:
            status = GatewayStatus.model_validate(health["status"])
            troubles = {band.site: band.trouble for band in status.bands}
            if status.trouble:
                findings.append(Finding(False, _sentence(status.trouble)))
        now_us = health.get("now_us") or time.time_ns() // 1000
        for band in settings.bands:
            findings.append(_band(band, band_record(spool, band.address), troubles.get(band.site), now_us))
        findings += _uploads(spool, health, now_us)
    return findings


def _is_running(folder: Path) -> bool:
    try:
        with sole_gateway(folder, wait_s=0):
            return False
    except AlreadyRunning:
        return True


def _band(band: Band, record: BandRecord, trouble: str | None, now_us: int) -> Finding:
    well, words = _contact(band, record, trouble, now_us)
    warning = record.warning_at(now_us)
    if warning:
        well = False
        words += f" {warning}"
    if record.lost_s >= EPOCH_S:
        words += f" {duration(record.lost_s / 60)} could not be recorded in all."
    return Finding(well, f"{site_label(band.site)} band: {words}")


def _contact(band: Band, record: BandRecord, trouble: str | None, now_us: int) -> Finding:
    advice = f". {DRIVERS[band.kind].how_to_wake}"
    if trouble:
        advice = f" ({trouble}){advice}"
    if record.last_contact_us is None:
        return Finding(False, f"not heard from yet{advice}")
    minutes = _minutes_since(record.last_contact_us, now_us)
    if minutes > QUIET_MINUTES or trouble:
        return Finding(False, f"last heard {duration(minutes)} ago{advice}")
    if record.battery_percent is None:
        return Finding(True, "in touch.")
    if record.battery_percent <= LOW_BATTERY_PERCENT:
        return Finding(False, f"in touch, battery {record.battery_percent}%. Charge it.")
    return Finding(True, f"in touch, battery {record.battery_percent}%.")


def _minutes_since(time_us: int, now_us: int) -> float:
    return max(now_us - time_us, 0) / US / 60


def _uploads(spool: Spool, health: dict[str, Any], now_us: int) -> Iterator[Finding]:
    waiting, refused = spool.counts()
    kept = f"{waiting:,} measurements of {EPOCH_S} s are kept here to be sent."
    trouble = health.get("uplink_trouble")
    contact_us = health.get("uplink_contact_us")
    if trouble:
        yield Finding(False, f"Nothing is reaching the clinic. {_sentence(trouble)} {kept}")
    elif contact_us:
        yield Finding(True, f"The clinic's server answered {duration(_minutes_since(contact_us, now_us))} ago.")
    elif waiting:
        yield Finding(True, kept)
    if refused:
        yield Finding(
            False,
            f"The server refused {refused:,} measurements ({spool.last_refusal()}). They are set aside, not deleted. "
            "Tell the clinic; once it is put right, run lidwatch gateway run --retry-refused",
        )


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
