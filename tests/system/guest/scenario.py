"""A gateway's first minutes with six bands. What is seen goes to /out/results.json, for the host to judge."""

import asyncio
import json
import re
import shutil
import time
from contextlib import closing
from pathlib import Path

from bumble import att
from bumble.transport import open_transport

from firmware_sim.bands import BANDS, driver_of
from firmware_sim.live import live_sensor
from inference.epoch import EPOCH_S
from lidwatch.commands.virtual_bands.controllers import address_of
from sensor_gateway.bands.protocols import lidband
from sensor_gateway.intake import band_record
from sensor_gateway.settings import Settings
from sensor_gateway.spool.database import Spool
from tests.air import Air, Chip, quieten, visit
from tests.system.guest import clinic
from tests.system.guest.commands import OUT, printed, run, start, until

SEED = 1
KINDS = {
    "head": "movesense",
    "trunk": "polar",
    "left_wrist": "lidband",
    "right_wrist": "lidband-1",
    "left_leg": "lidband",
    "right_leg": "polar",
}
LEAVING = ("head", "trunk", "left_wrist", "left_leg")
FORGETFUL = "left_leg"  # It comes back without its bond.
FOLDER = Path("/tmp/gateway")
DIR = ("--dir", str(FOLDER))


class Scenario:
    def __init__(self):
        self.air = Air()
        self.bands = {}
        self.serving = {}
        self.seen = {"seed": SEED, "kinds": {site: driver_of(kind) for site, kind in KINDS.items()}}

    async def play(self):
        opening = asyncio.create_task(clinic.open_clinic())
        self.carer = asyncio.create_task(self.wake_bands())
        vhci = await open_transport("vhci")
        Chip("adapter", vhci.source, vhci.sink, self.air, "00:11:22:33:44:55")
        await self.switch_on()
        await self.try_without_pairing()
        await self.enrol(opening)
        gateway = await self.start_gateway("first-run")
        await self.leave_and_return()
        gateway = await self.kill_and_restart(gateway)
        await self.await_epochs()
        self.seen["rss_kb"] = int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{gateway.pid}/status").read_text())[1])
        gateway.terminate()
        self.seen["exit_status"] = await gateway.wait()
        await until("the gateway has let the bands go", lambda: not any(b.connection for b in self.bands.values()))
        self.seen["finished"] = True

    async def switch_on(self):
        self.seen["started_us"] = time.time_ns() // 1000
        for site, kind in KINDS.items():
            self.bands[site] = await self.air.band(BANDS[kind](live_sensor(SEED, site)), address_of(SEED, kind, site))
            self.serving[site] = asyncio.create_task(self.bands[site].serve())
        self.seen["addresses"] = {site: band.address for site, band in self.bands.items()}

    async def wake_bands(self):
        """Emulation is so slow that a Movesense switches itself off before the gateway has started."""
        while True:
            for server in self.bands.values():
                server.band.wake()
            await asyncio.sleep(2)

    async def try_without_pairing(self):
        """From a second central, since BlueZ would answer a refusal by pairing."""
        band = self.bands["left_wrist"]
        peer, found = await visit(await self.air.central(), band.address)
        notified, answers = [], []
        await found[lidband.DATA].subscribe(notified.append)
        stream = lidband.Command(lidband.Op.STREAM, 0, 100).encode()
        for call in (found[lidband.STATUS].read_value(), found[lidband.CONTROL].write_value(stream, True)):
            try:
                answers.append(repr(await call))
            except att.ATT_Error as error:
                answers.append(error.error_name)
        band.band.write(lidband.CONTROL, stream)  # Even a band that is already streaming must say nothing.
        await asyncio.sleep(2)
        await peer.connection.disconnect()
        self.seen["unencrypted"] = {"answers": answers, "notifications": len(notified)}

    async def enrol(self, opening):
        scan = await run("scan", "gateway", "scan", "--seconds", "8")
        heard = self.seen["scan"] = dict(re.findall(r"^([0-9A-F:]{17}) +(\w+)", scan, re.M))
        wishes = [f"--band={site}={band.address},{heard[band.address]}" for site, band in self.bands.items()]
        await run("enrol", "gateway", "enrol", *await opening, *wishes, *DIR)

    async def start_gateway(self, log):
        gateway = await start(log, "gateway", "run", "--keep-raw", *DIR)
        await until("the gateway runs", lambda: "Running with 6 bands" in printed(log))
        self.seen[f"{log}_s"] = time.time()
        await self.await_samples("all six bands' samples arrive")
        return gateway

    async def await_samples(self, what):
        """Until the spool holds a sample from after now, from each band."""
        now_us = time.time_ns() // 1000
        with closing(Spool(Settings.load(FOLDER).spool_path(FOLDER))) as spool:
            addresses = [band.address for band in self.bands.values()]
            await until(what, lambda: all((band_record(spool, a).last_sample_us or 0) > now_us for a in addresses))

    async def leave_and_return(self):
        self.seen["bonds_at_first"] = self.bonds()
        self.seen["left_s"], logged = time.time(), len(printed("first-run"))
        for site in LEAVING:
            self.serving[site].cancel()
        await until(
            "the gateway misses them", lambda: all(f"{site}: " in printed("first-run")[logged:] for site in LEAVING)
        )
        self.bands[FORGETFUL].bonds.all_keys.clear()
        for site in LEAVING:
            self.serving[site] = asyncio.create_task(self.bands[site].serve())
        await self.await_samples("they are back")
        self.seen["bonds_on_return"] = self.bonds()

    async def kill_and_restart(self, gateway):
        self.seen["links_before_kill"] = self.links()
        gateway.kill()
        await gateway.wait()
        gateway = await self.start_gateway("second-run")
        self.seen["links_after_restart"] = self.links()
        return gateway

    async def await_epochs(self):
        slot = self.seen["second-run_s"] // EPOCH_S
        self.seen["status"] = await run("status", "gateway", "status", *DIR, ok=None)
        await until(
            "the server has each band's epoch from after the restart",
            lambda: {site for site, stored, _ in clinic.stored_epochs() if stored >= slot} == set(KINDS),
        )
        self.seen["epochs"] = clinic.stored_epochs()

    def bonds(self):
        return {site: [key.ltk.value.hex() for key in b.bonds.all_keys.values()] for site, b in self.bands.items()}

    def links(self):
        """Each band's count of connections, if it is connected now."""
        return {site: band.connections for site, band in self.bands.items() if band.connection}


async def main():
    quieten()
    scenario = Scenario()
    try:
        await scenario.play()
    finally:
        (OUT / "results.json").write_text(json.dumps(scenario.seen, indent=1))
        for raw in FOLDER.glob("raw/*/*.csv.gz"):
            shutil.copyfile(raw, OUT / raw.name)


if __name__ == "__main__":
    asyncio.run(main())
