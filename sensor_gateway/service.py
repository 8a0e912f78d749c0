"""Runs the gateway on the real radio, as the only one in its folder, until it is told to stop."""

import asyncio
import logging
import signal
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from inference.errors import InputError, LidwatchError
from inference.interpreting.model import load_model
from sensor_gateway.gateway import Gateway, Pace
from sensor_gateway.radio.bleak_radio import BleakRadio, system_host
from sensor_gateway.settings import Settings
from sensor_gateway.timing.clock import system_clock
from sensor_gateway.uplink.client import Client

HEARTBEAT_S = 10

log = logging.getLogger(__name__)


class AlreadyRunning(LidwatchError):
    pass


@contextmanager
def sole_gateway(folder: Path, *, wait_s: float = 2) -> Iterator[None]:
    """SQLite's lock works on every platform, and ends with the process however that dies."""
    with closing(sqlite3.connect(folder / "running.lock", timeout=wait_s, isolation_level=None)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise LidwatchError(f"cannot write in {folder} ({error}); check its permissions") from None
            raise AlreadyRunning(f"a gateway is already running in {folder}; see lidwatch gateway status") from None
        yield


async def serve(folder: Path, *, keep_raw: bool, retry_refused: bool) -> None:
    if not Settings.load(folder).bands:
        raise InputError("this gateway has no bands; add them with lidwatch gateway enrol --band SITE=ADDRESS")
    task = asyncio.current_task()
    assert task
    with suppress(NotImplementedError):
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    with sole_gateway(folder), closing(system_host()) as host, suppress(asyncio.CancelledError):
        radio, clock = BleakRadio(host), system_clock()
        while True:
            settings = Settings.load(folder)
            with ExitStack() as stack:
                client = stack.enter_context(
                    closing(Client(settings.server, settings.token, allow_http=settings.allow_http))
                )
                gateway = Gateway(
                    folder,
                    settings,
                    radio=radio,
                    client=client,
                    clock=clock,
                    classifiers=load_model().classifiers,
                    pace=Pace(),
                    keep_raw=keep_raw,
                )
                stack.callback(gateway.close)
                if retry_refused:
                    gateway.spool.retry_refused()
                log.info("Running with %d bands, for %s", len(settings.bands), settings.server)
                await _run_until_enrolled_again(gateway, folder, settings)


async def _run_until_enrolled_again(gateway: Gateway, folder: Path, settings: Settings) -> None:
    """So that a carer who gives a new code need not restart anything."""
    async with asyncio.TaskGroup() as tasks:
        running = tasks.create_task(gateway.run())
        while not _changed(folder, settings):
            gateway.publish_health()
            await asyncio.sleep(HEARTBEAT_S)
        running.cancel()


def _changed(folder: Path, settings: Settings) -> bool:
    try:
        return Settings.load(folder) != settings
    except (InputError, OSError):
        return False
