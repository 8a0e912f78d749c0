"""Codes from an app, recovery codes, and a sign-in that is half done."""

import base64
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from types import SimpleNamespace

import pyotp
import pytest

from server.auth import totp
from server.services.sign_in import second_factor
from tests.clinic import PASSWORD
from tests.command import run
from tests.forms import refusal_in
from tests.staff import (
    App,
    actions_of,
    alert_in,
    give_code,
    invite,
    join,
    link_in,
    post_open_form,
    set_up_app,
    sign_in,
    signed_in_as,
    with_csrf,
)

QUARTER_HOUR_MS = 901_000


def half_signed_in(clinic, username="doctor"):
    client = clinic.stranger()
    assert sign_in(client, username=username).headers["location"] == "/sign-in/code"
    return client


def require(clinic):
    """Requires a second factor, and returns the administrator's browser."""
    _, boss = set_up_app(clinic, "boss")
    assert boss.post("/admin/sign-in", data={"do": "require_factor"}).status_code == 303
    return boss


@pytest.mark.parametrize(("late_s", "step"), [(-60, None), (-30, 41152263), (0, 41152263), (59, 41152263), (60, None)])
def test_the_code_of_rfc_6238_is_taken_within_a_step_of_its_time(monkeypatch, late_s, step):
    now = datetime.fromtimestamp(1234567890 + late_s, UTC)
    monkeypatch.setattr(totp, "datetime", SimpleNamespace(now=lambda zone: now))
    assert totp.step_of(base64.b32encode(b"12345678901234567890").decode(), " 005 924 ") == step


def test_a_password_then_a_code(clinic):
    app, _ = set_up_app(clinic)
    client = clinic.stranger()
    wanted = f"{clinic.pages}/schedule"
    second_step = sign_in(client, next=wanted).headers["location"]
    assert f'name="next" value="{wanted}"' in client.get(second_step).text
    assert signed_in_as(client) is None
    half = client.cookies["lidwatch_half"]

    assert give_code(client, app.code(), next=wanted).headers["location"] == wanted
    assert signed_in_as(client) == "doctor"
    assert "lapsed" in alert_in(give_code(clinic.stranger(cookies={"lidwatch_half": half}), app.code(1)))
    assert actions_of(clinic, "doctor") == [
        "set up a second factor",
        "gave their password, and was asked for a second factor",
        "signed in with a second factor",
    ]


def test_the_secret_of_a_half_done_sign_in_is_no_session_or_token(small_clinic):
    set_up_app(small_clinic)
    half = half_signed_in(small_clinic).cookies["lidwatch_half"]
    assert signed_in_as(small_clinic.stranger(cookies={"lidwatch_session": half})) is None
    assert signed_in_as(small_clinic.stranger(headers={"Authorization": f"Bearer {half}"})) is None


@pytest.mark.parametrize("kind", ["app", "recovery"])
def test_a_code_works_once_however_many_try(clinic, kind):
    app, _ = set_up_app(clinic)
    code = {"app": app.code(), "recovery": app.recovery_codes[0].lower().replace("-", " ")}[kind]
    clients = [half_signed_in(clinic) for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda client: give_code(client, code), clients)
    assert sorted(answer.status_code for answer in answers) == [303, 401, 401, 401]


def test_the_code_that_set_up_the_app_and_any_earlier_one_are_spent(small_clinic):
    doctor = small_clinic.browser()
    app = App(doctor.get("/account/second-factor"))
    earlier = app.code()
    first = app.code(1)
    doctor.post("/account/second-factor", data={"new_code": first, "password": PASSWORD})
    client = half_signed_in(small_clinic)
    assert [give_code(client, code).status_code for code in (first, earlier)] == [401, 401]


def test_recovery_codes_are_their_owners_and_only_their_hashes_are_stored(small_clinic):
    app, _ = set_up_app(small_clinic)
    set_up_app(small_clinic, "other-doctor")
    assert len(set(app.recovery_codes)) == 10
    stored = str(small_clinic.sql("SELECT * FROM credentials"))
    assert not any(code[:9] in stored or code.replace("-", "") in stored for code in app.recovery_codes)
    assert give_code(half_signed_in(small_clinic, "other-doctor"), app.recovery_codes[0]).status_code == 401

    doctor = half_signed_in(small_clinic)
    assert give_code(doctor, app.recovery_codes[0]).headers["location"] == "/account"
    assert "You have 9 recovery codes left." in doctor.get("/account").text
    assert actions_of(small_clinic, "doctor")[-1] == "signed in with a recovery code"


def test_wrong_codes_are_throttled_and_the_password_buys_no_more(clinic):
    app, _ = set_up_app(clinic)
    client = half_signed_in(clinic)
    wrong = ["", "\0", "１２３４５６", "12345", app.code(5)]  # noqa: RUF001
    assert [give_code(client, code).status_code for code in wrong] == [401] * 5
    refused = give_code(half_signed_in(clinic), app.code())
    assert refused.status_code == 429
    assert refused.headers["retry-after"] == "900"
    clinic.sql(f"UPDATE sign_in_attempts SET time = time - {QUARTER_HOUR_MS}")
    assert give_code(client, app.code()).status_code == 303


def test_patient_guessing_is_stopped_for_a_day(small_clinic):
    app, _ = set_up_app(small_clinic)
    client = half_signed_in(small_clinic)
    for _ in range(4):
        assert [give_code(client, "wrong").status_code for _ in range(5)] == [401] * 5
        small_clinic.sql(f"UPDATE sign_in_attempts SET time = time - {QUARTER_HOUR_MS}")
    assert "Wait a day" in alert_in(give_code(client, app.code()))


@pytest.mark.parametrize("ending", ["time", "disabled", "reset"])
def test_a_half_done_sign_in_ends(small_clinic, ending):
    app, _ = set_up_app(small_clinic)
    client = half_signed_in(small_clinic)
    boss = small_clinic.browser("boss")
    if ending == "time":
        small_clinic.sql(f"UPDATE credentials SET expires = expires - {QUARTER_HOUR_MS}")
    elif ending == "disabled":
        boss.post("/admin/users/doctor/disable", data={"do": "disable", "successor": "other-doctor"})
    else:
        boss.post("/admin/users/doctor/links", data={"do": "reset"})
    assert "lapsed" in alert_in(give_code(client, app.code()))
    assert signed_in_as(client) is None


def test_setting_up_needs_the_password_and_a_code_and_ends_other_sessions(small_clinic):
    doctor = small_clinic.browser()
    elsewhere = small_clinic.browser()
    app = App(doctor.get("/account/second-factor"))
    assert App(elsewhere.get("/account/second-factor")).secret != app.secret
    form = {"new_code": app.code(), "password": PASSWORD}
    assert "not your present password" in alert_in(doctor.post("/account/second-factor", data=form | {"password": "x"}))
    refused = doctor.post("/account/second-factor", data=form | {"new_code": app.code(5)})
    assert "does not match" in alert_in(refused)
    assert App(refused).secret == app.secret
    assert App(doctor.get("/account/second-factor")).secret == app.secret
    assert small_clinic.sql("SELECT * FROM users WHERE totp_secret IS NOT NULL") == []

    assert doctor.post("/account/second-factor", data=form).status_code == 200
    assert signed_in_as(elsewhere) is None


def test_a_key_is_offered_for_a_quarter_of_an_hour_and_never_after_it_is_set_up(small_clinic):
    app, doctor = set_up_app(small_clinic)
    offered = App(doctor.get("/account/second-factor"))
    assert offered.secret != app.secret
    small_clinic.sql(f"UPDATE credentials SET key_offered = key_offered - {QUARTER_HOUR_MS}")
    form = {"new_code": offered.code(), "password": PASSWORD, "code": app.code()}
    refused = doctor.post("/account/second-factor", data=form)
    assert "scan it again" in alert_in(refused)
    assert App(refused).secret != offered.secret


def test_a_password_alone_never_replaces_a_second_factor(small_clinic):
    old, doctor = set_up_app(small_clinic)
    new = App(doctor.get("/account/second-factor"))
    form = {"new_code": new.code(), "password": PASSWORD}
    assert doctor.post("/account/second-factor", data=form).status_code == 401
    assert doctor.post("/account", data={"do": "remove", "password": PASSWORD}).status_code == 401
    assert doctor.post("/account", data={"do": "renew", "password": PASSWORD}).status_code == 401
    thief = half_signed_in(small_clinic)
    thiefs_code = pyotp.TOTP(second_factor.offered_key(small_clinic.database, thief.cookies["lidwatch_half"])).now()
    assert post_open_form(thief, "/sign-in/second-factor", new_code=thiefs_code).status_code == 401
    assert signed_in_as(thief) is None

    assert doctor.post("/account/second-factor", data=form | {"code": old.recovery_codes[0]}).status_code == 200
    assert give_code(half_signed_in(small_clinic), old.recovery_codes[1]).status_code == 401
    assert give_code(half_signed_in(small_clinic), new.code(1)).status_code == 303


@pytest.mark.parametrize(("minutes_later", "status"), [(0, 200), (16, 401)])
def test_the_last_recovery_code_is_enough_to_set_up_a_new_phone(small_clinic, minutes_later, status):
    old, _ = set_up_app(small_clinic)
    doctor = half_signed_in(small_clinic)
    give_code(doctor, old.recovery_codes[0])
    small_clinic.sql(f"UPDATE credentials SET created = created - {minutes_later * 60_000}")
    new = App(with_csrf(doctor).get("/account/second-factor"))
    form = {"new_code": new.code(), "password": PASSWORD}
    assert doctor.post("/account/second-factor", data=form).status_code == status


def test_new_recovery_codes_end_the_old_and_the_factor_can_be_turned_off(small_clinic):
    app, doctor = set_up_app(small_clinic)
    old = app.recovery_codes[0]
    elsewhere = small_clinic.browser()
    app.keep_codes(doctor.post("/account", data={"do": "renew", "password": PASSWORD, "code": app.code()}))
    assert give_code(half_signed_in(small_clinic), old).status_code == 401
    assert signed_in_as(elsewhere) is None
    with_csrf(doctor).post("/account", data={"do": "remove", "password": PASSWORD, "code": app.recovery_codes[0]})
    assert sign_in(small_clinic.stranger()).headers["location"] == "/"
    assert small_clinic.sql("SELECT * FROM credentials WHERE kind = 'recovery_code'") == []


def test_an_administrator_needs_their_own_before_requiring_it(small_clinic):
    refused = small_clinic.browser("boss").post("/admin/sign-in", data={"do": "require_factor"})
    assert "your own second factor first" in refusal_in(refused)


def test_once_it_is_required_nobody_goes_on_with_a_password_alone(clinic):
    before = clinic.browser()
    token = clinic.bearer(username="doctor")
    boss = require(clinic)
    assert [signed_in_as(each) for each in (before, token, boss)] == [None, "doctor", "boss"]

    doctor = half_signed_in(clinic)
    assert give_code(doctor, "").status_code == 401
    app = App(doctor.get("/sign-in/code"))
    app.keep_codes(post_open_form(doctor, "/sign-in/second-factor", new_code=app.code()))
    assert len(app.recovery_codes) == 10
    assert signed_in_as(doctor) == "doctor"

    newcomer = clinic.stranger()
    assert join(newcomer, invite(boss, "nurse")).headers["location"] == "/sign-in/code"
    assert signed_in_as(newcomer) is None
    refused = boss.post("/account", data={"do": "remove", "password": PASSWORD, "code": "any"})
    assert "requires a second factor" in alert_in(refused)


@pytest.mark.parametrize(("form", "goes_to"), [({}, "/sign-in/code"), ({"second_factor_too": "on"}, "/")])
def test_a_reset_keeps_the_second_factor_unless_told(small_clinic, form, goes_to):
    set_up_app(small_clinic)
    link = link_in(small_clinic.browser("boss").post("/admin/users/doctor/links", data={"do": "reset"} | form))
    assert join(small_clinic.stranger(), link).headers["location"] == goes_to


def test_a_reset_link_is_no_way_round_a_second_factor_through_the_provider(small_clinic, provider):
    set_up_app(small_clinic)
    boss = small_clinic.browser("boss")
    provider.set_up(boss)
    link = link_in(boss.post("/admin/users/doctor/links", data={"do": "reset"}))
    assert small_clinic.stranger().get(f"{link}/provider").headers["location"] == link


def test_the_command_is_the_way_back_for_the_only_administrator(small_clinic):
    set_up_app(small_clinic, "boss")
    link = run("admin", "reset-sign-in", "boss", "--database", small_clinic.database_url).stdout.strip()
    boss = small_clinic.stranger()
    join(boss, link)
    assert signed_in_as(boss) == "boss"
