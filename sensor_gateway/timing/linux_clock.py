"""Linux's clocks. Many Linux gateways have no battery for the date."""

import ctypes
import sys
import time
from pathlib import Path

assert sys.platform == "linux"

_TIME_ERROR = 5  # adjtimex(2): the clock is not synchronised.


class LinuxClock:
    def __init__(self) -> None:
        self.boot_id = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        self._libc = ctypes.CDLL(None)

    def monotonic_us(self) -> int:
        return time.clock_gettime_ns(time.CLOCK_BOOTTIME) // 1000  # Counts time spent suspended too

    def wall_us(self) -> int:
        return time.time_ns() // 1000

    def wall_is_set(self) -> bool:
        # A zeroed struct timex only reads. 512 bytes is more than it takes on any platform.
        return bool(0 <= self._libc.adjtimex(ctypes.create_string_buffer(512)) < _TIME_ERROR)
