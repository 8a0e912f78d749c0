"""The synthetic wearer in real time, day after day."""

import time
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from firmware_sim.bands.sensor import Sensor
from firmware_sim.routine import plan
from firmware_sim.wearer import Wearer
from inference.epoch import Site
from inference.measuring.samples import US, Samples


def live_sensor(seed: int, site: Site) -> Sensor:
    start_us, monotonic_us = time.time_ns() // 1000, time.monotonic_ns() // 1000
    return Sensor(
        movement_from(start_us, seed, site),
        lambda: start_us + time.monotonic_ns() // 1000 - monotonic_us,
        clock_at_start_us=start_us,  # So that a band's clock does not run back when it is started again
    )


def movement_from(start_us: int, seed: int, site: Site) -> Iterator[Samples]:
    day = datetime.fromtimestamp(start_us // US, UTC).date()
    while True:
        wearer = _wearer(seed, day)
        for block in wearer.movement(site, max(start_us - wearer.start_us, 0) // (60 * US)):
            yield block[int(block.time_us.searchsorted(start_us)) :]
        day += timedelta(days=1)


@lru_cache(maxsize=2)
def _wearer(seed: int, day: date) -> Wearer:
    return Wearer(plan(seed, day), seed)
