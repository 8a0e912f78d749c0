"""Real server processes on loopback, for the studies."""

import http.client
import os
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from multiprocessing import get_context
from pathlib import Path
from zoneinfo import ZoneInfo

from server.storage import credentials, patients
from server.storage.database import open_database


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def start_server(database_url, port):
    command = [sys.executable, "-m", "lidwatch", "serve", "--port", str(port), "--database", database_url]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def _serve(database_url, port):
    from lidwatch.cli import main

    sys.argv = ["lidwatch", "serve", "--port", str(port), "--database", database_url]
    with Path(os.devnull).open("w") as sys.stdout:
        main()


def quick_processes():
    """Real processes that begin with the imports done, which are most of a start."""
    context = get_context("forkserver")
    context.set_forkserver_preload(
        [
            "benchmarks.parts.hosted_crashes",
            "sensor_gateway.gateway",
            "lidwatch.cli",
            "server.app",
            "server.web_server",
            "alembic.command",
        ]
    )
    return context


def fork_server(database_url, port):
    (process := quick_processes().Process(target=_serve, args=(database_url, port))).start()
    while process.is_alive():
        with suppress(OSError), closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
            connection.request("GET", "/health/live")
            connection.getresponse()
            return process
        time.sleep(0.05)
    raise RuntimeError("the server did not start")


def enrolled_patients(database_url, count=1):
    """(patient, gateway's token) for each."""
    with closing(open_database(database_url)) as database, database.writing() as connection:
        added = [patients.add(connection, f"Simulated patient {n}", ZoneInfo("UTC")) for n in range(count)]
        return [
            (patient, credentials.issue(connection, credentials.Kind.GATEWAY, patient=patient.number))
            for patient in added
        ]
