"""An in-process radio. The bytes are the real ones; it hands over many notifications at once."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager

from firmware_sim.bands.peripheral import Peripheral

Tamper = Callable[[list[bytes]], list[bytes]]


class LocalLink:
    def __init__(self, band: Peripheral) -> None:
        band.connected()
        self._band = band
        self._receivers: dict[str, Callable[[Sequence[bytes]], None]] = {}
        self.connected = True
        self.tampers: list[Tamper] = []  # Each spoils one handful of notifications.
        self.drop_at_next_write = False

    async def mtu(self) -> int:
        return 247

    async def read(self, characteristic: str) -> bytes:
        self._check()
        self.pump()
        return self._band.read(characteristic)

    async def write(self, characteristic: str, data: bytes) -> None:
        if self.drop_at_next_write:
            self.drop()
        self._check()
        self._band.write(characteristic, data)
        self.pump()

    async def subscribe(self, characteristic: str, receive: Callable[[Sequence[bytes]], None]) -> None:
        self._check()
        self._receivers[characteristic] = receive

    def waited_us(self, characteristic: str) -> int:
        return 0

    def pump(self) -> None:
        if not self._band.is_on():
            self.drop()
        if not self.connected:
            return
        for characteristic, notifications in self._band.notifications().items():
            if self.tampers and len(notifications) > 2:
                notifications = self.tampers.pop()(notifications)
            if notifications and characteristic in self._receivers:
                self._receivers[characteristic](notifications)

    def drop(self) -> None:
        if self.connected:
            self.connected = False
            self._band.disconnected()

    def _check(self) -> None:
        if not self.connected:
            raise ConnectionError("the link dropped")


class LocalRadio:
    def __init__(self, bands: Mapping[str, Peripheral], *, interval_s: float) -> None:
        self._bands = bands
        self._interval_s = interval_s
        self.links: dict[str, LocalLink] = {}
        self.away: set[str] = set()

    def go_away(self, address: str) -> None:
        self.away.add(address)
        if address in self.links:
            self.links[address].drop()

    @asynccontextmanager
    async def connect(self, address: str, *, pair: bool) -> AsyncIterator[LocalLink]:
        if address in self.away or address not in self._bands or not self._bands[address].is_on():
            raise ConnectionError("out of range, or switched off")
        link = self.links[address] = LocalLink(self._bands[address])
        pumping = asyncio.create_task(self._pump(link))
        try:
            yield link
        finally:
            pumping.cancel()
            link.drop()

    async def _pump(self, link: LocalLink) -> None:
        while True:
            await asyncio.sleep(self._interval_s)
            link.pump()
