"""An event loop that skips its waits, so that a day of the real gateway's code runs in seconds."""

import asyncio
import math
import selectors
import time
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from inference.measuring.samples import US

T = TypeVar("T")


class VirtualClock:
    """Simulated time. It is also a gateway's clock, which a test may set wrong."""

    def __init__(self, start_us: int, *, speed: float = math.inf) -> None:
        self.start_us = start_us
        self.speed = speed
        self.elapsed_us = 0
        self.boot_id = f"virtual-{start_us}"
        self.booted_at_us = 0
        self.wall_error_us = 0
        self.is_set = True

    def true_us(self) -> int:
        return self.start_us + self.elapsed_us

    def monotonic_us(self) -> int:
        return self.elapsed_us - self.booted_at_us

    def wall_us(self) -> int:
        return self.true_us() + self.wall_error_us

    def wall_is_set(self) -> bool:
        return self.is_set

    def run(self, main: Coroutine[Any, Any, T]) -> T:
        with asyncio.Runner(loop_factory=lambda: _Loop(self)) as runner:
            return runner.run(main)


class _SkippingSelector(selectors.SelectSelector):
    def __init__(self, clock: VirtualClock) -> None:
        super().__init__()
        self._clock = clock
        self._due = time.monotonic()

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if not timeout:
            return super().select(timeout)
        # Paced against a running total, so that time spent working does not slow the replay.
        self._due += timeout / self._clock.speed
        self._clock.elapsed_us += max(round(timeout * US), 1)
        return super().select(max(self._due - time.monotonic(), 0))


class _Loop(asyncio.SelectorEventLoop):
    def __init__(self, clock: VirtualClock) -> None:
        self._clock = clock
        super().__init__(_SkippingSelector(clock))
        # asyncio runs a timer that is due within a tick of the real clock, and on Windows that is 16 ms.
        self._clock_resolution = 1e-9

    def time(self) -> float:
        return self._clock.elapsed_us / US

    def run_in_executor(self, executor: Any, func: Callable[..., T], *args: Any) -> asyncio.Future[T]:  # type: ignore[override]
        """Run it here and now: simulated hours would pass while a thread worked."""
        future: asyncio.Future[T] = self.create_future()
        try:
            future.set_result(func(*args))
        except Exception as error:
            future.set_exception(error)
        return future
