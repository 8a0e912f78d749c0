"""As much of BlueZ as Chromium's Web Bluetooth calls, in front of virtual bands, on a bus of its own.

It enforces neither encryption nor an MTU. The guest's real BlueZ does both.
"""

import asyncio
import random
import subprocess
from collections import deque
from contextlib import contextmanager

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from firmware_sim.bands.peripheral import service_of
from firmware_sim.local_radio import LocalLink

ADAPTER = "/org/bluez/hci0"
DEVICE, CHARACTERISTIC = "org.bluez.Device1", "org.bluez.GattCharacteristic1"
MANAGER, PROPERTIES = "org.freedesktop.DBus.ObjectManager", "org.freedesktop.DBus.Properties"
TICK_S, NOTIFICATIONS_A_TICK = 0.02, 6  # Up to 73 kB/s
BUS_CONFIG = """<busconfig><listen>unix:path={socket}</listen><auth>EXTERNAL</auth>
<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>"""


@contextmanager
def own_bus(folder):
    (config := folder / "bus.conf").write_text(BUS_CONFIG.format(socket=folder / "bus"))
    command = ["dbus-daemon", f"--config-file={config}", "--nofork", "--print-address"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as daemon:
        try:
            yield daemon.stdout.readline().strip()
        finally:
            daemon.terminate()


def variants(**values):
    def signature(value):
        if isinstance(value, str):
            return "o" if value.startswith("/") else "s"
        return {bool: "b", int: "n", bytes: "ay", list: "as"}[type(value)]

    return {name: Variant(signature(value), value) for name, value in values.items()}


class StandIn:
    def __init__(self, bands):
        adapter = variants(Address="00:11:22:33:44:55", Name="phone", Alias="phone", Powered=True, Discovering=False)
        self._objects = {"/org/bluez": {"org.bluez.AgentManager1": {}}, ADAPTER: {"org.bluez.Adapter1": adapter}}
        self._bands, self._links, self._waiting = {}, {}, deque()
        for number, band in enumerate(bands):
            address, name = f"C0:00:00:00:00:{number:02X}", f"{band.name} {band.serial}"
            path = f"{ADAPTER}/dev_{address.replace(':', '_')}"
            about = variants(Address=address, AddressType="random", Name=name, Alias=name, Adapter=ADAPTER)
            state = variants(UUIDs=[band.service], Paired=True, Connected=False, ServicesResolved=False, RSSI=-50)
            self._bands[path], self._objects[path] = band, {DEVICE: about | state}

    async def start(self, address):
        self._bus = await MessageBus(bus_address=address).connect()
        self._bus.add_message_handler(self._handle)
        await self._bus.request_name("org.bluez")
        self._ticking = asyncio.create_task(self._tick())

    async def switch(self, *, on):
        self._change(ADAPTER, Powered=on)

    async def drop_links(self):
        for device in list(self._links):
            self._disconnect(device)

    async def _tick(self):
        for tick in range(10**9):
            await asyncio.sleep(TICK_S)
            if tick % 10 == 0:
                for link in self._links.values():
                    link.pump()
                if self._objects[ADAPTER]["org.bluez.Adapter1"]["Discovering"].value:
                    for device in self._bands:
                        self._change(device, RSSI=random.randint(-60, -40))
            for _ in range(min(NOTIFICATIONS_A_TICK, len(self._waiting))):
                path, value = self._waiting.popleft()
                self._change(path, Value=value)

    def _handle(self, call):
        if call.message_type != MessageType.METHOD_CALL:
            return None
        if call.member == "GetManagedObjects":
            return Message.new_method_return(call, "a{oa{sa{sv}}}", [self._objects])
        if call.path not in self._objects:
            return Message.new_error(call, "org.bluez.Error.NotConnected", "Not connected")
        if call.member == "GetAll":
            return Message.new_method_return(call, "a{sv}", [self._objects[call.path].get(call.body[0], {})])
        if call.interface == CHARACTERISTIC:
            self._answering = asyncio.create_task(self._gatt(call))
            return True
        if call.member in ("StartDiscovery", "StopDiscovery"):
            self._change(ADAPTER, Discovering=call.member == "StartDiscovery")
        elif call.member == "Connect" and call.path not in self._links:
            self._connect(call.path)
        elif call.member == "Disconnect" and call.path in self._links:
            self._disconnect(call.path)
        return Message.new_method_return(call)

    async def _gatt(self, call):
        if not (link := self._links.get(call.path.partition("/service")[0])):
            return self._bus.send(Message.new_error(call, "org.bluez.Error.Failed", "Not connected"))
        uuid, answer = self._objects[call.path][CHARACTERISTIC]["UUID"].value, ()
        if call.member == "ReadValue":
            answer = "ay", [await link.read(uuid)]
        elif call.member == "WriteValue":
            await link.write(uuid, bytes(call.body[0]))
        elif call.member == "StartNotify":
            await link.subscribe(uuid, lambda values: self._waiting.extend((call.path, value) for value in values))
            self._change(call.path, Notifying=True)
        return self._bus.send(Message.new_method_return(call, *answer))

    def _connect(self, device):
        band = self._bands[device]
        self._links[device] = LocalLink(band)
        self._change(device, Connected=True)
        services = {}
        for number, (uuid, uses) in enumerate(band.characteristics.items()):
            if (service := service_of(band, uuid)) not in services:
                services[service] = f"{device}/service{number:04x}"
                self._add(services[service], "org.bluez.GattService1", UUID=service, Device=device, Primary=True)
            path = f"{services[service]}/char{number:04x}"
            self._add(path, CHARACTERISTIC, UUID=uuid, Service=services[service], Flags=list(uses), Notifying=False)
            if {"notify", "indicate"} & set(uses):
                switch = "00002902-0000-1000-8000-00805f9b34fb"
                self._add(f"{path}/desc0001", "org.bluez.GattDescriptor1", UUID=switch, Characteristic=path)
        self._change(device, ServicesResolved=True)

    def _disconnect(self, device):
        self._links.pop(device).drop()
        self._waiting = deque(each for each in self._waiting if not each[0].startswith(device))
        self._change(device, ServicesResolved=False, Connected=False)
        for path in sorted((path for path in self._objects if path.startswith(f"{device}/")), reverse=True):
            self._signal("/", MANAGER, "InterfacesRemoved", "oas", path, list(self._objects.pop(path)))

    def _add(self, path, interface, **values):
        self._objects[path] = {interface: variants(**values)}
        self._signal("/", MANAGER, "InterfacesAdded", "oa{sa{sv}}", path, self._objects[path])

    def _change(self, path, **values):
        ((interface, known),) = self._objects[path].items()
        known |= (changed := variants(**values))
        self._signal(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", interface, changed, [])

    def _signal(self, path, interface, member, signature, *body):
        self._bus.send(Message.new_signal(path, interface, member, signature, list(body)))
