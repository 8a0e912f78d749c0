"""A server on loopback, run by `lidwatch serve`, and the browsers and gateways that call it."""

import io
import re
import ssl
import sys
import threading
import time
from contextlib import redirect_stdout
from typing import Any

import httpx

from benchmarks.same_results.probe import as_text, command, repeatable
from benchmarks.same_results.probe.private_names import run_command

LONGEST_START_S = 120
EPOCHS_AT_ONCE = 1000
_UNSTEADY_HEADERS = ("date", "last-modified", "etag", "content-length")
_NO_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # Loading the usual certificates for each client is slow.


class Caller:
    """A browser or a gateway, with its own cookies."""

    def __init__(self, url: str, name: str) -> None:
        self._name = name
        # Pages quote the server's address, and its port is different each time.
        headers = {"Host": "localhost"}
        self.client = httpx.Client(base_url=url, headers=headers, timeout=300, verify=_NO_TLS, trust_env=False)

    def request(self, method: str, path: str, **options: Any) -> httpx.Response:
        """Any answer, even a refusal. A server error stops the probe."""
        repeatable.seed_secrets(f"{self._name} {method} {path} {options.get('data')}")
        response = self.client.request(method, path, **options)
        if response.is_server_error:
            raise RuntimeError(f"{method} {path} failed with {response.status_code}")
        return response

    def send(self, method: str, path: str, **options: Any) -> httpx.Response:
        """A request that must be accepted."""
        response = self.request(method, path, **options)
        if response.is_error:
            raise RuntimeError(f"{method} {path} was refused with {response.status_code}: {response.text[-1500:]}")
        return response

    def post(self, path: str, **form: Any) -> httpx.Response:
        """Sends a form that must be accepted."""
        return self.send("POST", path, data=form)

    def take_csrf_token_from(self, path: str) -> None:
        page = self.send("GET", path)
        self.client.headers["X-CSRF-Token"] = re.findall(r'csrf(?:" value)?="(\w+)"', page.text)[-1]


class Clinic:
    """A database and its server, which runs in a thread until the probe ends."""

    def __init__(self, file: str) -> None:
        self.database = f"--database=sqlite:///{file}"
        self._url = self._serve()

    def admin(self, *arguments: str) -> str:
        """What a `lidwatch admin` command prints."""
        return command.must_succeed("admin", *arguments, self.database).stdout.strip()

    def stranger(self, name: str = "stranger") -> Caller:
        return Caller(self._url, name)

    def signed_in(self, username: str) -> Caller:
        password = self.admin("set-password", username)
        browser = self.stranger(username)
        browser.take_csrf_token_from("/sign-in")
        browser.post("/sign-in", username=username, password=password)
        browser.take_csrf_token_from("/password")
        return browser

    def gateway(self, patient: str) -> Caller:
        gateway = self.stranger(f"gateway of {patient}")
        enrolment = gateway.send("POST", "/api/v1/enrol", json={"code": self.admin("code", patient)})
        gateway.client.headers["Authorization"] = f"Bearer {enrolment.json()['token']}"
        return gateway

    def _serve(self) -> str:
        sys.argv = ["lidwatch", "serve", "--host=127.0.0.1", "--port=0", self.database]
        thread = threading.Thread(target=run_command, daemon=True)
        deadline = time.monotonic() + LONGEST_START_S
        with redirect_stdout(io.StringIO()) as printed:
            thread.start()
            while thread.is_alive() and time.monotonic() < deadline:
                address = re.search(r"(http://\S+)\s", printed.getvalue())
                if address:
                    return address[1]
                time.sleep(0.02)
        raise RuntimeError("lidwatch serve did not start")


def upload(gateway: Caller, patient: str, epochs: list[dict[str, Any]]) -> None:
    for first in range(0, len(epochs), EPOCHS_AT_ONCE):
        body = {"epochs": epochs[first : first + EPOCHS_AT_ONCE]}
        gateway.send("POST", f"/api/v1/patients/{patient}/epochs", json=body)


def text_of(response: httpx.Response) -> str:
    """The status, the headers and the body."""
    lines = [str(response.status_code)]
    for name, value in sorted(response.headers.multi_items()):
        if name not in _UNSTEADY_HEADERS:
            lines.append(f"{name}: {value}")
    return "\n".join([*lines, "", as_text.of_bytes(response.content)])
