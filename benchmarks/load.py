"""The server under load, on a PostgreSQL of its own. Everything shares this machine, on loopback.

python -m benchmarks.load
"""

import http.client
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from datetime import date, timedelta
from itertools import product

import numpy as np
import psycopg

from benchmarks.parts.postgresql import running_postgresql
from benchmarks.parts.servers import enrolled_patients, free_port, start_server
from firmware_sim.routine import SIX_SITES, plan
from firmware_sim.wearer import Wearer
from inference.interpreting.model import load_model
from inference.interpreting.track import pack
from inference.measuring.measure import measure_stream
from server.auth import accounts, passwords
from server.services.patients import set_care
from server.storage import epochs as stored
from server.storage.database import open_database

DAY = date(2026, 6, 1)
SERVERS, SENDERS = 2, 4
PATIENTS = 20


def simulated_day():
    wearer, classifiers = Wearer(plan(1, DAY), 1), load_model().classifiers
    measured = (epoch for site in SIX_SITES for epoch in measure_stream(wearer.movement(site), site, classifiers))
    return sorted(measured, key=lambda epoch: epoch.slot)


def call(connection, method, path, token, body=None):
    connection.request(method, path, body, {"Authorization": f"Bearer {token}", "Content-Type": "application/json"})
    response = connection.getresponse()
    content = response.read()
    assert response.status == 200, content
    return content


def upload_rate(ports, patients, epochs, batch):
    texts = [epoch.model_dump_json() for epoch in epochs]
    bodies = [f'{{"epochs":[{",".join(texts[n : n + batch])}]}}'.encode() for n in range(0, len(texts), batch)]

    def send(number):
        with closing(http.client.HTTPConnection("127.0.0.1", ports[number % len(ports)], timeout=60)) as connection:
            for body, (patient, token) in product(bodies, patients[number::SENDERS]):
                call(connection, "POST", f"/api/v1/patients/{patient.id}/epochs", token, body)

    began = time.perf_counter()
    with ThreadPoolExecutor(SENDERS) as pool:
        list(pool.map(send, range(SENDERS)))
    return len(patients) * len(epochs) / (time.perf_counter() - began)


def copy_rate(sql, patients, epochs):
    """The same rows, already packed, into a table with the same key, in one transaction."""
    rows = [(epoch.site, 10_000, *pack(epoch)) for epoch in epochs]
    sql.execute("CREATE TABLE bare (LIKE epochs INCLUDING ALL)")
    began = time.perf_counter()
    columns = "patient, site, coverage, slot, context, classifiers, scores"
    with sql.cursor().copy(f"COPY bare ({columns}) FROM STDIN (FORMAT BINARY)") as copy:
        copy.set_types(["int4", "varchar", "int2", "int4", "bytea", "varchar", "bytea"])
        for (patient, _), row in product(patients, rows):
            copy.write_row((patient.number, *row))
    return len(patients) * len(rows) / (time.perf_counter() - began)


def page_ms(port, patient, token):
    times = []
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        for _ in range(63):
            began = time.perf_counter()
            assert b"<svg" in call(connection, "GET", f"/patients/{patient.id}/days/{DAY}", token)
            times.append(1000 * (time.perf_counter() - began))
    return np.percentile(times[3:], (50, 95)).round()


def add_history(database, patient, epochs, offsets):
    for offset in offsets:
        with database.writing() as connection:
            shifted = (epoch.model_copy(update={"start": epoch.start + timedelta(offset)}) for epoch in epochs)
            stored.add(connection, patient.number, 0, shifted)


def main():
    epochs = simulated_day()
    with ExitStack() as stack:
        url = stack.enter_context(running_postgresql())()
        patients = enrolled_patients(url, 2 * PATIENTS)
        sql = stack.enter_context(psycopg.connect(url, autocommit=True))
        ports = [free_port() for _ in range(SERVERS)]
        for port in ports:
            server = stack.enter_context(start_server(url, port))
            stack.callback(server.terminate)
            server.stdout.readline()

        rate = upload_rate(ports, patients[:PATIENTS], epochs, 500)
        count, size = sql.execute("SELECT count(*), pg_total_relation_size('epochs') FROM epochs").fetchone()
        bare = copy_rate(sql, patients[:PATIENTS], epochs)
        print(f"Batches of 500: {rate:,.0f} epochs/s, {rate / bare:.2f} of a bare COPY ({bare:,.0f}/s)")
        print(f"Sent {PATIENTS * len(epochs):,}, lost {PATIENTS * len(epochs) - count}")
        print(f"{size / PATIENTS / 1e6:.1f} MB for each six-band patient-day, index included")
        print(
            f"Batches of 12, as live gateways send: {upload_rate(ports, patients[PATIENTS:], epochs[:1200], 12):,.0f}/s"
        )

        database, patient = stack.enter_context(closing(open_database(url))), patients[0][0]
        accounts.add_user(database, "study", "doctor", "clinician", passwords.made_up())
        set_care(database, "study", patient, "doctor", cares=True)
        token = accounts.issue_token(database, "study", "doctor")
        for days, offsets in ((3, (-1, 1)), (30, range(-28, -1))):
            add_history(database, patient, epochs, offsets)
            sql.execute("VACUUM ANALYZE epochs")
            median, slow = page_ms(ports[0], patient, token)
            print(f"A day's page and chart, {days} days stored: median {median:.0f} ms, 95th percentile {slow:.0f} ms")


if __name__ == "__main__":
    main()
