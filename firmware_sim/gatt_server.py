"""Serves a virtual band as a GATT peripheral, through bumble and any Bluetooth controller."""

import asyncio
from contextlib import suppress

from bumble import att, data_types, gatt, hci
from bumble.core import UUID, AdvertisingData, BaseBumbleError
from bumble.device import Connection, Device
from bumble.keys import MemoryKeyStore
from bumble.pairing import PairingConfig
from bumble.transport.common import TransportSink, TransportSource

from firmware_sim.bands.peripheral import Peripheral, service_of
from sensor_gateway.bands.protocols.errors import MalformedFrame

MTU = 247  # The most that fits one radio packet
ADVERTISING_INTERVAL_MS = 250
SEND_INTERVAL_S = 0.2
BURST = 8  # Notifications queued at once, so that a reply never waits behind a whole backlog
HANG_UP_S = 5
BLUETOOTH_BASE = "-0000-1000-8000-00805f9b34fb"


async def _rest() -> None:
    """Wait for the next round, unless the task has been cancelled.

    bumble awaits its controller with `wait_for`, which in Python 3.11 loses a cancellation that comes with the reply.
    """
    task = asyncio.current_task()
    if task and task.cancelling():
        raise asyncio.CancelledError
    await asyncio.sleep(SEND_INTERVAL_S)


class GattServer:
    """One band on one controller. It takes one central at a time, and keeps its bonds in memory."""

    def __init__(self, band: Peripheral, address: str, source: TransportSource, sink: TransportSink) -> None:
        self.band = band
        self.address = address
        band.serial = address.replace(":", "")[-8:]
        self.name = f"{band.name} {band.serial}"
        self.connection: Connection | None = None
        self.connections = 0
        self.bonds = MemoryKeyStore()
        self._arrivals: asyncio.Queue[tuple[Connection, asyncio.Event]] = asyncio.Queue()
        self._characteristics = {uuid: self._characteristic(uuid) for uuid in band.characteristics}

        self._device = Device.with_hci(self.name, hci.Address(address), source, sink)
        self._device.keystore = self.bonds
        # By default bumble would give the controller's address as its identity, and so change address on pairing.
        identity = PairingConfig.AddressType.RANDOM
        self._device.pairing_config_factory = lambda _: PairingConfig(mitm=False, identity_address_type=identity)
        self._device.gatt_server.max_mtu = MTU
        self._device.add_services(self._services())
        self._device.on(Device.EVENT_CONNECTION, self._on_connection)

    async def power_on(self) -> None:
        await self._device.power_on()

    async def serve(self) -> None:
        """Be in range until cancelled. Call it again to come back, with the same bonds."""
        try:
            while True:
                connection, ended = await self._await_central()
                async with asyncio.TaskGroup() as tasks:
                    sending = tasks.create_task(self._send(connection))
                    await ended.wait()
                    sending.cancel()
        finally:
            with suppress(BaseBumbleError, OSError):  # The controller may be what failed.
                async with asyncio.timeout(HANG_UP_S):
                    await self._device.stop_advertising()
                    if self.connection:
                        await self.connection.disconnect()

    async def _await_central(self) -> tuple[Connection, asyncio.Event]:
        while self._arrivals.empty():
            if (on := self.band.is_on()) != self._device.is_advertising:
                await (self._advertise() if on else self._device.stop_advertising())
            await _rest()
        return self._arrivals.get_nowait()

    async def _advertise(self) -> None:
        flags = AdvertisingData.Flags.LE_GENERAL_DISCOVERABLE_MODE | AdvertisingData.Flags.BR_EDR_NOT_SUPPORTED
        service = data_types.IncompleteListOf128BitServiceUUIDs([UUID(self.band.service)])
        await self._device.start_advertising(
            advertising_data=bytes(AdvertisingData([data_types.Flags(flags), service])),
            scan_response_data=bytes(AdvertisingData([data_types.CompleteLocalName(self.name)])),
            advertising_interval_min=ADVERTISING_INTERVAL_MS,
            advertising_interval_max=ADVERTISING_INTERVAL_MS,
        )

    def _on_connection(self, connection: Connection) -> None:
        ended = asyncio.Event()

        def on_pairing(_: object) -> None:
            if not self._bonded(connection):  # bumble stores the keys even of a central that would not bond.
                self.bonds.all_keys.pop(str(connection.peer_address), None)

        def on_disconnection(_: int) -> None:
            self.connection = None
            self.band.disconnected()
            ended.set()

        connection.on(Connection.EVENT_PAIRING, on_pairing)
        connection.on(Connection.EVENT_DISCONNECTION, on_disconnection)
        self.connection = connection
        self.connections += 1
        self.band.connected()
        self._arrivals.put_nowait((connection, ended))

    async def _send(self, connection: Connection) -> None:
        if self.band.asks_to_pair and not self.bonds.all_keys:
            connection.request_pairing()
        while True:
            await _rest()
            if not self.band.is_on():
                return await connection.disconnect()
            # bumble checks no permission before it notifies.
            if not self._trusts(connection):
                continue
            for uuid, values in self.band.notifications().items():
                for count, value in enumerate(values, 1):
                    if "indicate" in self.band.characteristics[uuid]:
                        with suppress(TimeoutError):
                            await self._device.indicate_subscriber(connection, self._characteristics[uuid], value)
                    else:
                        await self._device.notify_subscriber(connection, self._characteristics[uuid], value)
                    if count % BURST == 0:
                        await connection.drain()

    def _trusts(self, connection: Connection) -> bool:
        return not self.band.encrypted or self._bonded(connection)

    def _bonded(self, connection: Connection) -> bool:
        """With no pairing on this link, its key can only have come from a bond."""
        pairing = self._device.smp_manager.sessions.get(connection.handle)
        return connection.is_encrypted and (pairing is None or pairing.bonding)

    def _services(self) -> list[gatt.Service]:
        services: dict[str, list[gatt.Characteristic[bytes]]] = {}
        for uuid, characteristic in self._characteristics.items():
            services.setdefault(service_of(self.band, uuid), []).append(characteristic)
        # A standard service goes on the air in 16 bits.
        short = {uuid: uuid[4:8] if uuid.endswith(BLUETOOTH_BASE) else uuid for uuid in services}
        return [gatt.Service(short[uuid], characteristics) for uuid, characteristics in services.items()]

    def _characteristic(self, uuid: str) -> gatt.Characteristic[bytes]:
        uses = self.band.characteristics[uuid]

        def allow(connection: Connection, use: str, refusal: att.ErrorCode) -> None:
            if not self._trusts(connection):
                raise att.ATT_Error(att.ErrorCode.INSUFFICIENT_ENCRYPTION)
            if use not in uses:
                raise att.ATT_Error(refusal)

        def read(connection: Connection) -> bytes:
            allow(connection, "read", att.ErrorCode.READ_NOT_PERMITTED)
            return self.band.read(uuid)

        def write(connection: Connection, data: bytes) -> None:
            allow(connection, "write", att.ErrorCode.WRITE_NOT_PERMITTED)
            try:
                self.band.write(uuid, bytes(data))
            except MalformedFrame:
                raise att.ATT_Error(att.ErrorCode.VALUE_NOT_ALLOWED) from None

        standard = UUID(uuid) == gatt.GATT_BATTERY_LEVEL_CHARACTERISTIC  # It goes on the air in 16 bits.
        return gatt.Characteristic(
            gatt.GATT_BATTERY_LEVEL_CHARACTERISTIC if standard else uuid,
            gatt.Characteristic.Properties.from_string(",".join(uses).upper()),
            att.Attribute.READABLE | att.Attribute.WRITEABLE,
            att.AttributeValue(read, write),
        )
