"""Our Caddyfile in Debian's Caddy, on loopback, with a certificate of its own that nothing else is made to trust."""

import asyncio
import hashlib
import json
import socket
import ssl
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Thread

import httpx
import pytest
from websockets.exceptions import InvalidStatus

from benchmarks.parts.servers import free_port
from benchmarks.phone_rig.virtual_page import VirtualPage, open_socket
from benchmarks.phone_rig.wearer import Bands, Wearer, ago
from server.services import devices
from tests import signals
from tests.system.debian import unpacked

pytestmark = pytest.mark.system
CADDYFILE = Path(__file__).parents[2] / "deploy/Caddyfile"
ONLY_HERE = "admin off\ndefault_bind 127.0.0.1\nlocal_certs\nskip_install_trust\nauto_https disable_redirects\n"
CLIENT = "127.0.0.77"  # So that it can be told from the proxy and the server
SITE = "left_wrist"


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Caddy:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url, self.log = f"https://127.0.0.1:{self.port}", folder / "log"
        self.authority = folder / "caddy/pki/authorities/local/root.crt"

    @contextmanager
    def before(self, upstream_port):
        (self.folder / "Caddyfile").write_text(CADDYFILE.read_text().replace("\n{\n", "\n{\n" + ONLY_HERE, 1))
        assert ONLY_HERE in (self.folder / "Caddyfile").read_text()
        settings = {"LIDWATCH_DOMAIN": self.url, "LIDWATCH_UPSTREAM": f"127.0.0.1:{upstream_port}"}
        settings |= dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(self.folder))
        command = [unpacked("caddy") / "usr/bin/caddy", "run"]
        with ExitStack() as stack:
            log = stack.enter_context(self.log.open("w"))
            process = stack.enter_context(subprocess.Popen(command, cwd=self.folder, env=settings, stderr=log))
            stack.callback(process.kill)
            wait_until(lambda: process.poll() is not None or self._answers())
            assert process.poll() is None, self.log.read_text()
            yield

    def connect(self):
        plain = socket.create_connection(("127.0.0.1", self.port), 30, source_address=(CLIENT, 0))
        return ssl.create_default_context(cafile=self.authority).wrap_socket(plain, server_hostname="127.0.0.1")

    def client(self, like):
        trusting = ssl.create_default_context(cafile=self.authority)
        transport = httpx.HTTPTransport(verify=trusting, local_address=CLIENT)
        cookies, headers = dict(like.cookies), like.headers
        return httpx.Client(base_url=self.url, transport=transport, cookies=cookies, headers=headers, timeout=300)

    def errors(self):
        return [entry for entry in map(json.loads, self.log.read_text().splitlines()) if entry["level"] == "error"]

    def _answers(self):
        with suppress(OSError), self.connect():
            return True
        return False


@pytest.fixture
def caddy(tmp_path, monkeypatch):
    (tmp_path / "proxy").mkdir()
    caddy = Caddy(tmp_path / "proxy")
    monkeypatch.setenv("SSL_CERT_FILE", str(caddy.authority))  # For the phone's socket
    return caddy


def test_a_502_is_logged_with_nothing_of_its_request(small_clinic, caddy):
    clinic, doctor = small_clinic, small_clinic.browser()
    caller = Wearer(clinic.database, clinic.patient, Bands({SITE: "lidband"}, ago(30))).caller
    invitation = devices.invite(clinic.database, "doctor", clinic.patient, "phone")
    clinic.stop_serving()

    async def sync():
        async with open_socket(caddy.url, caller):
            pass

    with caddy.before(clinic.port), caddy.client(doctor) as client:
        assert client.get(f"/welcome/{invitation}").status_code == 502
        assert client.get("/static/site.css", headers={"Referer": caddy.url + clinic.pages}).status_code == 502
        assert client.post(f"{clinic.pages}/readings?name=surname.csv", content=b"1").status_code == 502
        with pytest.raises(InvalidStatus, match="502"):
            asyncio.run(sync())
        wait_until(lambda: [entry["status"] for entry in caddy.errors()] == [502] * 4)
    secrets = [CLIENT, clinic.patient.id, invitation, "surname", caller.csrf, caller.secret]
    secrets += [doctor.headers["X-CSRF-Token"], doctor.cookies["lidwatch_session"]]
    assert [secret for secret in secrets if secret in caddy.log.read_text()] == []
    # When an upload breaks off, the error's words can name the client. Only a race in Caddy brings that about.
    assert {key for entry in caddy.errors() for key in entry} == {
        *("level", "ts", "logger", "duration", "status", "err_id", "err_trace")
    }


def test_nor_is_a_client_that_goes_half_way_through_an_answer(caddy):
    def answer(proxy):
        with suppress(OSError), proxy:
            proxy.recv(2**16)
            proxy.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 50000000\r\n\r\n" + bytes(50_000_000))

    with socket.create_server(("127.0.0.1", 0)) as listener, caddy.before(listener.getsockname()[1]):
        listener.settimeout(60)
        for _ in range(20):  # Caddy may notice as it reads or as it writes, and names the client only for the second.
            with caddy.connect() as client:
                client.sendall(b"GET /patients/an-id HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
                (server := Thread(target=answer, args=(listener.accept()[0],), daemon=True)).start()
                client.recv(100)
            server.join(60)
        wait_until(caddy.errors)
    assert [secret for secret in (CLIENT, "an-id") if secret in caddy.log.read_text()] == []


def test_the_phones_socket_passes(small_clinic, caddy):
    wearer = Wearer(small_clinic.database, small_clinic.patient, Bands({SITE: "lidband"}, ago(330)))
    wearer.bands.go_live()
    page = VirtualPage(wearer.bands.by_site[SITE], bytes_per_s=10**7)
    with caddy.before(small_clinic.port):
        assert asyncio.run(page.sync_over(caddy.url, wearer.caller))["say"] == "done"
    assert len(wearer.epochs()) >= 10


def test_a_recording_of_400_mb_passes_whole(small_clinic, caddy, tmp_path):
    """Its rows are padded, so that there is little to measure."""
    head, *rows = signals.write_csv(tmp_path / "a.csv", signals.timed(signals.awake(600))).read_bytes().splitlines()
    padding, digest = b"," + b"x" * 6700 + b"\n", hashlib.sha256()

    def pieces():
        yield head + b",remark\n"
        for first in range(0, len(rows), 100):
            yield padding.join(rows[first : first + 100]) + padding

    size = sum(digest.update(piece) or len(piece) for piece in pieces())
    with caddy.before(small_clinic.port), caddy.client(small_clinic.browser()) as client:
        path = f"{small_clinic.pages}/readings?name=a.csv"
        answer = client.post(path, content=pieces(), headers={"Content-Length": str(size)})
    *progress, last = map(json.loads, answer.text.splitlines())
    assert (size > 400e6, bool(progress), "id" in last) == (True, True, True), last
    assert digest.hexdigest() in str(small_clinic.sql("SELECT about FROM readings"))
