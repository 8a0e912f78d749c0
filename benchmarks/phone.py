"""Collecting bands through a phone: its bytes, its minutes, its cost to a server, and whether anything is lost.

python -m benchmarks.phone [--json]

The bands, the radio and the uplink are simulated. Chromium, the page, the servers and the database are real.
"""

import asyncio
import json
import sys
import time
from contextlib import ExitStack, closing
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import numpy as np
import psutil

from benchmarks.parts import cohort
from benchmarks.phone_rig.story import add_wearer, serving, sync_through_faults
from benchmarks.phone_rig.virtual_page import VirtualPage
from benchmarks.phone_rig.wearer import Bands, ago
from firmware_sim.replay import as_movement
from inference.measuring.samples import PERIOD_US, Samples
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions
from sensor_gateway.bands.protocols import lidband2
from server.storage import care, credentials, users
from server.storage.database import open_database

DAY_S = 86_400
WRISTS = {
    "a patient": "parkinsons/wrist_100hz.csv.gz",
    "seated hand work": "activities/ha24/*",
    "patients walking": "parkinsons/stanford/*wrist*",
}
PHONES, LOAD_S, LOAD_BYTES_PER_S = 8, 30, 50_000


def wrist_mg(pattern):
    """Only recordings at 100 Hz or more, since slower ones lack the ripples that cost bytes."""
    paths = sorted(cohort.data_folder().glob(pattern))
    return np.concatenate([run.acc_mg for path in paths for run in as_movement(Recording(path, ReadOptions()))])


def megabytes_a_day(acc_mg):
    run = Samples(PERIOD_US * np.arange(len(acc_mg)), acc_mg)
    frames, used = lidband2.encode(run, boot=1, period_us=PERIOD_US, first_sequence=0, keep_back=True)
    return round(sum(map(len, frames)) / used * 100 * DAY_S / 1e6, 1)


def tiled(acc_mg):
    rows = np.arange(len(acc_mg))
    return lambda start_us: (Samples(start_us + PERIOD_US * (rows + n * len(rows)), acc_mg) for n in count())


def whole_day(database):
    """With no browser and in simulated time, cut off every 3 MB."""
    wearer = add_wearer(database, Bands({"left_wrist": "lidband"}, ago(2 * DAY_S), serial="D"))
    wearer.bands.wait(DAY_S)
    while not wearer.sync("left_wrist", bytes_per_s=25_000, cut_after_bytes=3_000_000).finished:
        wearer.bands.wait(5)
    return wearer.audit(DAY_S, wearer.bands.at_home(DAY_S))


def minutes_a_day(database, acc_mg, bytes_per_s):
    bands = Bands({"left_wrist": "lidband"}, ago(2 * DAY_S), movement=tiled(acc_mg), serial=bytes_per_s)
    wearer = add_wearer(database, bands)
    bands.wait(DAY_S)
    began_us = bands.true_us()
    assert wearer.sync("left_wrist", bytes_per_s=bytes_per_s).finished
    return round((bands.true_us() - began_us) / 60e6, 1)


def play_phones(url, address, acc_mg, ready):
    with closing(open_database(url)) as database:
        kinds = {"left_wrist": "lidband"}
        wearers = [
            add_wearer(database, Bands(kinds, ago(4 * 3600), movement=tiled(acc_mg), serial=n)) for n in range(PHONES)
        ]
    for wearer in wearers:
        wearer.bands.go_live()
    pages = [VirtualPage(wearer.bands.by_site["left_wrist"], bytes_per_s=LOAD_BYTES_PER_S) for wearer in wearers]

    async def together():
        syncs = [asyncio.create_task(page.sync_over(address, w.caller)) for page, w in zip(pages, wearers, strict=True)]
        ready.send(None)
        ended, _ = await asyncio.wait(syncs, timeout=LOAD_S)
        assert not ended, "a sync ended early"
        ready.send(sum(page.sent_bytes for page in pages))

    asyncio.run(together())


def load(folder, acc_mg):
    """The server's CPU time for several syncs at once, and then what they do to another patient's day page."""
    url, found = f"sqlite:///{folder}/load.db", {}
    with ExitStack() as stack:
        database = stack.enter_context(closing(open_database(url)))
        viewed = add_wearer(database, Bands({"left_wrist": "lidband"}, ago(DAY_S), serial="V"))
        viewed.bands.wait(4 * 3600)
        viewed.sync("left_wrist")
        with database.writing() as connection:
            users.add(connection, users.User("doctor", "clinician", "none"))
            care.give(connection, viewed.patient.number, care.Carer("doctor"))
            session = credentials.issue(connection, credentials.Kind.SESSION, username="doctor")
        server, port = serving(stack, url)
        address = f"http://127.0.0.1:{port}"
        client = stack.enter_context(httpx.Client(cookies={"lidwatch_session": session}, trust_env=False))

        def page_ms(until):
            times = []
            while not until(times):
                began = time.monotonic()
                client.get(f"{address}/patients/{viewed.patient.id}/days", follow_redirects=True).raise_for_status()
                times.append(1000 * (time.monotonic() - began))
            return round(np.percentile(times[1:], 95))

        found["page_p95_ms_alone"] = page_ms(lambda times: len(times) > 30)
        for viewing in (False, True):
            ours, theirs = get_context("spawn").Pipe()
            phones = get_context("spawn").Process(target=play_phones, args=(url, address, acc_mg, theirs))
            phones.start()
            theirs.close()
            ours.recv()
            cpu_s = sum(psutil.Process(server.pid).cpu_times()[:2])
            if viewing:
                found[f"page_p95_ms_beside_{PHONES}_syncs"] = page_ms(lambda _, ours=ours: ours.poll())
            else:
                phone_s = ours.recv() / LOAD_BYTES_PER_S
                found["phones_at_once_a_core"] = round(
                    phone_s / (sum(psutil.Process(server.pid).cpu_times()[:2]) - cpu_s)
                )
            phones.join()
            with database.writing() as connection:
                connection.exec_driver_sql("DELETE FROM phone_bands")
    return found


def main():
    wrists = {name: wrist_mg(pattern) for name, pattern in WRISTS.items()}
    everyday = np.concatenate(list(wrists.values()))
    with TemporaryDirectory() as name, closing(open_database(f"sqlite:///{name}/days.db")) as database:
        browser, day = sync_through_faults(Path(name)), whole_day(database)
        results = {
            "mb_per_band_day": megabytes_a_day(everyday),
            "lost": browser["lost"] + day["lost"],
            "doubled": browser["doubled"] + day["doubled"],
            "worst_time_error_s": max(browser["worst_time_error_s"], day["worst_time_error_s"]),
            "mb_per_band_day_of": {name: megabytes_a_day(acc_mg) for name, acc_mg in wrists.items()},
            "minutes_a_band_day": {f"{kb} kB/s": minutes_a_day(database, everyday, 1000 * kb) for kb in (25, 50)},
            **load(name, everyday),
            "through_chromium": browser,
            "whole_day": day,
        }
    if "--json" in sys.argv:
        print(json.dumps(results))
    else:
        print(*(f"{key}: {value}" for key, value in results.items()), sep="\n")


if __name__ == "__main__":
    main()
