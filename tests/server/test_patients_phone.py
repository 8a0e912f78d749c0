import csv
import io
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from server.auth import accounts
from server.services import phones
from tests.clinic import csrf_in
from tests.staff import sign_in


def invite(clinic):
    page = clinic.browser().post(f"{clinic.pages}/invitations", data={"to": "phone"}).text
    return [re.search(f'id="{name}">(.*?)<', page)[1] for name in ("link", "typed")]


def enter(client, code, **fields):
    return client.post("/me/link", data={"csrf": csrf_in(client.get("/me")), "code": code, **fields})


def test_the_code_works_once_even_after_a_scanner_spent_the_link(clinic):
    (link, code), scanner, phone = invite(clinic), clinic.stranger(), clinic.stranger()
    assert scanner.post(link, data={"csrf": csrf_in(scanner.get(link))}).status_code == 303
    assert "Your code" in phone.get(link).text
    assert "Phone code to type" in clinic.browser().get(f"{clinic.pages}/set-up").text
    assert phone.post("/me/link", data={"code": code}).status_code == 403
    assert enter(phone, code, waiting_for=clinic.other.id).status_code == 422
    assert enter(phone, code.lower().replace("-", " "), waiting_for=clinic.patient.id).status_code == 303
    assert "Study 001" in phone.get("/me").text
    assert enter(clinic.stranger(), code).status_code == 422
    assert [
        action for (action,) in clinic.sql("SELECT action FROM audit WHERE action LIKE '%% code%%' ORDER BY number")
    ] == [
        "made a phone code",
        "gave a phone code on another patient's phone",
        "joined by a typed code",
        "gave a wrong phone code",
    ]


@pytest.mark.parametrize("end", ["expiry", "phone_link", "phone_code"])
def test_a_printout_ends_whole(small_clinic, end):
    link, code = invite(small_clinic)
    if end == "expiry":
        small_clinic.sql(f"UPDATE credentials SET expires = expires - {7 * 86_400_000}")
    else:
        ((label,),) = small_clinic.sql(f"SELECT substr(hash, 1, 12) FROM credentials WHERE kind = '{end}'")
        small_clinic.browser().post(f"{small_clinic.pages}/revocations", data={"label": label})
    phone = small_clinic.stranger()
    assert (phone.get(link).status_code, enter(phone, code).status_code) == (410, 422)


@pytest.mark.parametrize("limit", ["from_address", "at_target"])
def test_wrong_codes_are_throttled_and_lock_no_clinician_out(small_clinic, monkeypatch, limit):
    monkeypatch.setattr(phones, "WRONG_CODES", replace(phones.WRONG_CODES, **{limit: 3}))
    monkeypatch.setattr(accounts, "WRONG_PASSWORDS", replace(accounts.WRONG_PASSWORDS, from_address=3))
    (_, code), phone = invite(small_clinic), small_clinic.stranger()
    answers = [enter(phone, typed) for typed in ("", "\0", '"><b>', code)]
    assert [answer.status_code for answer in answers] == [422, 422, 422, 429]
    assert "<b>" not in answers[2].text
    assert sign_in(small_clinic.stranger()).status_code == 303
    small_clinic.sql("UPDATE sign_in_attempts SET time = time - 901000")
    assert enter(phone, code).status_code == 303


@pytest.mark.parametrize("ending", [{"time": "09:30"}, {"time_is_right": "on"}])
def test_a_time_in_doubt_is_marked_everywhere_until_a_clinician_settles_it(clinic, ending):
    doctor, phone, now = clinic.browser(), clinic.phone(), datetime.now(UTC)
    day = now.date() - timedelta(2)
    api, page = f"{clinic.api}/days/{day}", f"{clinic.pages}/days/{day}"
    doctor.post(f"{clinic.pages}/schedule", data={"since": "2026-01-01", "time": "08:00", "medication": "levodopa"})
    doctor.post(f"{clinic.pages}/diary", data={"on": "true"})
    tapped = datetime(day.year, day.month, day.day, 9, 0, 20, tzinfo=clinic.patient.zone)
    tap = {"time": tapped.isoformat(), "sent": now.isoformat(), "time_in_doubt": True}
    phone.put("/api/v1/me/doses/a", json=tap).raise_for_status()
    phone.put("/api/v1/me/diary/a", json=tap | {"answer": "good"}).raise_for_status()

    def marks():
        (row,), chart = csv.DictReader(io.StringIO(doctor.get(f"{api}/doses.csv").text)), doctor.get(f"{api}/chart.svg")
        (dose,) = doctor.get(api).json()["doses"]
        words = ["Time in doubt" in doctor.get(page).text, "09:00?" in chart.text, "of the logged doses" in chart.text]
        return {dose["time_in_doubt"], row["time_in_doubt"] == "True", dose["late_minutes"] is None, *words}

    assert marks() == {True}
    assert clinic.sql("SELECT drug FROM doses") == [(None,)]
    assert doctor.get(api).json()["diary"][0]["time_in_doubt"]
    assert doctor.get(f"{api}/diary.csv").text.count(",good,True,") == 1
    form = {"do": "correct", "time": "09:00", "drug": "levodopa"}
    doctor.post(f"{page}/doses/a", data=form)
    assert marks() == {True}
    doctor.post(f"{page}/doses/a", data=form | ending)
    assert marks() == {False}


@pytest.mark.parametrize(("wrong_h", "waited_h", "in_doubt"), [(0, 2, False), (-3, 0, False), (-3, 2, True)])
def test_the_released_page_is_doubted_if_a_dose_waited_on_a_wrong_clock(small_clinic, wrong_h, waited_h, in_doubt):
    sent = datetime.now(UTC) + timedelta(hours=wrong_h)
    tap = {"time": (sent - timedelta(hours=waited_h)).isoformat(), "sent": sent.isoformat()}
    small_clinic.phone().put("/api/v1/me/doses/a", json=tap)
    true_s = sent.timestamp() - (wrong_h + waited_h) * 3600
    assert small_clinic.sql("SELECT time / 1000, time_in_doubt FROM doses") == [
        (pytest.approx(true_s, abs=20), in_doubt)
    ]


def test_a_remark_on_the_time_is_no_medication_in_fhir(small_clinic):
    now = datetime.now(UTC)
    tap = {"time": now.isoformat(), "sent": now.isoformat(), "time_in_doubt": True, "from_memory": True}
    small_clinic.phone().put("/api/v1/me/doses/a", json=tap)
    bundle = small_clinic.browser().get(f"{small_clinic.api}/days/{small_clinic.patient.date_at(now)}/fhir.json").json()
    (dose,) = (entry["resource"] for entry in bundle["entry"] if "medicationCodeableConcept" in entry["resource"])
    assert dose["medicationCodeableConcept"]["text"] == "A dose; the medication was not stated"
    assert dose["note"] == [{"text": "Logged later, from memory"}, {"text": "Time in doubt"}]
