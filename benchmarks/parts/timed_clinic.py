"""A server in a process of its own, with simulated patients, for timing its pages over loopback."""

import http.client
import secrets
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from sqlalchemy import Connection, insert, text

from benchmarks.load import DAY
from benchmarks.parts.servers import free_port
from firmware_sim.routine import plan
from inference.epoch import Epoch
from inference.interpreting.day import DAY_EPOCHS
from server.auth import accounts
from server.storage import credentials, epochs, patients, schema, sources, stamps
from server.storage.database import Database

UNTIMED_ROUNDS = 3  # The first load of a page compiles its template.
_COPY_BACK = text("""
    INSERT INTO epochs (patient, source, slot, site, coverage, context, classifiers, scores)
    SELECT patient, source, slot - :back, site, coverage, context, classifiers, scores FROM epochs
    WHERE patient = :patient AND slot >= :first ORDER BY slot, site
""")


class Enrolled(NamedTuple):
    """A simulated patient."""

    pages: str  # The start of their pages' addresses
    gateway_token: str


class Reply(NamedTuple):
    """The answer to one request."""

    status: int
    text: str
    ms: float


class TimedClinic:
    """A running server, and its database. It writes only tables that have been there since schema 11."""

    def __init__(self, database: Database, port: int) -> None:
        self._database = database
        self._port = port

    def add_clinician(self, username: str) -> str:
        """Add a clinician, and give their token."""
        accounts.add_user(self._database, "study", username, "clinician", secrets.token_hex())
        return accounts.issue_token(self._database, "study", username)

    def add_patient(self, clinician: str, day: Sequence[Epoch], days: int) -> Enrolled:
        """Add a patient whose gateway sent the same epochs on so many days up to `DAY`, with doses on each."""
        with self._database.writing() as connection:
            patient = patients.add(connection, "Simulated patient", ZoneInfo("UTC"))
            connection.execute(insert(schema.care).values(username=clinician, patient=patient.number))
            token = credentials.issue(connection, credentials.Kind.GATEWAY, patient=patient.number)
            source = sources.of_credential(connection, patient.number, credentials.hashed(token)[:12])
            epochs.add(connection, patient.number, source, day)
            _repeat(connection, patient.number, source, day, days)
            for number, dose in enumerate(plan(1, DAY - timedelta(days - 1), days).doses):
                # Only these columns, since the database may be an earlier commit's.
                row = {"time": dose.time, "note": dose.note, "drug": dose.drug, "amount_mg": dose.amount_mg}
                added = insert(schema.doses).values(patient=patient.number, id=f"dose-{number}", logged_by="patient")
                connection.execute(added.values(row))
        return Enrolled(f"/patients/{patient.id}", token)

    def settle(self) -> None:
        """Do now what PostgreSQL would do by itself in the middle of the timing."""
        if not self._database.is_sqlite:
            with self._database.reading() as connection:
                connection.exec_driver_sql("VACUUM ANALYZE")
                connection.exec_driver_sql("CHECKPOINT")

    def request(self, path: str, token: str, body: str | None = None) -> Reply:
        """Get a page, or post some JSON. Any answer but success is an error."""
        method = "GET"
        if body:
            method = "POST"
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        with closing(http.client.HTTPConnection("127.0.0.1", self._port, timeout=120)) as connection:
            began = time.perf_counter()
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            content = response.read().decode()
            reply = Reply(response.status, content, 1000 * (time.perf_counter() - began))
        assert reply.status in (200, 202), reply.text
        return reply

    def upload(self, patient: Enrolled, batch: Sequence[Epoch], *, later_by: timedelta) -> Reply:
        moved = [epoch.model_copy(update={"start": epoch.start + later_by}).model_dump_json() for epoch in batch]
        return self.request(
            f"/api/v1{patient.pages}/epochs", patient.gateway_token, f'{{"epochs":[{",".join(moved)}]}}'
        )


def _repeat(connection: Connection, patient: int, source: int, day: Sequence[Epoch], days: int) -> None:
    """Copy a day's epochs to the days before it. The database does that, since a year has six million."""
    hours = {stamps.hour_of(epoch.slot) for epoch in day}
    for back in range(1, days):
        connection.execute(_COPY_BACK, {"patient": patient, "first": day[0].slot, "back": back * DAY_EPOCHS})
        stamps.renew(connection, patient, source, [hour - 24 * back for hour in hours])


@contextmanager
def timed_clinic(
    url: str, folder: Path | None = None, environment: Mapping[str, str] | None = None
) -> Iterator[TimedClinic]:
    """Serve a new database. With a `folder` and an `environment`, it is another version that serves it."""
    port = free_port()
    command = [sys.executable, "-m", "lidwatch", "serve", "--port", str(port), "--database", url]
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any(str(port) in line for line in server.stdout), "the server did not start"
            with closing(Database(url)) as database:
                yield TimedClinic(database, port)
        finally:
            server.terminate()


def in_turn(loads: Mapping[str, Callable[[], Reply]], rounds: int) -> dict[str, float]:
    """The median time of each load, in ms. They take turns, so that a busy moment slows them all alike."""
    times: dict[str, list[float]] = {name: [] for name in loads}
    for _ in range(UNTIMED_ROUNDS + rounds):
        for name, load in loads.items():
            reply = load()
            assert reply.status == 200, f"{name} was not ready"
            times[name].append(reply.ms)
    return {name: float(np.median(each[UNTIMED_ROUNDS:])) for name, each in times.items()}


def live_uploads(clinic: TimedClinic, patient: Enrolled, day: Sequence[Epoch]) -> Iterator[Reply]:
    """Each step uploads the next half minute after `DAY`, as a live gateway does."""
    for slot in range(day[0].slot, day[-1].slot):
        yield clinic.upload(patient, [epoch for epoch in day if epoch.slot == slot], later_by=timedelta(1))
