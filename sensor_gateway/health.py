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
    well: bool
    words: str


def check_health(folder: Path) -> list[Finding]:
    settings = Settings.load(folder)
    findings = []
    if (free := shutil.disk_usage(folder).free) < LOW_DISK_BYTES:
        findings.append(Finding(False, f"The disk is full: {free // 2**20} MB is left. Free some space on it."))
    try:
        with sole_gateway(folder, wait_s=0):
            running = False
    except AlreadyRunning:
        running = True
    words = "The gateway is running." if running else "The gateway is not running. Start it: lidwatch gateway run"
    findings.append(Finding(running, words))
    if not settings.bands:
        findings.append(Finding(False, "There are no bands. Add them: lidwatch gateway enrol"))
    with closing(Spool(settings.spool_path(folder))) as spool:
        health = spool.note("health") if running else {}
        status = GatewayStatus.model_validate(health["status"]) if health else None
        if status and status.trouble:
            findings.append(Finding(False, _sentence(status.trouble)))
        troubles = {band.site: band.trouble for band in status.bands} if status else {}
        now_us = health.get("now_us") or time.time_ns() // 1000
        for band in settings.bands:
            findings.append(_band(band, band_record(spool, band.address), troubles.get(band.site), now_us))
        findings += _uploads(spool, health, now_us)
    return findings


def _band(band: Band, record: BandRecord, trouble: str | None, now_us: int) -> Finding:
    name = f"{site_label(band.site)} band"
    advice = f"{f' ({trouble})' if trouble else ''}. {DRIVERS[band.kind].how_to_wake}"
    lost = f" {duration(record.lost_s / 60)} could not be recorded in all." if record.lost_s >= 30 else ""
    if record.last_contact_us is None:
        return Finding(False, f"{name}: not heard from yet{advice}")
    if (minutes := (now_us - record.last_contact_us) / US / 60) > QUIET_MINUTES or trouble:
        return Finding(False, f"{name}: last heard {duration(max(minutes, 0))} ago{advice}{lost}")
    if record.battery_percent is None:
        return Finding(True, f"{name}: in touch.{lost}")
    low = record.battery_percent <= LOW_BATTERY_PERCENT
    return Finding(not low, f"{name}: in touch, battery {record.battery_percent}%.{' Charge it.' if low else ''}{lost}")


def _uploads(spool: Spool, health: dict[str, Any], now_us: int) -> Iterator[Finding]:
    waiting, refused = spool.counts()
    kept = f"{waiting:,} measurements of {EPOCH_S} s are kept here to be sent."
    if trouble := health.get("uplink_trouble"):
        yield Finding(False, f"Nothing is reaching the clinic. {_sentence(trouble)} {kept}")
    elif contact_us := health.get("uplink_contact_us"):
        yield Finding(True, f"The clinic's server answered {duration(max(now_us - contact_us, 0) / US / 60)} ago.")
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
