"""Drives a Movesense. It stores nothing, so each connection counts as a new boot of its clock."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from inference.measuring.samples import MG_PER_UNIT
from sensor_gateway.bands.drivers.live_stream import BatteryGauge, Chain, Frame, next_boot
from sensor_gateway.bands.drivers.seam import Cursor, Delivery, Needs
from sensor_gateway.bands.protocols import movesense
from sensor_gateway.bands.protocols.movesense import CLOCK_WRAP_MS
from sensor_gateway.radio.link import Link

REFERENCE = 76  # Any but 0


class MovesenseDriver:
    service: ClassVar[str] = movesense.SERVICE
    name_prefix: ClassVar[str] = "Movesense"
    needs_pairing: ClassVar[bool] = False
    min_mtu: ClassVar[int] = movesense.MIN_MTU
    how_to_wake: ClassVar[str] = (
        "It switches itself off after a minute away. Bring it near the gateway, touch both studs and shake it."
    )

    def __init__(self, link: Link, needs: Needs) -> None:
        self._link = link
        self._monotonic_us = needs.monotonic_us
        self._path = movesense.IMU6 if needs.rotation else movesense.ACC
        self._battery = BatteryGauge(link, needs.monotonic_us)
        self._decoder = movesense.Decoder(REFERENCE, sensors=1 + needs.rotation)
        self._lead_ms: int | None = None  # Of the band's unwrapped clock over ours
        self._empty_polls = 0

    async def start(self, cursor: Cursor | None) -> None:
        self._chain = Chain(movesense.RATE_HZ, boot=next_boot(cursor), on_gap=_doubt_second_part)
        await self.stop()  # A gateway that crashed leaves its subscription running.
        await self._link.subscribe(movesense.DATA, self._receive)
        # No reply is awaited: replies get lost, and the vendor's sample firmware sends none.
        await self._link.write(movesense.COMMAND, movesense.subscribe(REFERENCE, self._path))

    async def collect(self) -> Delivery:
        battery_percent = await self._battery.percent()
        batches = self._chain.take()
        self._empty_polls = 0 if batches else self._empty_polls + 1
        if self._empty_polls > 1 and self._decoder.status >= 400:
            raise ConnectionError(f"the band refused {self._path} with {self._decoder.status}; check its firmware")
        malformed = self._decoder.malformed + self._chain.malformed
        self._decoder.malformed = self._chain.malformed = 0
        return Delivery(batches, self._chain.boot, battery_percent, malformed)

    async def confirm(self) -> None:
        """The band keeps nothing to free."""

    async def stop(self) -> None:
        await self._link.write(movesense.COMMAND, movesense.unsubscribe(REFERENCE))

    def _receive(self, notifications: Sequence[bytes]) -> None:
        now_us = self._monotonic_us()
        for body in filter(None, map(self._decoder.feed, notifications)):
            values = np.hstack([body.sensors[0] * np.float32(MG_PER_UNIT["m/s2"]), *body.sensors[1:]])
            self._chain.add(Frame(1000 * self._unwrapped_ms(body.first_ms, now_us // 1000), 0, values, now_us))

    def _unwrapped_ms(self, stamp_ms: int, now_ms: int) -> int:
        """The counter wraps after 49.7 days. Our own clock says which turn it is on."""
        if self._lead_ms is None:
            self._lead_ms = stamp_ms + CLOCK_WRAP_MS - now_ms
        return stamp_ms + CLOCK_WRAP_MS * round((now_ms + self._lead_ms - stamp_ms) / CLOCK_WRAP_MS)


def _doubt_second_part(frame: Frame) -> None:
    """Just before a gap, a frame may end with a later frame's second part. That part holds only rotation."""
    whole_rows = (movesense.CUT - 4) // 12 - len(frame.values)
    frame.values[max(whole_rows, 0) :, 3:] = np.nan
