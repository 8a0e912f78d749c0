import asyncio
import logging
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from fastapi.routing import iter_route_contexts
from websockets.asyncio.client import connect
from websockets.exceptions import InvalidStatus

from inference.hosting import RELAY_PROTOCOL
from server.auth import accounts
from server.services import reports
from server.storage.credentials import Kind
from tests.clinic import PASSWORD, csrf_in
from tests.staff import add_team, add_user, set_up_app, sign_in

IN_CARE = {"clinician", "team member", "locum"}  # Signed in, and each may see the patient.
CLINICIANS_IN_BROWSERS = {*IN_CARE, "other clinician", "former locum"}
STAFF_IN_BROWSERS = {"admin", *CLINICIANS_IN_BROWSERS}
CARERS = {*IN_CARE, "clinician's token"}
CLINICIANS = {*CLINICIANS_IN_BROWSERS, "clinician's token", "former locum's token"}
ADMINS = {"admin", "admin's token"}
STAFF = ADMINS | CLINICIANS
EVERYONE = {*STAFF, "nobody", "half signed in", "disabled", "patient", "gateway", "other gateway"}
OPEN_FORMS = [
    "POST /sign-in",
    "POST /sign-in/code",
    "POST /sign-in/second-factor",
    "POST /join/{secret}",
    "POST /welcome/{secret}",
    "POST /me/link",
]
USER = "/admin/users/{username}"
P, DAY = "/patients/{patient_id}", "/days/{day}"
RULES = [
    (EVERYONE, OPEN_FORMS),
    (EVERYONE, ["GET /sign-in", "GET /sign-in/code", "GET /sign-in/provider", "GET /sign-in/provider/back"]),
    (EVERYONE, ["GET /join/{secret}", "GET /join/{secret}/provider"]),
    (EVERYONE, ["GET /welcome/{secret}", "GET /me/link", "GET /offline.js"]),
    (EVERYONE, ["POST /api/v1/enrol", "GET /health/live", "GET /health/ready"]),
    (STAFF, ["GET /", "GET /patients", "GET /account", "GET /password", "POST /password", "POST /sign-out"]),
    (STAFF_IN_BROWSERS, ["GET /account/second-factor", "POST /account/second-factor"]),
    (STAFF_IN_BROWSERS, ["POST /account", "POST /account/other-sessions"]),
    (ADMINS, ["GET /admin", "POST /admin/care", "GET /admin/audit", "GET /admin/audit.csv", "GET /metrics"]),
    ({"admin"}, ["GET /admin/patients/{patient_id}", "GET /admin/users", "POST /admin/users"]),
    ({"admin"}, [f"GET {USER}", f"POST {USER}", f"GET {USER}/disable", f"POST {USER}/disable", f"POST {USER}/links"]),
    ({"admin"}, ["GET /admin/teams", "POST /admin/teams", "POST /admin/teams/{team}"]),
    ({"admin"}, ["GET /admin/sign-in", "POST /admin/sign-in"]),
    ({"admin"}, ["POST /admin/sign-in/provider", "POST /admin/sign-in/claim"]),
    (CLINICIANS_IN_BROWSERS, ["GET /hand-over", "POST /hand-over"]),
    (IN_CARE, [f"POST {P}/care"]),
    (CLINICIANS, ["GET /api/v1/patients", "POST /patients"]),
    (
        {"patient"},
        ["GET /me", "SOCKET /me/sync", "PUT /api/v1/me/doses/{dose_id}", "DELETE /api/v1/me/doses/{dose_id}"],
    ),
    ({"gateway"}, [f"POST /api/v1{P}/epochs", f"PUT /api/v1{P}/gateway"]),
    ({*CARERS, "gateway"}, [f"{method} /api/v1{P}/doses/{{dose_id}}" for method in ("PUT", "DELETE")]),
    (CARERS, [f"GET /api/v1{P}{DAY}{rest}" for rest in ("", "/chart.{format}", "/{table}.csv", "/fhir.json")]),
    (CARERS, [f"GET /api/v1{P}{DAY}/fhir-transaction.json"]),
    (
        CARERS,
        [
            f"GET {P}{rest}"
            for rest in ("/overview", "/days", DAY, "/weeks", "/weeks/{day}", "/compare", "/compare.pdf")
        ],
    ),
    (CARERS, [f"GET {P}/months{ending}" for ending in ("", ".pdf", ".csv")]),
    (CARERS, [f"GET {P}/schedule", f"GET {P}/set-up", f"POST {P}{DAY}/doses/{{dose_id}}"]),
    (CARERS, [f"POST {P}{rest}" for rest in ("/schedule", "/details", "/invitations", "/revocations")]),
    (CARERS, [f"POST {P}{rest}" for rest in ("/schedule-removals", "/phone-sync", "/bands", "/band-removals")]),
    (CARERS, [f"GET {P}/rate", f"GET {P}/ratings", f"GET {P}/fit", f"POST {P}{DAY}/notes/{{key}}"]),
    (
        CARERS,
        [f"POST {P}{rest}" for rest in ("/rate/{key}", "/ratings/{key}", "/fit", "/model-withdrawals", "/diary")],
    ),
    (CARERS, [f"POST {P}{DAY}/diary-removals"]),
    (CARERS, [f"GET {P}/dose-sheets", f"POST {P}/dose-sheets", f"POST {P}/dose-sheets/additions"]),
    (CARERS, [f"POST {P}/dose-sheets/removals"]),
    (CARERS, [f"GET {P}/discharge", f"POST {P}/discharge"]),
    (CARERS, [f"POST {P}/schedule-previews"]),
    ({"patient"}, ["PUT /api/v1/me/diary/{key}", "DELETE /api/v1/me/diary/{key}"]),
    (CARERS, [f"GET {P}/recordings", f"POST {P}/readings", f"POST {P}/source-removals"]),
    (CARERS, [f"{method} {P}/readings/{{reading_id}}" for method in ("POST", "DELETE")]),
]
WHO_MAY = {route: callers for callers, routes in RULES for route in routes}


def routes_of(application):
    routes = [
        route for route in iter_route_contexts(application.routes) if route.path not in ("/static", "/openapi.json")
    ]
    return {f"{method} {route.path}" for route in routes for method in route.methods or ["SOCKET"]}


def opens_socket(clinic, client, path="/me/sync", **changes):
    """With all that this client has."""
    headers = {"Cookie": "; ".join(f"{cookie.name}={cookie.value}" for cookie in client.cookies.jar)}
    headers |= {name: client.headers[name] for name in ["Authorization"] if name in client.headers}
    options = {"origin": clinic.url, "subprotocols": [RELAY_PROTOCOL, client.headers.get("X-CSRF-Token", "none")]}

    async def attempt():
        try:
            async with connect(
                clinic.url.replace("http", "ws") + path, additional_headers=headers, proxy=None, **options | changes
            ):
                return True
        except InvalidStatus as refusal:
            assert refusal.response.status_code == 403  # noqa: PT017
            return False

    return asyncio.run(attempt())


@pytest.mark.parametrize(
    "changes", [{"origin": "http://127.0.0.1:1"}, {"origin": None}, {"subprotocols": [RELAY_PROTOCOL, "guess"]}]
)
def test_the_socket_needs_our_own_page(small_clinic, changes):
    phone = small_clinic.phone()
    assert (opens_socket(small_clinic, phone), opens_socket(small_clinic, phone, **changes)) == (True, False)


def one_of_everybody(clinic):
    for username in ("member", "locum", "former-locum", "half-done", "leaver"):
        add_user(clinic, username)
    boss = clinic.browser("boss")
    for carer in (add_team(clinic, "Ward 5", "member"), "locum", "former-locum", "half-done", "leaver"):
        form = {"do": "give", "patient_id": clinic.patient.id, "carer": carer, "last_day": "2199-01-01"}
        assert boss.post("/admin/care", data=form).status_code == 303
    clinic.sql("UPDATE care SET ends = 1 WHERE username = 'former-locum'")
    set_up_app(clinic, "half-done")
    half_done = clinic.stranger()
    sign_in(half_done, username="half-done")
    leaver = clinic.browser("leaver")
    clinic.sql("UPDATE users SET disabled = TRUE WHERE username = 'leaver'")
    return {
        "nobody": clinic.stranger(),
        "half signed in": half_done,
        "disabled": leaver,
        "admin": boss,
        "admin's token": clinic.bearer(username="boss"),
        "clinician": clinic.browser(),
        "clinician's token": clinic.bearer(username="doctor"),
        "team member": clinic.browser("member"),
        "locum": clinic.browser("locum"),
        "former locum": clinic.browser("former-locum"),
        "former locum's token": clinic.bearer(username="former-locum"),
        "other clinician": clinic.browser("other-doctor"),
        "patient": clinic.phone(),
        "gateway": clinic.gateway(),
        "other gateway": clinic.gateway(clinic.other),
    }


def was_refused(route, response):
    """Whether the caller was turned away for who they are, and not for what they sent."""
    if route.split()[1].startswith("/sign-in"):  # These lead back to the sign-in page, and say 401 of a wrong secret.
        return response.status_code in (403, 404)
    if response.headers.get("location", "").startswith("/sign-in"):
        return "set-cookie" not in response.headers
    return response.status_code in (401, 403, 404) and "not your present password" not in response.text


def test_every_route_with_every_role(clinic):
    assert routes_of(clinic.app) == set(WHO_MAY), "say here who may use each new route"
    callers = one_of_everybody(clinic)
    assert set(callers) == EVERYONE
    values = {
        "patient_id": clinic.patient.id,
        "day": "2026-06-01",
        "dose_id": "d",
        "key": "k",
        "format": "svg",
        "table": "days",
        "secret": "s",
        "reading_id": "a",
        "username": "doctor",
        "team": 1,
    }
    for route in sorted(WHO_MAY, key=lambda route: "sign-out" in route):
        method, path = route.split()
        for name, client in callers.items():
            if method == "SOCKET":
                assert opens_socket(clinic, client, path) == (name in WHO_MAY[route]), f"{name}: {route}"
                continue
            headers = {"X-Forwarded-For": "192.0.2.1"}
            if route in OPEN_FORMS:
                headers["X-CSRF-Token"] = csrf_in(client.get("/sign-in"))
            response = client.request(method, path.format(**values), headers=headers)
            refused = was_refused(route, response)
            assert response.status_code < 500
            assert refused == (name not in WHO_MAY[route]), f"{name}: {route} gave {response.status_code}"
            assert "default-src 'none'" in response.headers["content-security-policy"]


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}, {"Cookie": "lidwatch_session=wrong"}])
def test_401_comes_before_anything_else(small_clinic, headers):
    client = small_clinic.stranger(headers=headers)
    for method, path, body in [
        ("POST", f"{small_clinic.api}/epochs", b"{not json"),
        ("POST", "/api/v1/patients/nobody/epochs", b" " * 3_000_000),
        ("GET", "/api/v9/nothing", None),
        ("PATCH", f"{small_clinic.api}/days/never", None),
    ]:
        assert client.request(method, path, content=body).status_code == 401


def test_a_secret_works_only_as_what_it_is(clinic):
    for kind in (Kind.GATEWAY_CODE, Kind.PHONE_LINK, Kind.PHONE):
        assert clinic.bearer(kind).put(f"{clinic.api}/gateway").status_code == 401
    assert clinic.stranger().post("/api/v1/enrol", json={"code": clinic.issue(Kind.PHONE_LINK)}).status_code == 401


def test_a_code_works_once_however_many_try_and_however_it_is_typed(clinic):
    typed, client = clinic.issue(Kind.GATEWAY_CODE).lower().replace("-", " "), clinic.stranger()
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda _: client.post("/api/v1/enrol", json={"code": typed}), range(8)))
    assert sorted(answer.status_code for answer in answers) == [200] + [401] * 7
    token = next(answer for answer in answers if answer.is_success).json()["token"]
    assert token not in str(clinic.sql("SELECT * FROM credentials"))

    gateway = clinic.stranger(headers={"Authorization": f"Bearer {token}"})
    assert gateway.post(f"{clinic.api}/epochs", json={"epochs": []}).status_code == 200
    ((label,),) = clinic.sql("SELECT substr(hash, 1, 12) FROM credentials WHERE kind = 'gateway'")
    clinic.browser().post(f"{clinic.pages}/revocations", data={"label": label})
    assert gateway.post(f"{clinic.api}/epochs", json={"epochs": []}).status_code == 401


def test_signing_in_and_out(clinic):
    client = clinic.stranger()
    response = sign_in(client, username=" Doctor ", next=f"{clinic.pages}/schedule")
    assert response.headers["location"] == f"{clinic.pages}/schedule"
    assert re.search("HttpOnly.*SameSite=lax", response.headers["set-cookie"])
    copied = clinic.stranger(cookies=dict(client.cookies))
    assert "Study 001" in client.get("/").text
    assert "Study 002" not in client.get("/").text
    client.post("/sign-out", data={"csrf": csrf_in(client.get("/"))})
    assert copied.get("/api/v1/patients").status_code == 401
    assert clinic.sql("SELECT password_hash FROM users")[0][0].startswith("$argon2id$")


@pytest.mark.parametrize("elsewhere", ["//elsewhere.invalid", "https://elsewhere.invalid", "/\\elsewhere.invalid"])
def test_signing_in_leads_only_to_our_own_pages(small_clinic, elsewhere):
    assert sign_in(small_clinic.stranger(), next=elsewhere).headers["location"] == "/"


@pytest.mark.parametrize("username", ["doctor", "no such\0user"])
def test_sign_in_is_throttled_alike_for_known_and_unknown_names(clinic, username):
    client = clinic.stranger()
    assert [sign_in(client, "wrong", username).status_code for _ in range(6)] == [401] * 5 + [429]
    assert sign_in(client, username=username).headers["retry-after"] == "900"
    assert sign_in(client, username="boss").status_code == 303
    clinic.sql("UPDATE sign_in_attempts SET time = time - 901000")
    assert sign_in(client).status_code == 303


def test_one_address_cannot_try_many_names(small_clinic, monkeypatch):
    monkeypatch.setattr(accounts, "WRONG_PASSWORDS", replace(accounts.WRONG_PASSWORDS, from_address=3))
    assert [sign_in(small_clinic.stranger(), "x", f"u{n}").status_code for n in range(4)] == [401, 401, 401, 429]


def test_a_session_ends_when_idle_and_at_twelve_hours(clinic):
    def age(minutes):
        clinic.sql(
            f"UPDATE credentials SET created = created - {minutes * 60_000}, expires = expires - {minutes * 60_000}"
        )

    idle = clinic.browser()
    age(31)
    assert idle.get("/api/v1/patients").status_code == 401
    busy = clinic.browser()
    assert [age(25) or busy.get("/api/v1/patients").status_code for _ in range(30)] == [200] * 28 + [401] * 2


def test_a_new_password_ends_other_sessions(small_clinic):
    here, elsewhere = small_clinic.browser(), small_clinic.browser()
    assert here.post("/password", data={"password": "wrong", "new_password": "x" * 12}).status_code == 401
    assert here.post("/password", data={"password": PASSWORD, "new_password": "short"}).status_code == 422
    assert here.post("/password", data={"password": PASSWORD, "new_password": "x" * 12}).status_code == 303
    assert elsewhere.get("/api/v1/patients").status_code == 401
    assert sign_in(small_clinic.stranger(), "x" * 12).status_code == 303


def test_a_cookie_alone_changes_nothing(small_clinic):
    doctor, phone = small_clinic.browser(), small_clinic.phone()
    details = {"name": "Renamed", "zone": "UTC"}
    assert (
        doctor.post(f"{small_clinic.pages}/details", data=details, headers={"Sec-Fetch-Site": "cross-site"}).status_code
        == 403
    )
    del doctor.headers["X-CSRF-Token"]
    assert (
        doctor.post(
            f"{small_clinic.pages}/details", data=details | {"csrf": phone.headers.pop("X-CSRF-Token")}
        ).status_code
        == 403
    )
    assert phone.delete("/api/v1/me/doses/d").status_code == 403
    assert (
        small_clinic.stranger()
        .post("/sign-in", data={"username": "doctor", "password": PASSWORD, "csrf": ""})
        .status_code
        == 403
    )
    assert "Renamed" not in doctor.get("/").text


def test_who_saw_and_changed_what_is_audited(clinic):
    doctor = clinic.browser()
    doctor.get(f"{clinic.pages}/days/2026-06-01")
    doctor.get(f"{clinic.api}/days/2026-06-01/fhir.json?days=2")
    doctor.put(f"{clinic.api}/doses/d1", json={"time": "2026-06-01T08:00:00Z", "note": "private"})
    assert clinic.sql("SELECT action, patient_id FROM audit WHERE actor = 'doctor' ORDER BY number") == [
        (action, clinic.patient.id)
        for action in ("saw the day of 2026-06-01", "saw the fhir of 2026-06-01 to 2026-06-02", "logged dose d1")
    ]
    assert "logged dose d1" in clinic.browser("boss").get("/admin/audit").text


def test_logs_and_metrics_hold_nothing_of_a_patient(small_clinic, monkeypatch, caplog):
    def fail(connection, patient, *_, **__):
        raise ValueError(patient.name)

    monkeypatch.setattr(reports, "report_for", fail)
    with caplog.at_level(logging.DEBUG, "server"):
        response = small_clinic.browser().get(f"{small_clinic.api}/days/2026-06-01")
    metrics = small_clinic.stranger().get("/metrics").text
    assert response.status_code == 500
    assert "ValueError" in caplog.text
    assert 'lidwatch_requests_total{route="get_summary",status="500"} 1.0' in metrics
    for text in (caplog.text, metrics, response.text):
        assert "Study 001" not in text
        assert small_clinic.patient.id not in text
