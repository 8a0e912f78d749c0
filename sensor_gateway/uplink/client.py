"""The gateway's calls to the server, with each failure sorted by what can be done about it."""

import email.utils
import json
import os
import ssl
import uuid
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import ip_address
from typing import TypeVar

import httpx
from pydantic import ValidationError

from inference.doses import Dose
from inference.errors import InputError, LidwatchError
from inference.upload import Enrolment, GatewayStatus, Message, Receipt, Replay, StatusReply

M = TypeVar("M", bound=Message)


class Unavailable(LidwatchError):
    """The same request may succeed later."""

    def __init__(self, message: str, retry_after_s: float = 0) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


class Unauthorised(Unavailable):
    """Nothing will be taken until the gateway is enrolled again."""


class Refused(LidwatchError):
    """The server will never take what this request holds."""


class Client:
    def __init__(
        self, url: str, token: str = "", transport: httpx.BaseTransport | None = None, *, allow_http: bool = False
    ) -> None:
        try:
            parsed = httpx.URL(url)
        except httpx.InvalidURL:
            parsed = httpx.URL()
        if parsed.scheme not in ("http", "https") or not parsed.host:
            raise InputError(f"{url!r} is not a server's address; give one such as https://clinic.example")
        local = _is_loopback(parsed.host)
        if parsed.scheme == "http" and not local and not allow_http:
            raise InputError(f"{url} would carry health data unencrypted; use https://, or give --allow-http")
        self.url = url.rstrip("/")
        self.token = token
        self._http = httpx.Client(
            base_url=self.url + "/api/v1",
            timeout=30,
            transport=transport,
            trust_env=not local,
            verify=_authorities() if parsed.scheme == "https" else True,
        )

    def close(self) -> None:
        self._http.close()

    def enrol(self, code: str | None, replay: Replay | None = None) -> Enrolment:
        if not code:
            raise InputError(
                "the server needs a one-time code; get one from the patient's Set-up page, and give --code"
            )
        enrolment = self._call(
            "POST", "/enrol", json.dumps({"code": code, "replay": replay and replay.model_dump()}), Enrolment
        )
        self.token = enrolment.token
        return enrolment

    def upload(self, patient_id: str, epochs_json: Sequence[str]) -> None:
        body = f'{{"epochs":[{",".join(epochs_json)}]}}'
        receipt = self._call("POST", f"/patients/{patient_id}/epochs", body, Receipt)
        if receipt.committed != len(epochs_json):
            raise Unavailable(f"the server stored {receipt.committed} of {len(epochs_json)} epochs; tell the clinic")

    def report(self, patient_id: str, status: GatewayStatus) -> StatusReply:
        return self._call("PUT", f"/patients/{patient_id}/gateway", status.model_dump_json(), StatusReply)

    def add_dose(self, patient_id: str, dose: Dose) -> None:
        named = {"time": dose.time.isoformat(), "note": dose.note}
        if dose.drug and dose.drug not in dose.note:
            named["drug"] = dose.drug
        # The id follows from the dose, so that sending a file again adds nothing, whichever release sent it first.
        dose_id = uuid.uuid5(uuid.NAMESPACE_OID, json.dumps(named))
        body = json.dumps(named | {"drug": dose.drug, "amount_mg": dose.amount_mg})
        self._call("PUT", f"/patients/{patient_id}/doses/{dose_id}", body, Message)

    def _call(self, method: str, path: str, body: str, reply: type[M]) -> M:
        headers = {"Content-Type": "application/json"}
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        try:
            response = self._http.request(method, path, content=body, headers=headers)
        except httpx.HTTPError as error:
            cause = str(error) or type(error).__name__
            remedy = "check the address and the network"
            if "CERTIFICATE_VERIFY_FAILED" in cause:
                remedy = "check the address and this machine's date, or add the clinic's authority (docs/gateway.md)"
            raise Unavailable(f"cannot reach {self.url} ({cause}); {remedy}") from None
        status = response.status_code
        if status in (401, 403):
            raise Unauthorised(_detail(response) or "the server turned this gateway away; enrol it with a new code")
        # Only our server's own refusal is final. A proxy's or a hotel network's may pass.
        if status == 413 or (status in (400, 409, 422) and _detail(response)):
            raise Refused(_detail(response) or "too large for the server")
        if response.is_success:
            with suppress(ValidationError):
                return reply.model_validate_json(response.content)
        if status == 429 or status >= 500:
            raise Unavailable(
                f"the server at {self.url} is busy or down (HTTP {status}); try later", _retry_after_s(response)
            )
        raise Unavailable(
            f"the address {self.url} does not answer as a lidwatch server (HTTP {status}); check the address"
        )


def _authorities() -> ssl.SSLContext:
    """certifi's, and the system's, where a hospital puts its own. Those that the environment names replace both."""
    try:
        context = httpx.create_ssl_context()
    except OSError as error:
        raise InputError(f"cannot read the certificates in SSL_CERT_FILE ({error}); name a PEM file") from None
    if not (os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR")):
        context.load_default_certs()
    return context


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def _detail(response: httpx.Response) -> str | None:
    try:
        detail = response.json()["detail"]
        if isinstance(detail, list):
            detail = f"{'.'.join(map(str, detail[0]['loc']))}: {detail[0]['msg']}"
    except (ValueError, LookupError, TypeError):
        return None
    return " ".join(str(detail).split())[:300]


def _retry_after_s(response: httpx.Response) -> float:
    """Seconds, or a date, which is read against the server's own clock."""
    value = response.headers.get("Retry-After", "").strip()
    try:
        if value.isdecimal():
            return float(value)
        until, now = (email.utils.parsedate_to_datetime(text) for text in (value, response.headers["Date"]))
        return (until - now).total_seconds()
    except (ValueError, KeyError, TypeError):
        return 0
