"""A server on loopback whose certificate no public authority has signed."""

import ssl
from contextlib import closing
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from ipaddress import ip_address
from threading import Thread

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from inference import InputError
from sensor_gateway.uplink.client import Client, Unavailable


class Receipts(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b'{"committed": 0}')


@pytest.fixture
def hospital(tmp_path, monkeypatch):
    """Its address, and the file of its authority."""
    for variable in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(variable, raising=False)
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=A test hospital")
    draft = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    draft = draft.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False)
    (authority := tmp_path / "hospital.crt").write_bytes(draft.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM))
    (tmp_path / "key").write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(authority, tmp_path / "key")
    with HTTPServer(("127.0.0.1", 0), Receipts) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"https://127.0.0.1:{server.server_port}", authority
        server.shutdown()


def upload_to(url):
    with closing(Client(url)) as client:
        client.upload("a-patient", [])


def test_an_authority_is_trusted_once_the_system_has_it(hospital, monkeypatch):
    url, authority = hospital
    with pytest.raises(Unavailable, match="add the clinic's authority"):
        upload_to(url)
    # A test may not change the real store.
    monkeypatch.setattr(ssl.SSLContext, "set_default_verify_paths", lambda self: self.load_verify_locations(authority))
    upload_to(url)
    monkeypatch.setenv("SSL_CERT_DIR", str(authority.parent / "none"))
    with pytest.raises(Unavailable, match="CERTIFICATE_VERIFY_FAILED"):
        upload_to(url)


def test_or_once_the_environment_names_it(hospital, monkeypatch):
    url, authority = hospital
    monkeypatch.setenv("SSL_CERT_FILE", str(authority))
    upload_to(url)
    authority.write_text("not a certificate")
    with pytest.raises(InputError, match="SSL_CERT_FILE"):
        upload_to(url)
