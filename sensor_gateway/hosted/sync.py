"""Empties one band through a phone. It may be cut off anywhere: a band frees only what the server has committed."""

import asyncio
import re
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from inference.epoch import Site
from inference.errors import InputError
from inference.hosting import Claim, Collected, Keeper, Socket
from inference.measuring.samples import US
from sensor_gateway.band_session import CALL_LIMIT_S
from sensor_gateway.bands.drivers import DRIVERS
from sensor_gateway.bands.drivers.seam import Driver
from sensor_gateway.bands.protocols import battery, lidband, polar, polar_transfer
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.hosted.band_state import BAND, spool_from, state_of, take_epochs
from sensor_gateway.hosted.relay import RelayLink
from sensor_gateway.intake import Intake, band_record
from sensor_gateway.timing.clock import Clock, PortableClock, Timekeeper

POLL_S = 0.5
WINDOW_FRAMES = 512  # An answer waits behind this many at most: 5 s at 25 kB/s.
NEARLY_EMPTY_BYTES = 1000  # A band that samples all the time is never quite empty.
STALL_S = 60
LONGEST_ROOM = timedelta(days=400)

CHOOSER = {
    "filters": [{"services": [lidband.SERVICE]}, {"namePrefix": DRIVERS["polar-offline"].name_prefix}],
    "optionalServices": [lidband.SERVICE, polar.SERVICE, polar_transfer.SERVICE, battery.SERVICE],
}


class _Opened(BaseModel):
    name: str = Field(max_length=250)
    characteristics: list[str]
    site: Site | None = None  # The patient's answer, for a band that had none


@dataclass(frozen=True)
class PhoneGateway:
    """The gateway that a server hosts for its patients' phones."""

    clock: Clock = field(default_factory=PortableClock)

    @property
    def chooser(self) -> Mapping[str, Any]:
        return CHOOSER

    async def sync(self, socket: Socket, keeper: Keeper) -> None:
        link = RelayLink(socket, self.clock.monotonic_us)
        tasks = asyncio.create_task(self._sync(link, socket, keeper)), asyncio.create_task(link.listen())
        try:
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            next(task for task in tasks if task.done()).result()
        except TimeoutError:
            raise ConnectionError("the band stopped answering") from None
        except MalformedFrame as error:
            raise ConnectionError(str(error)) from None
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _sync(self, link: RelayLink, socket: Socket, keeper: Keeper) -> None:
        async with asyncio.timeout(CALL_LIMIT_S):
            kind, serial, site = await _identify(link)
        claim = keeper.claim(serial, site)
        with closing(spool_from(claim.state)) as spool:
            since_us = round(claim.since.timestamp() * US)
            intake = Intake(BAND, claim.site, spool, Timekeeper(self.clock, spool), claim.classifiers, since_us)
            driver = DRIVERS[kind](link, replace(intake.needs(), window_frames=WINDOW_FRAMES))
            await _empty(driver, intake, socket, keeper, claim)
        with suppress(OSError):  # All is safe already.
            async with asyncio.timeout(5):
                await driver.stop()


async def _identify(link: RelayLink) -> tuple[str, str, Site | None]:
    """A page sees no address, so a band is known by its serial number."""
    try:
        opened = _Opened.model_validate_json(await link.open())
    except ValidationError:
        raise InputError("This page is out of date. Please load it again.") from None
    if lidband.STATUS in opened.characteristics:
        serial = lidband.Status.decode(await link.read(lidband.STATUS)).serial
        if serial:
            return "lidband", serial, opened.site
        raise InputError("This band is too old to use with a phone. Please ask your clinic to update it.")
    named = re.fullmatch(r"Polar Sense (\w{8})", opened.name, re.ASCII)
    if named and {polar.CONTROL, polar_transfer.REQUESTS} <= set(opened.characteristics):
        return "polar-offline", named[1].upper(), opened.site
    raise InputError("This is not a band that a phone can collect from. Please choose another.")


async def _empty(driver: Driver, intake: Intake, socket: Socket, keeper: Keeper, claim: Claim) -> None:
    loop = asyncio.get_running_loop()
    async with asyncio.timeout(CALL_LIMIT_S):
        await driver.start(band_record(intake.spool, BAND).cursor)
    moved_at = loop.time()
    full_at = None
    while True:
        async with asyncio.timeout(CALL_LIMIT_S):
            delivery = await driver.collect()
        intake.store(delivery)
        record = band_record(intake.spool, BAND)
        now_us = intake.timekeeper.now_us()
        if delivery.room_s is not None:
            full_at = _at(now_us) + timedelta(seconds=min(delivery.room_s, LONGEST_ROOM.total_seconds()))
        until = None
        if record.last_sample_us:
            until = _at(record.last_sample_us)
        collected = Collected(until, full_at, record.battery_percent, record.lost_s, record.warning_at(now_us))
        keeper.commit(state_of(intake.spool), take_epochs(intake.spool), collected)
        async with asyncio.timeout(CALL_LIMIT_S):
            await driver.confirm()
        if not delivery.behind and delivery.left_bytes < NEARLY_EMPTY_BYTES:
            return
        if delivery.shows_life or delivery.at_work:
            moved_at = loop.time()
        elif loop.time() - moved_at > STALL_S:
            raise ConnectionError("the band is connected but sends nothing that can be read")
        await socket.send({"say": "progress", "site": claim.site, "left": delivery.left_bytes})
        await asyncio.sleep(POLL_S)


def _at(time_us: int) -> datetime:
    return datetime.fromtimestamp(0, UTC) + timedelta(microseconds=min(time_us, 2**57))
