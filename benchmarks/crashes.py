"""Kills real gateway and server processes with SIGKILL, and compares what is stored with a calm run.

    python -m benchmarks.crashes [FAULTS]

Half of the faults are those of hosted_crashes.py. In this half, the bands live in this process, so they outlive
every gateway. Time is simulated, and runs 600 times as fast.
"""

import asyncio
import logging
import os
import random
import sqlite3
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from datetime import date
from itertools import takewhile
from multiprocessing.connection import Client as Caller
from multiprocessing.connection import Listener
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.parts import hosted_crashes
from benchmarks.parts.servers import enrolled_patients, fork_server, free_port, quick_processes
from firmware_sim.bands.lidband import Lidband
from firmware_sim.bands.sensor import Sensor
from firmware_sim.local_radio import LocalRadio
from firmware_sim.routine import SIX_SITES, plan
from firmware_sim.virtual_time import VirtualClock
from firmware_sim.wearer import Wearer
from inference.interpreting.model import load_model
from inference.interpreting.track import pack
from inference.measuring.measure import measure_stream
from inference.measuring.samples import US, Samples
from sensor_gateway.gateway import Gateway, Pace
from sensor_gateway.settings import Band, Settings
from sensor_gateway.uplink.client import Client, Unavailable

SPEED = 600
POLL_S = 20
WEARER = Wearer(plan(1, date(2026, 6, 1), 14), 1)


class Bands:
    """Answers one gateway after another. Each call carries the gateway's simulated time."""

    def __init__(self):
        self.now_us, self.end_us = WEARER.start_us, WEARER.end_us
        self.bands = {site: Lidband(Sensor(self.movement(site), lambda: self.now_us)) for site in SIX_SITES}
        self.listener = Listener()
        threading.Thread(target=self.serve, daemon=True).start()

    def movement(self, site):
        return takewhile(lambda block: block.time_us[0] < self.end_us, WEARER.movement(site))

    def serve(self):
        while True:
            with suppress(EOFError, OSError), self.listener.accept() as connection:
                for band in self.bands.values():
                    band.disconnected()
                connection.send(self.now_us)
                while True:
                    self.now_us, site, method, arguments = connection.recv()
                    member = getattr(self.bands[site], method)
                    connection.send(member(*arguments) if callable(member) else member)


class RemoteBand:
    def __init__(self, connection, clock, site):
        self.connection, self.clock, self.site = connection, clock, site

    def __getattr__(self, method):
        def call(*arguments):
            self.connection.send((self.clock.true_us(), self.site, method, arguments))
            return self.connection.recv()

        return call


def run_gateway(address, folder, settings, ready):
    logging.disable(logging.WARNING)
    connection = Caller(address)
    clock = VirtualClock(connection.recv() + 45 * US, speed=SPEED)
    bands = {site: RemoteBand(connection, clock, site) for site in SIX_SITES}
    gateway = Gateway(
        folder, settings, radio=LocalRadio(bands, interval_s=POLL_S), client=Client(settings.server, settings.token),
        clock=clock, classifiers=load_model().classifiers, pace=Pace(POLL_S, POLL_S),
    )  # fmt: skip

    async def live():
        running = asyncio.create_task(gateway.run())
        ready.set()
        while not all(band.drained() for band in bands.values()):
            await asyncio.sleep(POLL_S)
        running.cancel()
        while True:
            with suppress(Unavailable):
                return await gateway.finish()
            await asyncio.sleep(60)

    clock.run(live())


def calm_epochs(bands):
    for site in SIX_SITES:
        rounded = (Samples(block.time_us, np.rint(block.acc_mg) + 0.0) for block in bands.movement(site))
        yield from ((site, *pack(epoch)) for epoch in measure_stream(rounded, site, load_model().classifiers))


def study(faults, folder):
    url, port, rng, spawn = f"sqlite:///{folder}/server.db", free_port(), random.Random(1), quick_processes()
    ((patient, token),) = enrolled_patients(url)
    worn = [Band(address=site, kind="lidband", site=site) for site in SIX_SITES]
    settings = Settings(server=f"http://127.0.0.1:{port}", patient_id=patient.id, token=token, bands=worn)
    bands, kills = Bands(), Counter()

    def new_gateway():
        ready = spawn.Event()
        process = spawn.Process(target=run_gateway, args=(bands.listener.address, folder, settings, ready), daemon=True)
        process.start()
        ready.wait(60)
        return process

    server, gateway = fork_server(url, port), new_gateway()
    try:
        for _ in range(faults):
            time.sleep(rng.uniform(0.05, 1))
            assert gateway.is_alive(), "the gateway died by itself"
            kills[victim := rng.choice(["gateway", "gateway", "server"])] += 1
            if victim == "gateway":
                gateway.kill()
                gateway.join()
                gateway = new_gateway()
            else:
                server.kill()
                server.join()
                server = fork_server(url, port)
        bands.end_us = bands.now_us + 1800 * US
        gateway.join(600)
        assert gateway.exitcode == 0, "the last gateway did not finish"
    finally:
        gateway.kill()
        server.kill()
        server.join()

    stored = (
        sqlite3.connect(folder / "server.db")
        .execute("SELECT site, slot, context, classifiers, scores FROM epochs")
        .fetchall()
    )
    expected = {row[:2]: row for row in calm_epochs(bands)}
    return {
        "gateway kills": kills["gateway"],
        "server kills": kills["server"],
        "epochs": len(expected),
        "lost": len(expected.keys() - {row[:2] for row in stored}),
        "doubled": len(stored) - len(expected.keys() & {row[:2] for row in stored}),
        "changed": sum(expected.get(row[:2], row) != row for row in stored),
    }


if __name__ == "__main__":
    half, failed = (int(sys.argv[1]) if sys.argv[1:] else 1000) // 2, False
    with TemporaryDirectory() as scratch:
        (temporary := Path(scratch) / "tmp").mkdir()
        os.environ["TMPDIR"] = str(temporary)  # The servers', in which nothing may be left
        for each in (study, hosted_crashes.study):
            print(result := each(half, Path(scratch)), flush=True)
            failed |= any(result.get(key) for key in ("lost", "doubled", "changed", "raw files left"))
    sys.exit(failed)
