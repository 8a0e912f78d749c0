"""Keeps one band connected, whatever goes wrong with it."""

import asyncio
import logging
from contextlib import suppress
from dataclasses import dataclass

from inference.errors import LidwatchError
from sensor_gateway.backoff import Backoff
from sensor_gateway.bands.drivers.seam import Driver
from sensor_gateway.intake import Intake, band_record
from sensor_gateway.radio.link import Link, Radio
from sensor_gateway.spool.database import SpoolError

CALL_LIMIT_S = 60  # BlueZ calls can hang for ever.
SILENCE_LIMIT_S = 30  # A link can stay "connected" and say nothing (bleak-retry-connector 230).
CATCH_UP_POLL_S = 1.0

log = logging.getLogger(__name__)


@dataclass
class BandSession:
    """Connects to a band again and again, and hands what it sends to its intake."""

    driver: type[Driver]
    radio: Radio
    intake: Intake
    poll_s: float
    trouble: str | None = None
    disk_trouble: str | None = None

    async def run(self) -> None:
        backoff = Backoff(first_s=2, longest_s=max(30, self.poll_s))
        while True:
            try:
                async with self.radio.connect(self.intake.address, pair=self.driver.needs_pairing) as link:
                    await self._stream(link, backoff)
            except SpoolError as error:
                self._disk_failed(error)
            except (OSError, LidwatchError) as error:
                self._report(str(error) or "the band stopped answering")
            except Exception:
                self._unexpected()
            await self._catch_up()
            await asyncio.sleep(backoff.next_s())

    async def _stream(self, link: Link, backoff: Backoff) -> None:
        loop = asyncio.get_running_loop()
        needs = self.intake.needs()
        driver = self.driver(link, needs)
        try:
            async with asyncio.timeout(CALL_LIMIT_S):
                mtu = await link.mtu()
                if mtu < driver.min_mtu:
                    raise LidwatchError(
                        f"the Bluetooth link carries {mtu} bytes and the band needs {driver.min_mtu}; "
                        "use an adapter for Bluetooth 4.2 or later, and on Linux BlueZ 5.62 or later"
                    )
                await driver.start(band_record(self.intake.spool, self.intake.address).cursor)
            heard_at = loop.time()
            wait_s = CATCH_UP_POLL_S
            while needs == self.intake.needs():
                for _ in range(10):  # A band that only streams is losing samples while a dead link goes unseen.
                    if link.connected:
                        await asyncio.sleep(wait_s / 10)
                async with asyncio.timeout(CALL_LIMIT_S):
                    delivery = await driver.collect()
                self.intake.store(delivery)
                self.disk_trouble = None
                if not link.connected:
                    raise ConnectionError("the link dropped")
                async with asyncio.timeout(CALL_LIMIT_S):
                    await driver.confirm()
                if delivery.shows_life:
                    heard_at = loop.time()
                    backoff.reset()
                    self._report(None)
                elif delivery.at_work:
                    heard_at = loop.time()
                elif loop.time() - heard_at > max(SILENCE_LIMIT_S, self.poll_s):
                    raise ConnectionError("the band is connected but sends no samples")
                wait_s = self.poll_s
                if delivery.behind:
                    wait_s = CATCH_UP_POLL_S
        finally:
            if link.connected:
                with suppress(OSError, LidwatchError):
                    async with asyncio.timeout(5):
                        await driver.stop()

    async def _catch_up(self) -> None:
        try:
            while self.intake.catch_up():
                await asyncio.sleep(0.01)
        except SpoolError as error:
            self._disk_failed(error)
        except Exception:
            self._unexpected()

    def _unexpected(self) -> None:
        """Nobody is there to restart a gateway, and the other bands must go on."""
        log.exception("%s: unexpected failure", self.intake.site)
        self.trouble = "an unexpected failure; send the gateway's log to whoever maintains it"

    def _disk_failed(self, error: SpoolError) -> None:
        if self.disk_trouble != str(error):
            log.error("%s", error)
        self.disk_trouble = str(error)

    def _report(self, trouble: str | None) -> None:
        if trouble != self.trouble:
            log.info("%s: %s", self.intake.site, trouble or "receiving")
        self.trouble = trouble
