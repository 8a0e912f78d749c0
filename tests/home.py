"""A gateway and virtual bands in simulated time, with every sample's true time written into the movement."""

import asyncio
import json
from contextlib import asynccontextmanager, suppress

import httpx
import numpy as np

from firmware_sim.bands import BANDS
from firmware_sim.bands.sensor import Sensor
from firmware_sim.local_radio import LocalRadio
from firmware_sim.virtual_time import VirtualClock
from inference.epoch import Epoch
from inference.measuring.samples import US, Samples
from sensor_gateway.gateway import Gateway, Pace
from sensor_gateway.settings import Band, Settings
from sensor_gateway.uplink.client import Client
from tests.signals import MODEL, NOON_US

TURN_S = 600


def dial():
    """Gravity turns about z once in ten minutes, so an epoch's mean says when it really happened."""
    for first in range(0, 10**9, 6000):
        rows = first + np.arange(6000)
        angle = 2 * np.pi * rows / 100 / TURN_S
        acc = np.column_stack([900 * np.cos(angle), 900 * np.sin(angle), 400 + 60 * np.sin(rows * 0.1)])
        yield Samples(NOON_US + rows * 10_000, acc.astype(np.float32), (acc / 10).astype(np.float32))


def time_error_s(epoch):
    x, y, _ = epoch.context.mean_mg
    said_s = epoch.start.timestamp() + 15 - NOON_US / US
    return (said_s - np.arctan2(y, x) / (2 * np.pi) * TURN_S + TURN_S / 2) % TURN_S - TURN_S / 2


class Home:
    """The server here only records, so that a test can see each request and answer as it likes."""

    def __init__(self, folder, kinds=("lidband",), *, poll_s=10, band_options=None, **sensor_options):
        self.folder, self.pace = folder, Pace(poll_s=poll_s, upload_s=6 * poll_s)
        self.clock = VirtualClock(NOON_US)
        sites = dict(zip(("wrist", "leg", "trunk", "head", "left_leg", "right_leg"), kinds, strict=False))
        self.bands = {
            site: BANDS[kind](Sensor(dial(), self.clock.true_us, **sensor_options), **band_options or {})
            for site, kind in sites.items()
        }
        self.radio = LocalRadio(self.bands, interval_s=poll_s / 7)
        bands = [Band(address=site, kind=kind, site=site) for site, kind in sites.items()]
        self.settings = Settings(server="http://127.0.0.1", patient_id="p", token="t", bands=bands)
        self.answer = lambda request: None
        self.classifiers = []
        self.received, self.statuses, self.asked_at_s = [], [], []

    def _serve(self, request):
        self.asked_at_s.append(self.clock.elapsed_us / US)
        if response := self.answer(request):
            return response
        body = json.loads(request.content)
        if "epochs" in body:
            self.received += map(Epoch.model_validate, body["epochs"])
            return httpx.Response(200, json={"committed": len(body["epochs"])})
        self.statuses.append(body)
        time = np.datetime64(self.clock.true_us(), "us")
        return httpx.Response(200, json={"time": f"{time}Z", "classifiers": self.classifiers})

    @asynccontextmanager
    async def running(self, **options):
        client = Client(self.settings.server, "t", httpx.MockTransport(self._serve))
        self.gateway = Gateway(
            self.folder, self.settings, radio=self.radio, client=client, clock=self.clock,
            classifiers=MODEL.classifiers, pace=self.pace, **options,
        )  # fmt: skip
        task = asyncio.create_task(self.gateway.run())
        try:
            yield self.gateway
            self.gateway.publish_health()
            self.status = self.gateway.status()
        finally:
            task.cancel()
            with suppress(asyncio.CancelledError):
                await task
            self.gateway.close()

    def live(self, *steps, **options):
        """Run a gateway through `steps`: seconds to wait, or something to do."""

        async def story():
            async with self.running(**options):
                for step in steps:
                    await (asyncio.sleep(step) if isinstance(step, int | float) else asyncio.sleep(0, step()))

        self.clock.run(story())
        return self

    def wait(self, seconds):
        """With no gateway running."""
        self.clock.elapsed_us += round(seconds * US)

    def reboot_gateway(self, *, wall_error_s):
        self.clock.boot_id += "+"
        self.clock.booted_at_us = self.clock.elapsed_us
        self.clock.wall_error_us, self.clock.is_set = wall_error_s * US, False

    def measured(self, site="wrist"):
        return [epoch for epoch in self.received if epoch.site == site and epoch.context]

    def missing(self, seconds, site="wrist"):
        """The epochs of the first `seconds` that did not arrive whole, by their number."""
        slots = [epoch.slot - NOON_US // US // 30 for epoch in self.measured(site)]
        assert len(slots) == len(set(slots)), "an epoch came twice"
        return sorted(set(range(seconds // 30)) - set(slots))

    def worst_time_error_s(self, site="wrist"):
        return max(abs(time_error_s(epoch)) for epoch in self.measured(site) if epoch.coverage > 0.995)
