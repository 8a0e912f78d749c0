"""Virtual bands on virtual controllers, as a central sees them."""

import asyncio
import functools
import subprocess
import sys
import time
from contextlib import asynccontextmanager
from itertools import islice

import numpy as np
import pytest
from bumble import gatt
from bumble.att import ATT_Error
from bumble.transport import open_transport

from firmware_sim.bands import BANDS
from firmware_sim.bands.sensor import Sensor
from firmware_sim.gatt_server import HANG_UP_S, SEND_INTERVAL_S
from firmware_sim.live import movement_from
from inference.measuring.samples import PERIOD_US, US
from sensor_gateway.bands.protocols import lidband, lidband2, polar
from tests.air import Air, Chip, visit
from tests.command import LIDWATCH, refusal

ADDRESS = "C0:00:00:00:00:01"
STREAM = lidband.Command(lidband.Op.STREAM, 0, 100).encode()


def in_loop(test):
    return functools.wraps(test)(lambda **fixtures: asyncio.run(asyncio.wait_for(test(**fixtures), 60)))


@asynccontextmanager
async def in_range(server):
    serving = asyncio.create_task(server.serve())
    yield
    serving.cancel()
    await asyncio.wait([serving], timeout=2 * HANG_UP_S)
    assert serving.cancelled()


async def band_and_central(kind="lidband", **options):
    air, began = Air(), time.monotonic()
    band = BANDS[kind](Sensor(movement_from(0, 1, "trunk"), lambda: round((time.monotonic() - began) * US)))
    began -= 20  # So that it has a backlog
    return await air.band(band, ADDRESS), await air.central(**options)


async def first_frames(found, count=3):
    arrived = asyncio.Queue()
    await found[lidband.DATA].subscribe(arrived.put_nowait)
    await found[lidband.CONTROL].write_value(STREAM, with_response=True)
    return lidband2.decode([await arrived.get() for _ in range(count)])["sequence"].tolist()


async def check_it_gives_nothing(server, found):
    arrived = []
    await found[lidband.DATA].subscribe(arrived.append)
    with pytest.raises(ATT_Error, match="INSUFFICIENT_ENCRYPTION"):
        await found[lidband.STATUS].read_value()
    with pytest.raises(ATT_Error, match="INSUFFICIENT_ENCRYPTION"):
        await found[lidband.CONTROL].write_value(STREAM, with_response=True)
    server.band.write(lidband.CONTROL, STREAM)
    await asyncio.sleep(3 * SEND_INTERVAL_S)
    assert arrived == []
    assert server.band.notifications()[lidband.DATA]  # There was something to withhold.


@in_loop
async def test_our_band_gives_nothing_without_encryption():
    server, central = await band_and_central()
    async with in_range(server):
        await check_it_gives_nothing(server, (await visit(central, ADDRESS))[1])


@in_loop
async def test_our_band_gives_nothing_to_a_central_that_will_not_bond():
    server, central = await band_and_central(bonding=False)
    async with in_range(server):
        peer, found = await visit(central, ADDRESS)
        await peer.connection.pair()
        assert peer.connection.is_encrypted
        await check_it_gives_nothing(server, found)
        assert await server.bonds.get_all() == []


@in_loop
async def test_a_bond_outlasts_an_absence_but_does_not_stand_in_for_encryption():
    server, central = await band_and_central()
    async with in_range(server):
        peer, found = await visit(central, ADDRESS)
        await peer.connection.pair()
        assert await first_frames(found) == [0, 1, 2]
    async with in_range(server):
        peer, found = await visit(central, ADDRESS)
        await check_it_gives_nothing(server, found)
        await peer.connection.encrypt()
        assert await first_frames(found) == [0, 1, 2]


@in_loop
async def test_a_backlog_comes_whole_and_in_order():
    server, central = await band_and_central()
    async with in_range(server):
        peer, found = await visit(central, ADDRESS)
        await peer.connection.pair()
        await asyncio.sleep(2)
        assert await first_frames(found, 15) == list(range(15))


@in_loop
async def test_misuse_gets_an_att_error():
    server, central = await band_and_central()
    async with in_range(server):
        peer, found = await visit(central, ADDRESS)
        await peer.connection.pair()
        with pytest.raises(ATT_Error, match="VALUE_NOT_ALLOWED"):
            await found[lidband.CONTROL].write_value(b"\x09", with_response=True)
        with pytest.raises(ATT_Error, match="WRITE_NOT_PERMITTED"):
            await found[lidband.STATUS].write_value(STREAM, with_response=True)
        with pytest.raises(ATT_Error, match="READ_NOT_PERMITTED"):
            await found[lidband.DATA].read_value()


@pytest.mark.parametrize("kind", ["movesense", "polar"])
@in_loop
async def test_a_bought_band_has_a_battery_service(kind):
    server, central = await band_and_central(kind)
    async with in_range(server):
        peer, _ = await visit(central, ADDRESS)
        await peer.connection.pair()
        (service,) = peer.get_services_by_uuid(gatt.GATT_BATTERY_SERVICE)
        (level,) = service.characteristics
        assert level.uuid == gatt.GATT_BATTERY_LEVEL_CHARACTERISTIC
        assert await level.read_value() == bytes([100])


@in_loop
async def test_a_band_stops_whenever_it_is_cancelled():
    """The first turns of the loop are those in which it waits for its controller."""
    for turns in range(20):
        server, _ = await band_and_central()
        async with in_range(server):
            for _ in range(turns):
                await asyncio.sleep(0)


@in_loop
async def test_polar_asks_to_pair_and_then_indicates_its_replies():
    server, central = await band_and_central("polar")
    async with in_range(server):
        asked = asyncio.Event()
        central.on("connection", lambda link: link.on("security_request", lambda _: asked.set()))
        peer, found = await visit(central, ADDRESS)
        control, replies = found[polar.CONTROL], asyncio.Queue()
        await asked.wait()
        with pytest.raises(ATT_Error, match="INSUFFICIENT"):
            await control.write_value(b"\x02\x09", with_response=True)
        await peer.connection.pair()
        await control.subscribe(replies.put_nowait, prefer_notify=False)
        await control.write_value(b"\x02\x09", with_response=True)
        assert (await replies.get())[:4] == b"\xf0\x02\x09\x00"


@in_loop
async def test_a_band_that_has_switched_itself_off_is_not_heard_until_it_is_woken():
    server, central = await band_and_central("movesense")
    async with in_range(server):
        heard = []
        server.band._alone_since_us -= 60 * US
        await asyncio.sleep(3 * SEND_INTERVAL_S)
        central.on("advertisement", heard.append)
        await central.start_scanning(legacy=True)
        await asyncio.sleep(1)
        assert not heard
        server.band.wake()
        while not heard:
            await asyncio.sleep(0.1)


def test_live_movement_runs_on_through_midnight():
    midnight_us = 20_000 * 86_400 * US
    time_us = np.concatenate([block.time_us for block in islice(movement_from(midnight_us - US, 1, "head"), 2)])
    assert time_us[0] == midnight_us - US
    assert time_us[-1] > midnight_us
    assert (np.diff(time_us) == PERIOD_US).all()


@pytest.mark.skipif(sys.platform == "win32", reason="needs Unix sockets")
@in_loop
async def test_the_command_serves_a_band_on_each_transport(tmp_path):
    air, arguments, transports = Air(), [], []
    for kind in ("lidband", "polar"):
        transports.append(await open_transport(f"unix-server:{tmp_path / kind}"))
        Chip(kind, *transports[-1], air)
        arguments += ["--transport", f"unix:{tmp_path / kind}", "--kind", kind]
    process = await asyncio.create_subprocess_exec(*LIDWATCH, "virtual-bands", *arguments, stdout=subprocess.PIPE)
    try:
        lines = [(await process.stdout.readline()).decode().strip().replace("=", ",").split(",") for _ in transports]
        assert [(site, kind) for site, _, kind in lines] == [("head", "lidband"), ("trunk", "polar")]
        central = await air.central()
        assert polar.CONTROL in (await visit(central, lines[1][1]))[1]
        peer, found = await visit(central, lines[0][1])
        await peer.connection.pair()
        assert await first_frames(found) == [0, 1, 2]
    finally:
        process.terminate()
        assert await process.wait() == 0
    assert not central.connections


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "cannot use the controller at nowhere"),
        (["--transport", "nowhere"], "each of them once"),
        (["--kind", "watch"], "lidband, movesense, polar"),
        (["--site", "wrist"], "left_wrist"),
        (["--site", "head", "--site", "head"], "for each transport"),
    ],
)
def test_the_command_refuses_in_one_line(arguments, words):
    assert words in refusal("virtual-bands", "--transport", "nowhere", *arguments)
