"""Streams from a Polar Verity Sense in SDK mode. Nothing is stored, so each connection counts as a new boot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from inference.measuring.resample import JITTER_US
from inference.measuring.samples import US, Samples, join, rising
from sensor_gateway.bands.drivers.live_stream import BatteryGauge, Chain, Frame, next_boot
from sensor_gateway.bands.drivers.polar_control import HOW_TO_WAKE, Control
from sensor_gateway.bands.drivers.seam import Batch, Cursor, Delivery, Needs
from sensor_gateway.bands.protocols import polar
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar import Op, Setting, Status, Type
from sensor_gateway.radio.link import Link

RANGES = {Type.ACC: 8, Type.GYRO: 2000}  # g, and °/s
GYRO_LAG_US = 3 * US  # Rotation comes in frames of its own. Acceleration waits this long for it.
ADVICE: dict[int, str] = {
    Status.IN_CHARGER: "it is in its charger",
    Status.BAD_MTU: "use an adapter for Bluetooth 4.2 or later",
    Status.BAD_RATE: "check that it is a Verity Sense, and update its firmware",
}


class PolarDriver:
    service: ClassVar[str] = polar.SERVICE
    name_prefix: ClassVar[str] = "Polar Sense"
    needs_pairing: ClassVar[bool] = False
    min_mtu: ClassVar[int] = polar.MIN_MTU
    how_to_wake: ClassVar[str] = HOW_TO_WAKE

    def __init__(self, link: Link, needs: Needs) -> None:
        self._link = link
        self._monotonic_us = needs.monotonic_us
        self._wanted = list(RANGES) if needs.rotation else [Type.ACC]
        self._battery = BatteryGauge(link, needs.monotonic_us)
        self._control = Control(link)
        self._factors: dict[Type, float] = {}
        self._rotation: list[Samples] = []
        self._waiting: list[Batch] = []
        self._malformed = 0

    async def start(self, cursor: Cursor | None) -> None:
        self._chains = {kind: Chain(polar.RATE_HZ, boot=next_boot(cursor)) for kind in RANGES}
        await self._control.open()
        await self._link.subscribe(polar.DATA, self._receive_data)
        await self.stop()  # SDK mode is refused while streaming, as the band still is after a crash.
        await self._start(Type.SDK_MODE, None)
        for kind in self._wanted:
            settings = await self._start(kind, polar.motion_settings(RANGES[kind]))
            if not 0 < (factor := settings.get(Setting.FACTOR, 1.0)) < 1000:
                raise MalformedFrame(f"the band gave {factor} as its scale; restart it")
            self._factors[kind] = factor
        self._control.stopped = False

    async def collect(self) -> Delivery:
        battery_percent = await self._battery.percent()
        self._rotation += [batch.samples for batch in self._chains[Type.GYRO].take() if batch.samples]
        fresh = self._chains[Type.ACC].take()
        if self._control.stopped and not fresh and not self._waiting:
            raise ConnectionError("the band stopped streaming; it may be in its charger")
        batches, self._waiting = self._waiting + fresh, []
        if fresh and self._link.connected and self._rotation and (samples := fresh[-1].samples):
            covered_us = max(self._rotation[-1].time_us[-1], samples.time_us[-1] - GYRO_LAG_US)
            cut = int(samples.time_us.searchsorted(covered_us))
            self._waiting = [Batch(fresh[-1].boot, samples[cut:])]
            batches[-1] = replace(fresh[-1], samples=samples[:cut])
        batches = self._with_rotation(batches)
        malformed, self._malformed = self._malformed + sum(chain.malformed for chain in self._chains.values()), 0
        for chain in self._chains.values():
            chain.malformed = 0
        return Delivery(batches, self._chains[Type.ACC].boot, battery_percent, malformed)

    async def confirm(self) -> None:
        """The band keeps nothing to free."""

    async def stop(self) -> None:
        """A stream left running drains the battery."""
        for kind in RANGES:
            await self._control.ask(polar.command(Op.STOP, kind))

    def _with_rotation(self, batches: list[Batch]) -> list[Batch]:
        """At the times of the acceleration, and NaN where there was none near."""
        if not self._rotation:
            return batches
        gyro = join(self._rotation)
        gyro = gyro[rising(gyro.time_us, int(gyro.time_us[0]) - 1)]
        self._rotation = [gyro[-2 * GYRO_LAG_US * polar.RATE_HZ // US :]]

        def turning(samples: Samples) -> Samples:
            known_us, wanted_us = gyro.time_us - gyro.time_us[0], samples.time_us - gyro.time_us[0]
            values = np.column_stack([np.interp(wanted_us, known_us, axis) for axis in gyro.acc_mg.T])
            steps_us = np.diff(known_us, prepend=-US, append=known_us[-1] + US)
            values[steps_us[known_us.searchsorted(wanted_us)] > JITTER_US] = np.nan
            return replace(samples, gyro_dps=values.astype(np.float32))

        return [replace(batch, samples=turning(batch.samples)) if batch.samples else batch for batch in batches]

    async def _start(self, kind: Type, settings: polar.Settings | None) -> polar.Settings:
        reply = await self._control.ask(polar.command(Op.START, kind, settings))
        if reply.status != Status.OK and (kind, reply.status) != (Type.SDK_MODE, Status.ALREADY):
            advice = ADVICE.get(reply.status, "switch it off and on again")
            raise ConnectionError(f"the band would not start (status {reply.status}); {advice}")
        return polar.decode_settings(reply.settings)

    def _receive_data(self, notifications: Sequence[bytes]) -> None:
        for data in notifications:
            try:
                frame = polar.decode_frame(data)
                if frame.kind in self._factors:  # Else it is left over from before our start, and its scale unknown.
                    values = frame.scaled(self._factors[frame.kind])
                    self._chains[frame.kind].add(
                        Frame(frame.last_ns // 1000, len(values) - 1, values, self._monotonic_us())
                    )
            except MalformedFrame:
                self._malformed += 1
