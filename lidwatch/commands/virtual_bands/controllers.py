"""Puts a virtual band on each of some Bluetooth controllers."""

import asyncio
import hashlib
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import AsyncExitStack, suppress
from typing import NamedTuple

from bumble.transport import open_transport
from bumble.transport.common import Transport

from firmware_sim.bands import BANDS, driver_of
from firmware_sim.bands.peripheral import Peripheral
from firmware_sim.gatt_server import GattServer
from firmware_sim.live import live_sensor
from firmware_sim.routine import SIX_SITES
from inference.epoch import Site, as_site
from inference.errors import InputError, LidwatchError
from lidwatch.console import say

OPEN_S = 15


class Placement(NamedTuple):
    transport: str
    kind: str
    site: Site


def place(transports: Sequence[str], kinds: Sequence[str], sites: Sequence[str]) -> list[Placement]:
    count = len(transports)
    if len(set(transports)) < count or count > len(SIX_SITES):
        raise InputError("give up to six transports, each of them once")
    if len(kinds) not in (0, 1, count) or not set(kinds) <= set(BANDS):
        raise InputError(f"give --kind once, or once for each transport, from {', '.join(BANDS)}")
    chosen = [as_site(site) for site in sites] or list(SIX_SITES[:count])
    if len(chosen) != count or len(set(chosen) & set(SIX_SITES)) != count:
        raise InputError(f"give a different --site for each transport, from {', '.join(SIX_SITES)}")
    kinds = kinds if len(kinds) == count else [kinds[0] if kinds else "lidband"] * count
    return list(map(Placement, transports, kinds, chosen))


def address_of(seed: int, kind: str, site: Site) -> str:
    """A static random address that is the same on every run, so that an enrolment lasts."""
    return (b"\xc0" + hashlib.sha256(f"{seed} {kind} {site}".encode()).digest()[:5]).hex(":").upper()


async def serve_bands(placements: Sequence[Placement], seed: int) -> None:
    """Until it is told to stop, or a controller is lost."""
    task = asyncio.current_task()
    assert task
    with suppress(NotImplementedError):
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    with suppress(asyncio.CancelledError):
        async with AsyncExitStack() as stack:
            endings: dict[asyncio.Future[None], str] = {}
            bands: list[Peripheral] = []
            how_to_wake = _wake_on_a_signal(bands)
            for placement in placements:
                server, transport = await _open(placement, seed, stack)
                bands.append(server.band)
                serving = asyncio.create_task(server.serve())
                stack.push_async_callback(_stop, serving)
                endings[serving] = endings[transport.source.terminated] = placement.transport
                print(f"{placement.site}={server.address},{driver_of(placement.kind)}", flush=True)
            say(f"The bands are on. Ctrl-C switches them off. {how_to_wake}")
            (ended, *_), _ = await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
            cause = ended.exception() or "it closed"
            raise LidwatchError(f"lost the controller at {endings[ended]} ({cause}); check it and start again")


def _wake_on_a_signal(bands: Sequence[Peripheral]) -> str:
    """Listen for the signal, and say how it is sent."""
    if sys.platform == "win32":  # It has no signal to spare.
        return "To wake one that has gone off, start them again."
    asyncio.get_running_loop().add_signal_handler(signal.SIGUSR1, _wake, bands)
    return f"To wake one that has gone off: kill -USR1 {os.getpid()}"


def _wake(bands: Sequence[Peripheral]) -> None:
    for band in bands:
        band.wake()


async def _open(placement: Placement, seed: int, stack: AsyncExitStack) -> tuple[GattServer, Transport]:
    spec, kind, site = placement
    band = BANDS[kind](live_sensor(seed, site))
    try:
        async with asyncio.timeout(OPEN_S):
            transport = await open_transport(spec)
            stack.push_async_callback(transport.close)
            server = GattServer(band, address_of(seed, kind, site), transport.source, transport.sink)
            await server.power_on()
    except Exception as error:  # Each kind of transport fails in its own library's way.
        cause = str(error) or "no answer"
        raise LidwatchError(f"cannot use the controller at {spec} ({cause}); give one such as usb:0") from None
    return server, transport


async def _stop(serving: asyncio.Task[None]) -> None:
    serving.cancel()
    await asyncio.gather(serving, return_exceptions=True)
