"""For bands that only stream, with a timestamp on each frame but no sequence number and no checksum."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from inference.measuring.samples import US, Samples
from sensor_gateway.bands.drivers.seam import Batch, Cursor, Sighting
from sensor_gateway.bands.protocols import battery
from sensor_gateway.radio.link import Link

RATE_TOLERANCE = 0.08  # A crystal 2% out, and timestamps in whole milliseconds
LONGEST_SKIP_US = 60 * US  # A clock that gains more than this on ours has been set.
BATTERY_EVERY_US = 300 * US


@dataclass(eq=False)
class Frame:
    clock_us: int
    stamped_row: int  # The row that `clock_us` is the time of
    values: NDArray[np.float32]  # Three columns, or six with rotation
    arrived_us: int
    period_us: float | None = None  # Known once a neighbour's timestamp agrees


def next_boot(cursor: Cursor | None) -> int:
    """It follows any that this band had before, even under another driver."""
    return 1 + int(cursor.get("boot", 0) if isinstance(cursor, dict) else cursor or 0)


class Chain:
    """Believes a frame's timestamp only once the frame before or after it agrees.

    So a lost frame leaves a gap, where spreading samples evenly would hide it, and a damaged time is dropped.
    """

    def __init__(self, rate_hz: float, *, boot: int, on_gap: Callable[[Frame], None] = lambda frame: None) -> None:
        self.boot = boot
        self.malformed = 0
        self._period_us = US / rate_hz
        self._on_gap = on_gap
        self._newest: Frame | None = None
        self._believed: Frame | None = None
        self._ready: list[tuple[int, Frame]] = []

    def add(self, frame: Frame) -> None:
        if last := self._newest:
            if frame.clock_us == last.clock_us:
                return
            rows = len(last.values) - last.stamped_row + frame.stamped_row
            period_us = (frame.clock_us - last.clock_us) / rows
            if abs(period_us / self._period_us - 1) <= RATE_TOLERANCE:
                frame.period_us, last.period_us = period_us, last.period_us or period_us
            else:
                self._on_gap(last)
            self._release(last)
        self._newest = frame

    def end(self) -> None:
        """No frame will follow."""
        if self._newest:
            self._release(self._newest)
        self._newest = None

    def take(self) -> list[Batch]:
        ready, self._ready = self._ready, []
        return [_batch(boot, [frame for _, frame in group]) for boot, group in groupby(ready, lambda pair: pair[0])]

    def _release(self, frame: Frame) -> None:
        if frame.period_us is None:
            self.malformed += 1
            return
        if before := self._believed:
            gain_us = (frame.clock_us - before.clock_us) - (frame.arrived_us - before.arrived_us)
            if frame.clock_us < before.clock_us - US or gain_us > LONGEST_SKIP_US:
                self.boot += 1
        self._believed = frame
        self._ready.append((self.boot, frame))


def _batch(boot: int, frames: list[Frame]) -> Batch:
    times = [
        f.clock_us + np.rint((np.arange(len(f.values)) - f.stamped_row) * (f.period_us or 0)).astype(np.int64)
        for f in frames
    ]
    sightings = [Sighting(int(time_us[-1]), frame.arrived_us) for time_us, frame in zip(times, frames, strict=True)]
    values = np.concatenate([frame.values for frame in frames])
    samples = Samples(np.concatenate(times), values[:, :3], values[:, 3:] if values.shape[1] > 3 else None)
    # Of the last few seconds' frames, the one that waited least on its way
    recent = [sighting for sighting in sightings if sighting.band_us > sightings[-1].band_us - 3 * US]
    return Batch(boot, samples, min(recent, key=lambda sighting: sighting.monotonic_us - sighting.band_us))


class BatteryGauge:
    def __init__(self, link: Link, monotonic_us: Callable[[], int]) -> None:
        self._link = link
        self._monotonic_us = monotonic_us
        self._due_us = monotonic_us()

    async def percent(self) -> int | None:
        """None between readings, and for a band that will not say."""
        if self._monotonic_us() >= self._due_us:
            self._due_us = self._monotonic_us() + BATTERY_EVERY_US
            with suppress(OSError):
                return battery.decode(await self._link.read(battery.LEVEL))
        return None
