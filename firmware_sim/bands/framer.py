"""Cuts a sensor's samples into equal frames, for the bought bands."""

from collections.abc import Iterator

from firmware_sim.bands.sensor import Sensor
from inference.measuring.samples import US, Samples, join


class Framer:
    def __init__(self, sensor: Sensor, *, rate_hz: float, rows: int) -> None:
        self._sensor = sensor
        self._period_us = US / rate_hz
        self._rows = rows
        self._filling: Samples | None = None

    def discard(self) -> None:
        """What happened while nobody listened is gone."""
        while self._sensor.take(self._period_us):
            pass
        self._filling = None

    def rest(self) -> Samples | None:
        """The frame that is not yet full."""
        rest, self._filling = self._filling, None
        return rest

    def frames(self) -> Iterator[Samples]:
        while run := self._sensor.take(self._period_us):
            if self._filling and run.time_us[0] - self._filling.time_us[-1] < 1.5 * self._period_us:
                run = join([self._filling, run])
            whole = len(run) - len(run) % self._rows
            self._filling = run[whole:]
            yield from (run[first : first + self._rows] for first in range(0, whole, self._rows))
