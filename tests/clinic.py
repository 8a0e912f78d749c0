"""A real server on loopback, with one of everybody."""

import re
import socket
import ssl
from contextlib import ExitStack, closing, contextmanager
from zoneinfo import ZoneInfo

import httpx

from sensor_gateway.hosted.sync import PhoneGateway
from server.app import create_app
from server.auth import passwords
from server.services import patients
from server.storage import credentials, users
from server.storage.credentials import Kind
from server.storage.database import open_database
from server.web_server import in_background, listen

HOME_ZONE = ZoneInfo("Europe/London")  # Of `Clinic.patient`
PASSWORD = "a long test password"
PASSWORD_HASH = passwords.hashed(PASSWORD)
_NO_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # Loading the usual certificates for each client is slow.


class Clinic:
    def __init__(self, database_url, stack):
        self.database_url, self._stack = database_url, stack
        self.database = stack.enter_context(closing(open_database(database_url)))
        with self.database.writing() as connection:
            for username, role in (("doctor", "clinician"), ("other-doctor", "clinician"), ("boss", "admin")):
                users.add(connection, users.User(username, role, PASSWORD_HASH))
        self.patient = patients.add(self.database, "boss", "Study 001", HOME_ZONE.key, ["doctor"])
        self.other = patients.add(self.database, "boss", "Study 002", "UTC", ["other-doctor"])
        self.app = create_app(self.database, PhoneGateway())
        self.port, self._serving = 0, stack.enter_context(ExitStack())
        self.serve()
        self.api = f"/api/v1/patients/{self.patient.id}"
        self.pages = f"/patients/{self.patient.id}"

    def serve(self):
        self._serving.close()  # Lets go of the port that `stop_serving` holds
        listener = listen("127.0.0.1", self.port)
        self.port, self.url = listener.getsockname()[1], self._serving.enter_context(in_background(self.app, listener))

    def stop_serving(self):
        """Connections are refused from now on. The port stays ours, so that no other program can answer on it."""
        self._serving.close()
        holder = self._serving.enter_context(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # The server's last connections linger.
        holder.bind(("127.0.0.1", self.port))

    def issue(self, kind, *, username=None, patient=None):
        with self.database.writing() as connection:
            number = None if username else (patient or self.patient).number
            return credentials.issue(connection, kind, username=username, patient=number)

    def stranger(self, **options):
        return self._stack.enter_context(httpx.Client(base_url=self.url, timeout=60, verify=_NO_TLS, **options))

    def bearer(self, kind=Kind.API_TOKEN, **owner):
        return self.stranger(headers={"Authorization": f"Bearer {self.issue(kind, **owner)}"})

    def gateway(self, patient=None):
        return self.bearer(Kind.GATEWAY, patient=patient)

    def browser(self, username="doctor"):
        """Signed in, and sending its CSRF token."""
        client = self.stranger(cookies={"lidwatch_session": self.issue(Kind.SESSION, username=username)})
        client.headers["X-CSRF-Token"] = csrf_in(client.get("/password"))
        return client

    def phone(self):
        client = self.stranger(cookies={"lidwatch_phone": self.issue(Kind.PHONE)})
        client.headers["X-CSRF-Token"] = csrf_in(client.get("/me"))
        return client

    def upload(self, epochs, client=None):
        client = client or self.gateway()
        for first in range(0, len(epochs), 1000):
            body = {"epochs": [epoch.model_dump(mode="json") for epoch in epochs[first : first + 1000]]}
            assert client.post(f"{self.api}/epochs", json=body).json() == {"committed": len(body["epochs"])}

    def sql(self, statement):
        with self.database.writing() as connection:
            result = connection.exec_driver_sql(statement)
            return [tuple(row) for row in result] if result.returns_rows else None


def csrf_in(response):
    return re.findall(r'csrf(?:" value)?="(\w+)"', response.text)[-1]


@contextmanager
def open_clinic(database_url):
    with ExitStack() as stack:
        yield Clinic(database_url, stack)
