"""The gateway's own clocks, and whether the date on them can be believed."""

import sys
import time
import uuid
from typing import Protocol

from sensor_gateway.spool.database import Spool


class Clock(Protocol):
    @property
    def boot_id(self) -> str:
        """Changes whenever `monotonic_us` starts afresh."""

    def monotonic_us(self) -> int: ...

    def wall_us(self) -> int: ...

    def wall_is_set(self) -> bool:
        """Whether a time server has confirmed `wall_us`."""


class PortableClock:
    """For phones and desktops, which keep the date while they are off."""

    def __init__(self) -> None:
        self.boot_id = uuid.uuid4().hex

    def monotonic_us(self) -> int:
        return time.monotonic_ns() // 1000

    def wall_us(self) -> int:
        return time.time_ns() // 1000

    def wall_is_set(self) -> bool:
        return True


def system_clock() -> Clock:
    if sys.platform == "linux":
        from sensor_gateway.timing.linux_clock import LinuxClock

        return LinuxClock()
    return PortableClock()


class Timekeeper:
    """Knows UTC from the system, or else from our server. A Raspberry Pi boots knowing neither."""

    def __init__(self, clock: Clock, spool: Spool) -> None:
        self.clock = clock
        self._spool = spool
        saved = spool.note("time")
        self._offset_us: int | None = saved["offset_us"] if saved.get("boot_id") == clock.boot_id else None

    def offset_us(self) -> int | None:
        """UTC less the monotonic clock, or None while the date is unknown."""
        if self.clock.wall_is_set():
            self._learn(self.clock.wall_us() - self.clock.monotonic_us())
        return self._offset_us

    def now_us(self) -> int:
        """The best guess at UTC, for reports and never for samples."""
        offset_us = self.offset_us()
        return self.clock.wall_us() if offset_us is None else self.clock.monotonic_us() + offset_us

    def heard_from_server(self, server_us: int, *, asked_us: int, answered_us: int) -> None:
        if not self.clock.wall_is_set() and answered_us - asked_us < 1_500_000:
            self._learn(server_us - (asked_us + answered_us) // 2)

    def _learn(self, offset_us: int) -> None:
        if self._offset_us is None or abs(offset_us - self._offset_us) > 100_000:
            self._offset_us = offset_us
            self._spool.try_note("time", {"boot_id": self.clock.boot_id, "offset_us": offset_us})
