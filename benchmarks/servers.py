"""Real server processes on loopback, for the studies."""

import socket
import subprocess
import sys
from contextlib import closing
from zoneinfo import ZoneInfo

from server.storage import credentials, patients
from server.storage.database import open_database


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def start_server(database_url, port):
    command = [sys.executable, "-m", "lidwatch", "serve", "--port", str(port), "--database", database_url]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def enrolled_patients(database_url, count=1):
    """(patient, gateway's token) for each."""
    with closing(open_database(database_url)) as database, database.writing() as connection:
        added = [patients.add(connection, f"Simulated patient {n}", ZoneInfo("UTC")) for n in range(count)]
        return [
            (patient, credentials.issue(connection, credentials.Kind.GATEWAY, patient=patient.number))
            for patient in added
        ]
