"""Chromium here, and real BlueZ with its encryption and its MTU in a QEMU guest."""

import asyncio
import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest

from benchmarks.phone_rig.background import background_loop
from benchmarks.phone_rig.chromium import chromium_phone
from benchmarks.phone_rig.wearer import Bands, Wearer, ago
from tests.system.guest.for_a_phone import KINDS
from tests.system.machine import run_guest, snapshot

pytestmark = pytest.mark.system
BACKLOG_S = 600


async def offer_bus(path, ports):
    """Chromium opens the bus several times, and a port carries one connection."""

    async def copy(reader, writer):
        with suppress(OSError):
            while data := await reader.read(65536):
                writer.write(data)

    async def connected(reader, writer):
        from_guest, to_guest = await asyncio.open_unix_connection(ports.pop())
        with suppress(asyncio.CancelledError):
            await asyncio.gather(copy(reader, to_guest), copy(from_guest, writer))

    return await asyncio.start_unix_server(connected, path)


def test_chromium_collects_from_two_bonded_bands(small_clinic, tmp_path):
    wearer = Wearer(small_clinic.database, small_clinic.patient, Bands(KINDS, ago(BACKLOG_S + 30)))
    source, out, ports = snapshot(tmp_path / "source"), tmp_path / "out", [tmp_path / f"p{n}" for n in range(12)]
    (source / "start_us").write_text(str(wearer.bands.start_us))
    with ExitStack() as stack:
        guest = stack.enter_context(ThreadPoolExecutor()).submit(
            run_guest, "tests.system.guest.for_a_phone", source, tmp_path, limit_s=900, ports=list(ports)
        )
        stack.callback((out / "done").touch)
        while not (out / "ready").exists():
            assert not guest.done(), (guest.result() / "guest.log").read_text()
            time.sleep(1)
        stack.enter_context(background_loop())(offer_bus(tmp_path / "bus", ports))
        phone = stack.enter_context(chromium_phone(small_clinic.url, f"unix:path={tmp_path}/bus", wearer.caller))
        for number, band in enumerate(wearer.bands.by_site.values(), 1):
            phone.pick(band.serial)
            phone.until(lambda number=number: len(phone.outcomes()) == number)
        assert ["Collected up to" in outcome for outcome in phone.outcomes()] == [True, True], phone.outcomes()
    found = wearer.audit(BACKLOG_S)
    print(found)
    assert (found["lost"], found["doubled"], json.loads((out / "results.json").read_text())) == (0, 0, [1, 1])
    assert found["worst_time_error_s"] < 3  # The guest sets its clock to the whole second, and late.
