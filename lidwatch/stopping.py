"""Lets a command tidy up when it is told to stop, or loses its terminal, as it does after Ctrl-C."""

import atexit
import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

STOPS = (signal.SIGTERM, signal.SIGHUP)
TIDYING_S = 5  # `timeout` and a closing terminal each send their signal twice, which must not cut the tidying short.


@contextmanager
def tidy_stops() -> Iterator[None]:
    """SIGTERM and SIGHUP raise KeyboardInterrupt. If that cuts the command short, the process ends by the signal.

    A service manager takes that as a clean stop, which it would not an exit status.
    """
    stopped_by: int | None = None
    stopped_at = -math.inf
    has_failed = False

    def interrupt(number: int, _: object) -> None:
        nonlocal stopped_by, stopped_at
        if time.monotonic() - stopped_at > TIDYING_S:
            stopped_by = number
            stopped_at = time.monotonic()
            raise KeyboardInterrupt

    def end_by_the_signal() -> None:
        if stopped_by and has_failed:
            signal.signal(stopped_by, signal.SIG_DFL)
            signal.raise_signal(stopped_by)

    atexit.register(end_by_the_signal)  # Before the command registers anything, so that it runs after all that
    for stop in STOPS:
        if signal.getsignal(stop) == signal.SIG_DFL:  # Not under `nohup`
            signal.signal(stop, interrupt)
    try:
        yield
    except SystemExit as ending:
        has_failed = bool(ending.code)
        raise
