"""Lets a command tidy up when it is told to stop, or loses its terminal, as it does after Ctrl-C."""

import atexit
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

TIDYING_S = 5  # `timeout` and a closing terminal each send their signal twice, which must not cut the tidying short.


@contextmanager
def tidy_stops() -> Iterator[None]:
    """SIGTERM raises KeyboardInterrupt, and SIGHUP does whatever SIGTERM does. On Windows, Ctrl-Break is Ctrl-C.

    If that cuts the command short, the process ends by SIGTERM once it has tidied up. A service manager takes that
    as a clean stop, which it would not an exit status.
    """
    if threading.current_thread() is not threading.main_thread():  # Signals are then another program's business.
        yield
        return
    stopped_at = -math.inf
    was_cut_short = False

    def interrupt(*_: object) -> None:
        nonlocal stopped_at
        if time.monotonic() - stopped_at > TIDYING_S:
            stopped_at = time.monotonic()
            raise KeyboardInterrupt

    def end_by_the_signal() -> None:
        if was_cut_short:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            signal.raise_signal(signal.SIGTERM)

    atexit.register(end_by_the_signal)  # Before the command registers anything, so that it runs after all that
    signal.signal(signal.SIGTERM, interrupt)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, _as_sigint)
    elif signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # Not under `nohup`
        signal.signal(signal.SIGHUP, _as_sigterm)
    try:
        yield
    except SystemExit as ending:
        was_cut_short = math.isfinite(stopped_at) and bool(ending.code)
        raise


def _as_sigterm(*_: object) -> None:
    """The server and the gateway put in handlers of their own for SIGTERM, which end them gently."""
    signal.raise_signal(signal.SIGTERM)


def _as_sigint(*_: object) -> None:
    signal.raise_signal(signal.SIGINT)


def wait_until_stopped() -> None:
    """Do nothing until Ctrl-C. On Windows that cuts a sleep short, but not a wait for a lock or an event."""
    with suppress(KeyboardInterrupt):
        while True:
            time.sleep(1)
