"""An OpenID provider on loopback that can be told to misbehave, as no real one can. tests/system has a real one."""

import base64
import hashlib
import json
import secrets
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey
from joserfc.jws import JWSRegistry

CLIENT_ID = "lidwatch"
CLIENT_SECRET = "the client's + secret"


def new_key(kid):
    return ECKey.generate_key("P-256", {"kid": kid})


class MockProvider:
    def __init__(self, issuer):
        self.issuer = issuer
        self.published_key = new_key("first")
        self.signing_key = self.published_key
        self.discovery = {}  # Changes to its discovery document
        self.userinfo = {}
        self.broken = {}  # By path, a status and a body in place of the usual
        self.gate = threading.Event()  # While it is clear, the provider hangs.
        self.gate.set()
        self.asked = []
        self._codes = {}

    def sign(self, claims):
        header = {"alg": "ES256", "kid": self.signing_key.kid, "ver": "1.0"}  # Providers add headers of their own.
        return jwt.encode(header, claims, self.signing_key, registry=JWSRegistry(strict_check_header=False))

    def set_up(self, admin, **changes):
        """Enters this provider on the administrator's page."""
        form = {"provider_name": "Trust ID", "issuer": self.issuer, "client_id": CLIENT_ID}
        return admin.post("/admin/sign-in/provider", data=form | {"client_secret": CLIENT_SECRET} | changes)

    def approve(self, address, **claims):
        """The query with which it sends back a browser that came to this address. A claim of None is left out."""
        assert address.startswith(f"{self.issuer}/authorize?")
        asked = dict(parse_qsl(urlsplit(address).query))
        now = int(time.time())
        usual = {"iss": self.issuer, "aud": CLIENT_ID, "iat": now, "exp": now + 300, "nonce": asked["nonce"]}
        code = secrets.token_hex()
        self._codes[code] = (asked, {name: value for name, value in (usual | claims).items() if value is not None})
        return {"code": code, "state": asked["state"]}

    def sign_in(self, client, start="/sign-in/provider", **claims):
        """Takes a browser there and back, and returns lidwatch's last answer."""
        address = client.get(start).headers["location"]
        return client.get("/sign-in/provider/back", params=self.approve(address, **claims))

    def answer(self, path, headers, form):
        self.asked.append(path)
        self.gate.wait()
        if path in self.broken:
            return self.broken[path]
        if path == "/.well-known/openid-configuration":
            return 200, json.dumps(self._discovery() | self.discovery)
        if path == "/keys":
            return 200, json.dumps({"keys": [self.published_key.as_dict(private=False)]})
        if path == "/userinfo":
            return 200, json.dumps(self.userinfo)
        if path == "/token":
            return self._token(headers, form)
        return 404, "Not found"

    def _discovery(self):
        return {
            "issuer": self.issuer,
            "authorization_endpoint": f"{self.issuer}/authorize",
            "token_endpoint": f"{self.issuer}/token",
            "jwks_uri": f"{self.issuer}/keys",
        }

    def _token(self, headers, form):
        client = [form.get("client_id"), form.get("client_secret")]
        if "Authorization" in headers:
            pair = base64.b64decode(headers["Authorization"].removeprefix("Basic ")).decode()
            client = [unquote(part) for part in pair.split(":")]
        if client != [CLIENT_ID, CLIENT_SECRET]:
            return 401, json.dumps({"error": "invalid_client"})

        asked, claims = self._codes.pop(form["code"], ({}, {}))
        challenge = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        if asked.get("code_challenge") != challenge.decode() or asked["redirect_uri"] != form["redirect_uri"]:
            return 400, json.dumps({"error": "invalid_grant"})
        return 200, json.dumps({"id_token": self.sign(claims), "access_token": "access", "token_type": "Bearer"})


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()))
        status, body = self.server.provider.answer(self.path, self.headers, form)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode())

    do_POST = do_GET

    def log_message(self, *_):
        """Says nothing."""


@contextmanager
def running_mock():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.provider = MockProvider(f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server.provider
        finally:
            server.provider.gate.set()
            server.shutdown()
