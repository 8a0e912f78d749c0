"""BleakRadio over bleak's own front end, with back ends that have BlueZ's faults."""

import asyncio
from collections import Counter
from types import SimpleNamespace

import pytest
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import (
    BleakBluetoothNotAvailableError,
    BleakBluetoothNotAvailableReason,
    BleakDBusError,
    BleakError,
    BleakGATTProtocolError,
)

from firmware_sim.virtual_time import VirtualClock
from sensor_gateway.bands.protocols.lidband import DATA, SERVICE
from sensor_gateway.radio import bleak_radio
from sensor_gateway.radio.bleak_radio import REBUFFS, BleakRadio
from sensor_gateway.radio.host import RadioError

BANDS = [f"C0:00:00:00:00:0{number}" for number in range(6)]
BAND = BANDS[0]


class Stack:
    """The host, and what lies behind both back ends."""

    def __init__(self):
        self.clock = VirtualClock(0)
        self.advertising, self.left_connected = set(BANDS), set()
        self.calls, self.clients = [], []
        self.hanging, self.errors = set(), {}
        self.busy, self.most = Counter(), Counter()
        self.refuses_bond = False
        self.radio = BleakRadio(
            self,
            scanner_backend=type("Scanner", (Scanner,), {"stack": self}),
            client_backend=type("Client", (Client,), {"stack": self}),
        )

    async def call(self, name):
        self.calls.append(name)
        await asyncio.sleep(3600 if name in self.hanging else 0.5)
        if name in self.errors:
            raise self.errors[name]

    def count(self, name, step):
        self.busy[name] += step
        self.most[name] = max(self.most[name], self.busy[name])

    async def prepare_to_pair(self, address):
        await self.call("agent")

    async def already_connected(self, address):
        return BLEDevice(address, None, None) if address in self.left_connected else None

    async def forget(self, device):
        await self.call("forget")
        self.refuses_bond = False

    async def use(self, address=BAND, *, pair=True):
        async with self.radio.connect(address, pair=pair) as link:
            await link.read(DATA)
            await link.write(DATA, b"")
            await link.subscribe(DATA, print)

    def run(self, main):
        return self.clock.run(main)


class Scanner:
    def __init__(self, callback, *_, **__):
        self.callback = callback

    async def start(self):
        await self.stack.call("start")
        self.stack.count("scanners", 1)
        self.hearing = asyncio.create_task(self.hear())

    async def hear(self):
        while True:
            await asyncio.sleep(1)
            for address in self.stack.advertising:
                self.announce(address)

    def announce(self, address):
        self.callback(BLEDevice(address, None, None), AdvertisementData("lidband", {}, {}, [SERVICE], None, -50, ()))

    async def stop(self):
        self.hearing.cancel()
        self.stack.count("scanners", -1)
        await self.stack.call("stop")


class Client:
    mtu_size = 23

    def __init__(self, device, *, disconnected_callback, **_):
        assert isinstance(device, BLEDevice)  # Given an address, bleak would start a scanner of its own.
        self.on_drop = disconnected_callback
        self.is_connected = False
        self.stack.clients.append(self)

    async def connect(self, pair):
        self.stack.count("connects", 1)
        try:
            await self.stack.call("connect")
        finally:
            self.stack.count("connects", -1)
        while self.stack.refuses_bond:
            self.drop()
            await self.stack.call("redial")
        self.is_connected, self.services = True, BleakGATTServiceCollection()
        known_us, service = self.stack.clock.true_us() + 1_000_000, BleakGATTService(None, 1, SERVICE)
        self.services.add_service(service)
        self.services.add_characteristic(
            BleakGATTCharacteristic(
                None, 2, DATA, [], lambda: 244 if self.stack.clock.true_us() > known_us else 20, service
            )
        )

    def drop(self):
        self.is_connected = False
        self.on_drop()

    async def disconnect(self):
        await self.stack.call("disconnect")

    async def pair(self):
        await self.stack.call("pair")
        self.stack.errors.pop("write", None)

    async def read_gatt_char(self, *_, **__):
        await self.stack.call("read")
        return bytearray()

    async def write_gatt_char(self, *_):
        await self.stack.call("write")

    async def start_notify(self, *_, bluez, **__):
        assert bluez.get("use_start_notify", True)
        await self.stack.call("subscribe")


@pytest.fixture
def stack(monkeypatch):
    stack = Stack()
    monkeypatch.setattr(bleak_radio, "time", SimpleNamespace(monotonic=lambda: stack.clock.true_us() / 1e6))
    return stack


def test_six_bands_share_one_scanner_and_connect_one_at_a_time(stack):
    async def main():
        await asyncio.gather(*map(stack.use, BANDS))

    stack.run(main())
    assert stack.calls.count("start") == 1
    assert stack.calls.count("subscribe") == 6
    assert stack.most == {"scanners": 1, "connects": 1}
    assert stack.busy["scanners"] == 0


def test_a_scan_lists_each_band_once(stack):
    assert sorted(heard.device.address for heard in stack.run(stack.radio.scan(5))) == BANDS


def test_a_band_that_has_just_paired_by_itself_is_used(stack):
    stack.errors = {"pair": BleakDBusError("org.bluez.Error.AlreadyExists", ["Already Paired"])}
    stack.run(stack.use())
    assert stack.calls[-5:] == ["pair", "read", "write", "subscribe", "disconnect"]


def test_any_other_refusal_to_pair_is_a_failure(stack):
    stack.errors = {"pair": BleakDBusError("org.bluez.Error.AuthenticationFailed", [])}
    with pytest.raises(ConnectionError, match="pairing failed"):
        stack.run(stack.use())


def test_a_dead_client_is_still_disconnected(stack):
    async def main():
        async with stack.radio.connect(BAND, pair=False) as link:
            stack.clients[0].drop()
            with pytest.raises(ConnectionError, match="the link dropped"):
                await link.read(DATA)

    stack.run(main())
    assert stack.calls[-1] == "disconnect"


@pytest.mark.parametrize("call", ["start", "connect", "agent", "pair", "read", "write", "subscribe"])
def test_a_call_that_hangs_times_out(stack, call):
    stack.hanging = {call}
    with pytest.raises(ConnectionError, match="timed out"):
        stack.run(stack.use())
    assert stack.clock.true_us() < 60e6
    assert stack.calls.count("disconnect") == len(stack.clients)


@pytest.mark.parametrize("call", ["stop", "disconnect"])
def test_tidying_up_cannot_hang(stack, call):
    stack.hanging = {call}
    stack.run(stack.use())
    assert stack.clock.true_us() < 60e6


@pytest.mark.parametrize("error", [BleakError("no"), BleakGATTProtocolError(14), EOFError()])
@pytest.mark.parametrize("call", ["connect", "pair", "read"])
def test_a_failure_is_an_os_error_and_frees_the_radio(stack, call, error):
    async def main():
        stack.errors = {call: error}
        with pytest.raises(ConnectionError, match=r"failed: [^(]*$"):
            await stack.use()
        assert stack.calls[-1] == "disconnect"
        stack.errors = {}
        await stack.use()

    stack.run(main())


def test_an_adapter_that_is_off_is_told_in_words(stack):
    stack.errors = {
        "start": BleakBluetoothNotAvailableError("It is off.", BleakBluetoothNotAvailableReason.POWERED_OFF)
    }
    with pytest.raises(RadioError, match=r"^Bluetooth is not available: It is off$"):
        stack.run(stack.radio.scan(1))


def test_a_band_left_connected_needs_no_scan(stack):
    stack.left_connected = {BAND}
    stack.run(stack.use(BAND.lower()))
    assert stack.calls == ["agent", "connect", "pair", "read", "write", "subscribe", "disconnect"]


def test_an_absent_band_holds_up_no_other(stack):
    async def main():
        absent = asyncio.create_task(stack.use("C0:00:00:00:00:99"))
        await stack.use()
        assert not absent.done()
        with pytest.raises(ConnectionError, match="out of range"):
            await absent

    stack.run(main())
    assert stack.busy["scanners"] == 0


def test_a_band_that_was_heard_and_has_gone_is_not_dialled(stack):
    async def main():
        scanning = asyncio.create_task(stack.radio.scan(60))
        await asyncio.sleep(5)
        stack.advertising.clear()
        with pytest.raises(ConnectionError, match="out of range"):
            await stack.use()
        await scanning

    stack.run(main())
    assert "connect" not in stack.calls


def test_an_endless_scan_is_renewed(stack):
    async def seek(delay_s):
        await asyncio.sleep(delay_s)
        while stack.clock.true_us() < 1.5e6 * bleak_radio.RENEW_SCAN_S:
            with pytest.raises(ConnectionError):
                await stack.use()

    async def main():
        await asyncio.gather(seek(0), seek(10))

    stack.advertising.clear()
    stack.run(main())
    assert stack.calls == ["start", "stop", "start", "stop"]


def test_the_mtu_is_the_true_one_even_if_it_comes_late(stack):
    async def main():
        async with stack.radio.connect(BAND, pair=False) as link:
            return await link.mtu()

    assert stack.run(main()) == 247


async def fail(stack, times, **options):
    for _ in range(times):
        with pytest.raises(ConnectionError):
            await stack.use(**options)


def test_a_bond_that_the_band_has_lost_is_dropped(stack):
    async def main():
        stack.refuses_bond = True
        await fail(stack, REBUFFS)
        await stack.use()

    stack.run(main())
    assert stack.calls.count("forget") == 1
    assert stack.clock.true_us() < 30e6  # No attempt ran on to its time limit.


def test_a_bond_is_kept_through_other_failures(stack):
    async def main():
        for _ in range(2):
            stack.refuses_bond = True
            await fail(stack, REBUFFS - 1)
            stack.refuses_bond = False
            await stack.use()
        stack.hanging = {"connect"}
        await fail(stack, REBUFFS)

    stack.run(main())
    assert "forget" not in stack.calls


@pytest.mark.parametrize("error", [BleakGATTProtocolError(5), BleakGATTProtocolError(15), BleakError("Not paired")])
def test_a_band_that_demands_pairing_gets_it(stack, error):
    stack.errors = {"write": error}
    stack.run(stack.use(pair=False))
    assert stack.calls[-6:] == ["read", "write", "pair", "write", "subscribe", "disconnect"]


def test_a_band_that_is_never_satisfied_is_paired_once(stack):
    stack.errors = {"read": BleakGATTProtocolError(5)}
    stack.run(fail(stack, 1, pair=False))
    assert stack.calls.count("pair") == 1


def test_macos_needs_no_pairing_from_us(stack):
    stack.errors = {"pair": NotImplementedError()}
    stack.run(stack.use())
    assert "subscribe" in stack.calls
