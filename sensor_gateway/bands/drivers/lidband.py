"""Drives our own band: takes frames strictly in order, and asks again from the first one missing."""

from collections.abc import Callable
from itertools import pairwise
from typing import ClassVar

import numpy as np

from sensor_gateway.bands.drivers.seam import Batch, Delivery, Sighting
from sensor_gateway.bands.protocols import lidband
from sensor_gateway.bands.protocols.lidband import Command, Frames, Op, Status
from sensor_gateway.radio.link import Link

WINDOW_FRAMES = 2048  # Six minutes of samples, and 500 kB of the gateway's memory
BEHIND_FRAMES = 100  # Fewer than this are just the frames in flight.


class LidbandDriver:
    service: ClassVar[str] = lidband.SERVICE
    name_prefix: ClassVar[str] = "lidband"
    needs_pairing: ClassVar[bool] = True
    min_mtu: ClassVar[int] = lidband.MIN_MTU

    def __init__(self, link: Link, monotonic_us: Callable[[], int]) -> None:
        self._link = link
        self._monotonic_us = monotonic_us
        self._arrived: list[bytes] = []
        self._expected = 0
        self._ask_again = False

    async def start(self, cursor: int | None) -> None:
        status = Status.decode(await self._link.read(lidband.STATUS))
        held = lidband.ahead(status.next, status.oldest)
        # A cursor outside what the band holds means that it was reset, or read by another gateway.
        known = cursor is not None and 0 <= lidband.ahead(cursor, status.oldest) <= held
        self._expected = cursor if known and cursor is not None else status.oldest
        await self._link.subscribe(lidband.DATA, self._arrived.extend)
        self._ask_again = True
        await self.confirm()

    async def collect(self) -> Delivery:
        status = Status.decode(await self._link.read(lidband.STATUS))
        sighting = Sighting(status.clock_us, self._monotonic_us())
        arrived, self._arrived[:] = self._arrived[:], []
        sound = lidband.decode(arrived)
        frames, missing = self._in_order(sound)
        self._expected = (self._expected + len(frames)) % lidband.SEQUENCES
        waiting = lidband.ahead(status.next, self._expected)
        self._ask_again = missing or (waiting > 0 and not len(frames))
        cuts = [0, *(np.flatnonzero(np.diff(frames["boot"])) + 1).tolist(), len(frames)]
        batches = [
            Batch(int(frames["boot"][first]), lidband.to_samples(frames[first:last]))
            for first, last in pairwise(cuts)
            if last > first
        ]
        return Delivery(
            batches=[Batch(status.boot, None, sighting), *batches],
            cursor=self._expected,
            battery_percent=status.battery_percent,
            malformed=len(arrived) - len(sound),
            behind=self._ask_again or waiting > BEHIND_FRAMES,
        )

    async def confirm(self) -> None:
        await self._link.write(lidband.CONTROL, Command(Op.ACKNOWLEDGE, self._expected).encode())
        if self._ask_again:
            await self._link.write(lidband.CONTROL, Command(Op.STREAM, self._expected, WINDOW_FRAMES).encode())

    async def stop(self) -> None:
        """The band stops by itself when the link ends."""

    def _in_order(self, frames: Frames) -> tuple[Frames, bool]:
        """The unbroken sequence from the expected frame on, each once, and whether any came after a hole."""
        distance = (frames["sequence"] - np.uint32(self._expected)).view(np.int32)
        distances, rows = np.unique(distance, return_index=True)
        rows = rows[distances >= 0]
        unbroken = distances[distances >= 0] == np.arange(len(rows))
        return frames.take(rows[unbroken]), not unbroken.all()
