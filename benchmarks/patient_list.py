"""How long the list of 200 patients takes while their gateways upload, on a PostgreSQL of its own, on loopback.

python -m benchmarks.patient_list

Each patient has the same simulated 24 hours of six bands, and the doses and stamps of 17 days: the page reads stamps
and not epochs. The first has all of those days' epochs too, which shows what working out an answer costs. To save
waiting, the cache is then warmed with that patient's figures for everyone.
"""

import http.client
import re
import threading
import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from itertools import count
from unittest.mock import patch

import numpy as np

from benchmarks.load import call, simulated_day
from benchmarks.parts.postgresql import running_postgresql
from benchmarks.parts.servers import enrolled_patients, free_port, start_server
from firmware_sim.routine import SIX_SITES
from inference.doses import Dose
from inference.epoch import EPOCH_S, slot_start
from inference.interpreting.day import DAY_EPOCHS
from inference.upload import BandStatus, GatewayStatus
from server.auth import accounts, passwords
from server.services import list_figures
from server.storage import care, credentials, doses, epochs, sources, stamps
from server.storage.database import open_database

PATIENTS, DAYS = 200, 17
LOADS = 20
COPY = """INSERT INTO epochs (patient, source, slot, site, coverage, context, classifiers, scores)
    SELECT %s, %s, slot - %s, site, coverage, context, classifiers, scores FROM epochs
    WHERE patient = %s AND slot >= %s ORDER BY slot, site"""


def fill(database, enrolled, day, end):
    first, shift = enrolled[0][0].number, slot_start(end) - slot_start(day[-1].slot + 1)
    for patient, token in enrolled:
        with database.writing() as connection:
            care.give(connection, patient.number, care.Carer("doctor"))
            source = sources.of_credential(connection, patient.number, credentials.hashed(token)[:12])
            if patient.number == first:
                epochs.add(connection, first, source, (e.model_copy(update={"start": e.start + shift}) for e in day))
            for back in range(1, DAYS) if patient.number == first else [0]:
                connection.exec_driver_sql(COPY, (patient.number, source, back * DAY_EPOCHS, first, end - DAY_EPOCHS))
            hours = range(stamps.hour_of(end - DAYS * DAY_EPOCHS), stamps.hour_of(end))
            stamps.renew(connection, patient.number, source, hours)
            for number in range(4 * DAYS):
                taken = slot_start(end) - timedelta(days=number // 4, hours=4 * (number % 4) + 1)
                doses.add(connection, patient.number, f"dose-{number}", Dose(taken), logged_by="patient")
    with database.writing() as connection:
        connection.exec_driver_sql("ANALYZE")


def upload_live(port, enrolled, day, end, times, stop):
    """Every gateway sends its status and an epoch of each band in every 30 s."""
    began = time.monotonic()
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        for turn in count():
            if stop.wait(began + turn * EPOCH_S / len(enrolled) - time.monotonic()):
                return
            (patient, token), start = enrolled[turn % len(enrolled)], slot_start(end + turn // len(enrolled))
            batch = ",".join(epoch.model_copy(update={"start": start}).model_dump_json() for epoch in day[:6])
            sent = time.perf_counter()
            call(connection, "POST", f"/api/v1/patients/{patient.id}/epochs", token, f'{{"epochs":[{batch}]}}')
            times.append(time.perf_counter() - sent)
            well = {"battery_percent": 80, "lost_s": 0, "malformed_frames": 0, "trouble": None}
            bands = [BandStatus(site=site, last_contact=datetime.now(UTC), **well) for site in SIX_SITES]
            status = GatewayStatus(bands=bands, backlog_epochs=0, refused_epochs=0, trouble=None).model_dump_json()
            call(connection, "PUT", f"/api/v1/patients/{patient.id}/gateway", token, status)


def load_list(port, token):
    """How long it took, and how many rows were not ready."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        began = time.perf_counter()
        text = call(connection, "GET", "/", token).decode()
        took = time.perf_counter() - began
    assert text.count('<th scope="row">') == PATIENTS
    time.sleep(0.5)
    return took, int(found[1]) if (found := re.search(r"worked out for (\d+)", text)) else 0


def seconds_for(database, patient):
    began = time.perf_counter()
    list_figures.work_out(database, patient)
    return time.perf_counter() - began


def warm_up(database, enrolled):
    """Give everyone the first patient's figures, under their own stamps."""
    figures = list_figures._figures
    of_the_first = []

    def borrowed(*arguments):
        if not of_the_first:
            of_the_first.append(figures(*arguments))
        return of_the_first[0]

    with patch.object(list_figures, "_figures", borrowed):
        for patient, _ in enrolled:
            list_figures.work_out(database, patient)


def spread(times):
    median, slow, worst = 1000 * np.percentile(times, (50, 95, 100))
    return f"median {median:.0f} ms, 95th percentile {slow:.0f} ms, slowest {worst:.0f} ms, of {len(times)}"


def main():
    day, end = simulated_day(), int(time.time()) // EPOCH_S
    with ExitStack() as stack:
        url = stack.enter_context(running_postgresql())()
        enrolled, database = enrolled_patients(url, PATIENTS), stack.enter_context(closing(open_database(url)))
        accounts.add_user(database, "study", "doctor", "clinician", passwords.made_up())
        token = accounts.issue_token(database, "study", "doctor")
        fill(database, enrolled, day, end)
        whole = seconds_for(database, enrolled[0][0])
        afresh = np.median([seconds_for(database, enrolled[0][0]) for _ in range(5)])
        print(f"One patient: {afresh:.2f} s for the latest 24 hours, {whole:.2f} s with the earlier days", flush=True)

        server = stack.enter_context(start_server(url, port := free_port()))
        stack.callback(server.terminate)
        server.stdout.readline()
        uploads, stop = [], threading.Event()
        gateways = threading.Thread(target=upload_live, args=(port, enrolled, day, end, uploads, stop))
        gateways.start()
        stack.callback(gateways.join)
        stack.callback(stop.set)
        time.sleep(20)  # Less than the refresher waits before its first round
        print(f"Uploads, with nothing being worked out: {spread(uploads[5:])}")

        cold = [load_list(port, token) for _ in range(LOADS)]
        print(f"Cold cache: {spread([took for took, _ in cold])}; {cold[0][1]} rows not ready at first", flush=True)
        uploads.clear()
        time.sleep(20)
        print(f"Uploads, while the cache is being filled: {spread(uploads)}", flush=True)

        warm_up(database, enrolled)
        while load_list(port, token)[1]:
            time.sleep(2)
        warm = [load_list(port, token)[0] for _ in range(LOADS)]
        print(f"Warm cache: {spread(warm)}; {PATIENTS * afresh / np.median(warm):.0f} times as fast as afresh")
        assert gateways.is_alive(), "an upload failed"


if __name__ == "__main__":
    main()
