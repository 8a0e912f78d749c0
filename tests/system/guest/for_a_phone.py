"""Two bands with a backlog, on real BlueZ, whose bus is carried out to a Chromium on the host."""

import asyncio
import json
import os
import socket
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from bumble.transport import open_transport

from benchmarks.phone_rig.wearer import Bands
from inference.hosting import Claim
from sensor_gateway.radio.bleak_radio import BleakRadio, system_host
from tests.air import Air, Chip, quieten
from tests.system.guest.commands import OUT, until

KINDS = {"left_wrist": "lidband", "right_wrist": "polar-offline"}
ADDRESSES = ("C0:00:00:00:00:A0", "C0:00:00:00:00:A1")  # They end with the serial numbers that the host knows.


class Forgetful:
    """The host has made the same first contact with twins of these bands, and kept the state."""

    def claim(self, serial, site):
        return Claim("trunk", datetime.fromtimestamp(0, UTC), None, [])

    def commit(self, state, epochs, collected):
        pass


def carry(port):
    """A read gives nothing until the host has connected."""
    with Path(port).open("r+b", buffering=0) as outside, socket.socket(socket.AF_UNIX) as bus, suppress(OSError):
        while not (data := outside.read(65536)):
            time.sleep(0.2)
        bus.connect("/run/dbus/system_bus_socket")

        def outward():
            while reply := bus.recv(65536):
                while reply:
                    reply = reply[os.write(outside.fileno(), reply) :]

        threading.Thread(target=outward, daemon=True).start()
        while data:
            bus.sendall(data)
            data = outside.read(65536)


async def bond(radio, server):
    """Pair with a band, or let it pair if it asks to. Two requests at once can stall until they time out."""
    async with radio.connect(server.address, pair=not server.band.asks_to_pair):
        await until(f"{server.address} is bonded", lambda: server.bonds.all_keys)


async def main(bands):
    air, vhci = Air(), await open_transport("vhci")
    Chip("adapter", vhci.source, vhci.sink, air, "00:11:22:33:44:55")
    servers = [await air.band(band, at) for band, at in zip(bands.by_site.values(), ADDRESSES, strict=True)]
    serving = [asyncio.create_task(server.serve()) for server in servers]
    await asyncio.sleep(5)
    radio = BleakRadio(system_host())
    for server in servers:  # Android pairs on demand, and Chromium on Linux does not.
        await bond(radio, server)
    for port in Path("/dev").glob("vport*"):
        threading.Thread(target=carry, args=(port,), daemon=True).start()
    (OUT / "ready").touch()
    while not (OUT / "done").exists() and not any(task.done() for task in serving):
        await asyncio.sleep(1)
    (OUT / "results.json").write_text(json.dumps([len(server.bonds.all_keys) for server in servers]))


if __name__ == "__main__":
    quieten()
    worn = Bands(KINDS, int(Path("/source/start_us").read_text()))
    for site in KINDS:
        worn.sync(site, Forgetful())
    worn.go_live()
    asyncio.run(main(worn))
