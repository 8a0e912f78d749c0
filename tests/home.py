"""A gateway and virtual bands in simulated time, with every sample's true time written into the movement."""

import asyncio
import json
from contextlib import asynccontextmanager, suppress

import httpx
import numpy as np

from benchmarks.parts.dial import dial, time_error_s
from firmware_sim.bands import BANDS, driver_of
from firmware_sim.bands.sensor import Sensor
from firmware_sim.local_radio import LocalRadio
from firmware_sim.virtual_time import VirtualClock
from inference.epoch import Epoch
from inference.measuring.samples import US
from sensor_gateway.gateway import Gateway, Pace
from sensor_gateway.settings import Band, Settings
from sensor_gateway.uplink.client import Client
from tests.signals import MODEL, NOON_US

LIVE_KINDS = ("lidband", "lidband-1", "movesense", "polar")  # Those whose samples come within seconds


class Home:
    """The server here only records, so that a test can see each request and answer as it likes."""

    def __init__(self, folder, kinds=("lidband",), *, poll_s=10, band_options=None, **sensor_options):
        self.folder, self.pace = folder, Pace(poll_s=poll_s, upload_s=6 * poll_s)
        self.clock = VirtualClock(NOON_US)
        sites = dict(zip(("wrist", "leg", "trunk", "head", "left_leg", "right_leg"), kinds, strict=False))
        self.bands = {
            site: BANDS[kind](Sensor(dial(NOON_US), self.clock.true_us, **sensor_options), **band_options or {})
            for site, kind in sites.items()
        }
        self.radio = LocalRadio(self.bands, interval_s=poll_s / 7)
        bands = [Band(address=site, kind=driver_of(kind), site=site) for site, kind in sites.items()]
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

    def come_back(self):
        """Into range, and a carer wakes whatever has switched itself off."""
        self.radio.away.clear()
        for band in self.bands.values():
            band.wake()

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
        return max(abs(time_error_s(epoch, NOON_US)) for epoch in self.measured(site) if epoch.coverage > 0.995)
