"""What a gateway costs: its share of a core with six live bands, and its memory and disk over a week.

    python -m benchmarks.gateway_cost

The virtual bands run in the gateway's process and are counted against it. BlueZ and D-Bus are not here.
"""

import asyncio
import logging
import time
from datetime import date
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import psutil

import sensor_gateway.service  # noqa: F401  So that bleak is loaded, as in a real gateway
from firmware_sim.bands import BANDS
from firmware_sim.bands.sensor import Sensor
from firmware_sim.faults import FlakyNetwork
from firmware_sim.local_radio import LocalRadio
from firmware_sim.routine import SIX_SITES, plan
from firmware_sim.virtual_time import VirtualClock
from firmware_sim.wearer import Wearer
from inference.interpreting.model import load_model
from sensor_gateway.bands.drivers import DRIVERS
from sensor_gateway.gateway import Gateway, Pace
from sensor_gateway.settings import Band, Settings
from sensor_gateway.uplink.client import Client

LIVE_S = 120
OFFLINE_DAYS = 3


def megabytes():
    return psutil.Process().memory_info().rss / 1e6


def run(story, kind, joined, *, speed, pace, interval_s):
    logging.disable(logging.WARNING)
    wearer = Wearer(plan(1, date(2026, 6, 1), 8), 1)
    clock, network = VirtualClock(wearer.start_us, speed=speed), FlakyNetwork(httpx.HTTPTransport())
    bands = {site: BANDS[kind](Sensor(wearer.movement(site), clock.true_us)) for site in SIX_SITES}
    settings = Settings(**joined, bands=[Band(address=site, kind=kind, site=site) for site in bands])
    with TemporaryDirectory() as folder:
        gateway = Gateway(
            Path(folder), settings, radio=LocalRadio(bands, interval_s=interval_s), clock=clock, pace=pace,
            client=Client(settings.server, settings.token, network), classifiers=load_model().classifiers,
        )  # fmt: skip

        async def both():
            running = asyncio.create_task(gateway.run())
            await story(kind, gateway, network)
            running.cancel()

        clock.run(both())


async def live(kind, gateway, network):
    await asyncio.sleep(5)
    cpu_s, wall_s = time.process_time(), time.monotonic()
    await asyncio.sleep(LIVE_S)
    share = (time.process_time() - cpu_s) / (time.monotonic() - wall_s)
    print(f"Six live {kind} bands: {share:.1%} of a core, {megabytes():.0f} MB", flush=True)


async def week(kind, gateway, network):
    for day in range(7):
        network.down = day < OFFLINE_DAYS
        await asyncio.sleep(24 * 3600)
        waiting, size = gateway.spool.counts()[0], gateway.spool.path.stat().st_size
        print(
            f"Day {day + 1}: {megabytes():.0f} MB; {waiting} epochs wait in a spool of {size / 1e6:.0f} MB", flush=True
        )


def main():
    from benchmarks.parts.servers import enrolled_patients, free_port, start_server  # Not in the measured processes

    with TemporaryDirectory() as folder:
        url, port = f"sqlite:///{folder}/server.db", free_port()
        ((patient, token),) = enrolled_patients(url)
        joined = {"server": f"http://127.0.0.1:{port}", "patient_id": patient.id, "token": token}
        runs = [((live, kind, joined), {"speed": 1, "pace": Pace(), "interval_s": 0.18}) for kind in DRIVERS]
        runs.append(((week, "lidband", joined), {"speed": 1e9, "pace": Pace(120, 600), "interval_s": 120}))
        with start_server(url, port) as server:
            server.stdout.readline()
            for arguments, options in runs:
                process = get_context("spawn").Process(target=run, args=arguments, kwargs=options)
                process.start()
                process.join()
            server.terminate()


if __name__ == "__main__":
    main()
