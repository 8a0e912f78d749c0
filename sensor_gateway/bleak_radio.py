"""The real radio, through bleak. docs/gateway.md lists the faults of BlueZ that this works round."""

import asyncio
import sys
import time
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol

from bleak import BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakError

FIND_S = 30  # Discovery can outlast bleak's default of 10 s (bleak 1841).
CONNECT_S = 45
CALL_S = 20
FRESH_S = 10  # BlueZ forgets a device that it has not heard for a while (bleak 713).


class RadioError(ConnectionError):
    """Bluetooth itself is off, missing or not allowed."""


class Host(Protocol):
    """What a platform's Bluetooth stack needs beyond bleak."""

    async def prepare_to_pair(self) -> None: ...

    async def already_connected(self, address: str) -> BLEDevice | None: ...

    def close(self) -> None: ...


class PlainHost:
    """Android, macOS and Windows pair and tidy up by themselves."""

    async def prepare_to_pair(self) -> None:
        return None

    async def already_connected(self, address: str) -> BLEDevice | None:
        return None

    def close(self) -> None:
        return None


def system_host() -> Host:
    if sys.platform == "linux":
        from sensor_gateway.linux.bluez import BlueZHost

        return BlueZHost()
    return PlainHost()


@dataclass(frozen=True)
class Heard:
    device: BLEDevice
    name: str
    services: frozenset[str]
    rssi_dbm: int
    at: float


@asynccontextmanager
async def _limited(seconds: float, doing: str) -> AsyncIterator[None]:
    """Put a time limit on a call, and turn bleak's failures into the seam's."""
    try:
        async with asyncio.timeout(seconds):
            yield
    except TimeoutError:
        raise ConnectionError(f"{doing} timed out") from None
    except (BleakError, EOFError) as error:  # EOFError is D-Bus going away.
        raise ConnectionError(f"{doing} failed: {error}") from None


class BleakLink:
    def __init__(self, client: BleakClient) -> None:
        self._client = client

    @property
    def connected(self) -> bool:
        return self._client.is_connected

    async def mtu(self) -> int:
        # On BlueZ `mtu_size` always says 23, and the true figure can arrive a moment after connecting.
        async with _limited(CALL_S, "reading the MTU"):
            for _ in range(10):
                characteristics = self._client.services.characteristics.values()
                mtu = max((c.max_write_without_response_size for c in characteristics), default=20) + 3
                if mtu > 23:
                    break
                await asyncio.sleep(0.5)
        return mtu

    async def read(self, characteristic: str) -> bytes:
        async with _limited(CALL_S, "reading from the band"):
            return bytes(await self._client.read_gatt_char(characteristic))

    async def write(self, characteristic: str, data: bytes) -> None:
        async with _limited(CALL_S, "writing to the band"):
            await self._client.write_gatt_char(characteristic, data, response=True)

    async def subscribe(self, characteristic: str, receive: Callable[[Sequence[bytes]], None]) -> None:
        # Keep bleak's default of StartNotify: AcquireNotify drops notifications when the loop stalls.
        async with _limited(CALL_S, "subscribing"):
            await self._client.start_notify(characteristic, lambda _, data: receive([bytes(data)]))


class BleakRadio:
    """One scanner, which runs only while a band is wanted, and one connection attempt at a time."""

    def __init__(self, host: Host, *, scanner_backend: Any = None, client_backend: Any = None) -> None:
        self._host = host
        self._backends = scanner_backend, client_backend
        self._heard: dict[str, Heard] = {}
        self._scanner: BleakScanner | None = None
        self._started = 0.0
        self._listeners = 0
        self._scanner_lock = asyncio.Lock()
        self._connect_lock = asyncio.Lock()  # BlueZ answers InProgress to a second attempt.

    async def scan(self, seconds: float) -> list[Heard]:
        async with self._listening():
            await asyncio.sleep(seconds)
        return list(self._heard.values())

    @asynccontextmanager
    async def connect(self, address: str, *, pair: bool) -> AsyncIterator[BleakLink]:
        device = await self._find(address.upper())
        client = BleakClient(device, timeout=CONNECT_S, backend=self._backends[1])
        try:
            async with self._connect_lock:
                async with _limited(CONNECT_S + 5, "connecting"):
                    await client.connect()
                if pair:
                    async with _limited(CONNECT_S, "pairing"):
                        await self._host.prepare_to_pair()
                        await client.pair()
            yield BleakLink(client)
        finally:
            # Even on a dead link: otherwise its handlers live on, and each notification comes twice.
            with suppress(Exception):
                async with asyncio.timeout(CALL_S):
                    await client.disconnect()

    async def _find(self, address: str) -> BLEDevice:
        # After a crash of the gateway the band is still connected, so it does not advertise.
        async with _limited(CALL_S, "asking for connected bands"):
            if device := await self._host.already_connected(address):
                return device
        async with self._listening():
            for _ in range(FIND_S * 4):
                if (heard := self._heard.pop(address, None)) and time.monotonic() - heard.at < FRESH_S:
                    return heard.device
                await asyncio.sleep(0.25)
        raise ConnectionError("out of range, or switched off")

    @asynccontextmanager
    async def _listening(self) -> AsyncIterator[None]:
        self._listeners += 1
        try:
            async with self._scanner_lock:
                if self._scanner is None:
                    self._heard.clear()
                    self._scanner = await self._start_scanner()
            yield
        finally:
            self._listeners -= 1
            async with self._scanner_lock:
                # Also renew a long scan: it may have died with the adapter, and nothing would say so.
                if self._scanner and (not self._listeners or time.monotonic() - self._started > 10 * FIND_S):
                    scanner, self._scanner = self._scanner, None
                    with suppress(ConnectionError):
                        async with _limited(CALL_S, "ending the scan"):
                            await scanner.stop()

    async def _start_scanner(self) -> BleakScanner:
        try:
            async with _limited(CALL_S, "scanning"):
                scanner = BleakScanner(self._on_advertisement, backend=self._backends[0])
                await scanner.start()
        except OSError as error:
            raise RadioError(f"Bluetooth is not available ({error}); check that it is switched on") from None
        self._started = time.monotonic()
        return scanner

    def _on_advertisement(self, device: BLEDevice, data: AdvertisementData) -> None:
        name = data.local_name or device.name or ""
        services = frozenset(uuid.lower() for uuid in data.service_uuids)
        self._heard[device.address.upper()] = Heard(device, name, services, data.rssi, time.monotonic())
