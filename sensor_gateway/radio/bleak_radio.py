"""The real radio, through bleak. docs/gateway.md lists the faults of BlueZ that this works round."""

import asyncio
import logging
import sys
import time
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from bleak import BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError, BleakError, BleakGATTProtocolError

from sensor_gateway.radio.host import Host, PlainHost, RadioError

FIND_S = 30  # Discovery can outlast bleak's default of 10 s.
CONNECT_S = 45
CALL_S = 20
RENEW_SCAN_S = 300  # A scan can die with its adapter, and nothing says so.
REBUFFS = 4  # A weak signal also ends a new link, but seldom so many in a row.
PAIR_FIRST = (0x05, 0x0C, 0x0F)  # ATT's errors for too little authentication, key size and encryption
ALREADY_PAIRED = "org.bluez.Error.AlreadyExists"

T = TypeVar("T")
log = logging.getLogger(__name__)


def system_host() -> Host:
    if sys.platform == "linux":
        from sensor_gateway.radio.bluez import BlueZHost

        return BlueZHost()
    return PlainHost()


@dataclass(frozen=True)
class Heard:
    device: BLEDevice
    name: str
    services: frozenset[str]
    rssi_dbm: int


@asynccontextmanager
async def _limited(seconds: float, doing: str) -> AsyncIterator[None]:
    """Put a time limit on a call, and turn bleak's failures into the seam's."""
    try:
        async with asyncio.timeout(seconds):
            yield
    except TimeoutError:
        raise ConnectionError(f"{doing} timed out") from None
    except BleakBluetoothNotAvailableError as error:  # As text, this and the next are tuples of words and a code.
        raise RadioError(f"Bluetooth is not available: {error.args[0].rstrip('.')}") from None
    except BleakGATTProtocolError as error:
        raise ConnectionError(f"{doing} failed: {error.args[-1]}") from None
    except (BleakError, EOFError) as error:  # EOFError is D-Bus going away.
        raise ConnectionError(f"{doing} failed: {error}") from None


async def _connect_once(client: BleakClient, dropped: asyncio.Event) -> None:
    """bleak redials a band that ends the link, many times a second, while all the others wait their turn."""
    attempt, drop = asyncio.create_task(client.connect()), asyncio.create_task(dropped.wait())
    try:
        await asyncio.wait([attempt, drop], return_when=asyncio.FIRST_COMPLETED)
    finally:
        drop.cancel()
        if attempt.cancel():
            await asyncio.wait([attempt], timeout=CALL_S)  # It hangs up as it unwinds.
    if not attempt.done() or attempt.cancelled():
        raise ConnectionError("the link dropped as soon as it was made")
    attempt.result()


class BleakLink:
    def __init__(self, client: BleakClient) -> None:
        self._client = client
        self.answered = self._paired = False

    @property
    def connected(self) -> bool:
        return self._client.is_connected

    async def mtu(self) -> int:
        # On BlueZ `mtu_size` always says 23, and the true figure can arrive a moment after connecting.
        async with self._calling("reading the MTU"):
            for _ in range(10):
                characteristics = self._client.services.characteristics.values()
                mtu = max((c.max_write_without_response_size for c in characteristics), default=20) + 3
                if mtu > 23:
                    break
                await asyncio.sleep(0.5)
        return mtu

    async def read(self, characteristic: str) -> bytes:
        data = await self._call("reading from the band", lambda: self._client.read_gatt_char(characteristic))
        self.answered = True
        return bytes(data)

    async def write(self, characteristic: str, data: bytes) -> None:
        await self._call("writing to the band", lambda: self._client.write_gatt_char(characteristic, data, True))
        self.answered = True

    async def subscribe(self, characteristic: str, receive: Callable[[Sequence[bytes]], None]) -> None:
        # Keep bleak's default of StartNotify: AcquireNotify drops notifications when the loop stalls.
        await self._call(
            "subscribing", lambda: self._client.start_notify(characteristic, lambda _, data: receive([bytes(data)]))
        )

    def waited_us(self, characteristic: str) -> int:
        return 0

    async def pair(self) -> None:
        self._paired = True
        async with _limited(CONNECT_S, "pairing"):
            try:
                await self._client.pair()
            except NotImplementedError:
                pass  # macOS pairs by itself, at the first encrypted read.
            except BleakDBusError as error:
                if error.dbus_error != ALREADY_PAIRED:  # A Polar asks to pair too, and may be done first.
                    raise

    async def _call(self, doing: str, call: Callable[[], Awaitable[T]]) -> T:
        async with self._calling(doing):
            try:
                return await call()
            except BleakError as error:
                if self._paired or not _demands_pairing(error):
                    raise
        await self.pair()
        return await self._call(doing, call)

    def _calling(self, doing: str) -> AbstractAsyncContextManager[None]:
        if not self.connected:  # bleak would blame service discovery, and a carer reads this.
            raise ConnectionError("the link dropped")
        return _limited(CALL_S, doing)


def _demands_pairing(error: BleakError) -> bool:
    """BlueZ turns the band's code into words."""
    return (isinstance(error, BleakGATTProtocolError) and error.args[0] in PAIR_FIRST) or "Not paired" in str(error)


class BleakRadio:
    """One scanner, which runs only while a band is wanted, and one connection attempt at a time."""

    def __init__(self, host: Host, *, scanner_backend: Any = None, client_backend: Any = None) -> None:
        self._host = host
        self._backends = scanner_backend, client_backend
        self._heard: dict[str, Heard] = {}
        self._rebuffs: Counter[str] = Counter()
        self._scanner: BleakScanner | None = None
        self._started = 0.0
        self._listeners = 0
        self._scanner_lock = asyncio.Lock()
        self._connect_lock = asyncio.Lock()  # BlueZ answers InProgress to a second attempt.

    async def scan(self, seconds: float) -> list[Heard]:
        async with self._listening():
            await self._keep_scanning()
            await asyncio.sleep(seconds)
        return list(self._heard.values())

    @asynccontextmanager
    async def connect(self, address: str, *, pair: bool) -> AsyncIterator[BleakLink]:
        device = await self._find(address.upper())
        dropped = asyncio.Event()
        client = BleakClient(device, lambda _: dropped.set(), timeout=CONNECT_S, backend=self._backends[1])
        link = BleakLink(client)
        try:
            async with self._connect_lock:
                async with _limited(CALL_S, "preparing to pair"):  # Any band may ask, as soon as it is connected.
                    await self._host.prepare_to_pair(address)
                async with _limited(CONNECT_S + 5, "connecting"):
                    await _connect_once(client, dropped)
                if pair:
                    await link.pair()
            yield link
        except OSError:
            if dropped.is_set() and not link.answered:
                await self._rebuffed(device)
            raise
        finally:
            if link.answered:
                del self._rebuffs[device.address]
            # Even on a dead link: otherwise its handlers live on, and each notification comes twice.
            with suppress(Exception):
                async with asyncio.timeout(CALL_S):
                    await client.disconnect()

    async def _rebuffed(self, device: BLEDevice) -> None:
        """A band that has lost its bond fails encryption. BlueZ gives no reason, and keeps its key."""
        self._rebuffs[device.address] += 1
        if self._rebuffs[device.address] >= REBUFFS:
            del self._rebuffs[device.address]
            log.warning("%s ended %d new links in a row, so it will be paired afresh", device.address, REBUFFS)
            async with _limited(CALL_S, "dropping the bond"):
                await self._host.forget(device)

    async def _find(self, address: str) -> BLEDevice:
        # After a crash of the gateway the band is still connected, so it does not advertise.
        async with _limited(CALL_S, "asking for connected bands"):
            if device := await self._host.already_connected(address):
                return device
        # bleak reports any change to a device as an advertisement, even the end of its link.
        self._heard.pop(address, None)
        async with self._listening():
            deadline = time.monotonic() + FIND_S
            while time.monotonic() < deadline:
                await self._keep_scanning()
                if heard := self._heard.pop(address, None):
                    return heard.device
                await asyncio.sleep(0.25)
        raise ConnectionError("out of range, or switched off")

    @asynccontextmanager
    async def _listening(self) -> AsyncIterator[None]:
        self._listeners += 1
        try:
            yield
        finally:
            self._listeners -= 1
            async with self._scanner_lock:
                if not self._listeners:
                    await self._stop_scanner()

    async def _keep_scanning(self) -> None:
        async with self._scanner_lock:
            if time.monotonic() - self._started > RENEW_SCAN_S:
                await self._stop_scanner()
            if self._scanner is None:
                self._heard.clear()
                self._scanner = await self._start_scanner()

    async def _stop_scanner(self) -> None:
        scanner, self._scanner = self._scanner, None
        if scanner:
            with suppress(OSError):
                async with _limited(CALL_S, "ending the scan"):
                    await scanner.stop()

    async def _start_scanner(self) -> BleakScanner:
        try:
            async with _limited(CALL_S, "scanning"):
                scanner = BleakScanner(self._on_advertisement, backend=self._backends[0])
                await scanner.start()
        except RadioError:
            raise
        except OSError as error:
            raise RadioError(f"Bluetooth is not available ({error}); check that it is switched on") from None
        self._started = time.monotonic()
        return scanner

    def _on_advertisement(self, device: BLEDevice, data: AdvertisementData) -> None:
        name = data.local_name or device.name or ""
        services = frozenset(uuid.lower() for uuid in data.service_uuids)
        self._heard[device.address.upper()] = Heard(device, name, services, data.rssi)
