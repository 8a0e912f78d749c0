"""Searching and exporting the audit log."""

import csv
import html
import io
import re
from datetime import datetime

import pytest
from sqlalchemy import insert

from server.services import audit_log, patients, whole_record
from server.storage.schema import audit
from tests.command import run
from tests.forms import refusal_in
from tests.staff import actions_of, sign_in


def log(clinic, *entries):
    rows = [
        {"time": datetime.fromisoformat(time), "actor": actor, "action": action, "patient_id": patient_id}
        for time, actor, action, patient_id in entries
    ]
    with clinic.database.writing() as connection:
        connection.execute(insert(audit), rows)


def exported(boss, **query):
    answer = boss.get("/admin/audit.csv", params=query).raise_for_status()
    return list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))


def acts_in(response):
    return re.findall(r"act \d+", response.raise_for_status().text)


@pytest.fixture
def boss(clinic):
    log(
        clinic,
        ("2026-02-28T23:59:59.999Z", "doctor", "act 1", clinic.patient.id),
        ("2026-03-01T00:00:00Z", "doctor", "act 2", clinic.other.id),
        ("2026-03-02T23:59:59.999Z", "other-doctor", "act 3", clinic.other.id),
        ("2026-03-03T00:00:00Z", "doctor", "act 4", None),
    )
    return clinic.browser("boss")


def test_a_search_by_patient_user_and_dates(clinic, boss):
    for query, numbers in [
        ({"patient": "", "user": "", "since": "", "until": ""}, [4, 3, 2, 1]),
        ({"patient": "study 002"}, [3, 2]),
        ({"patient": clinic.patient.id}, [1]),
        ({"patient": "study"}, [3, 2, 1]),
        ({"patient": "nobody %\0"}, []),
        ({"user": "doctor"}, [4, 2, 1]),
        ({"since": "2026-03-01", "until": "2026-03-02"}, [3, 2]),
        ({"patient": "002", "user": "doctor", "since": "2026-03-01"}, [2]),
    ]:
        wanted = [f"act {number}" for number in numbers]
        assert acts_in(boss.get("/admin/audit", params=query)) == wanted, query
        assert acts_in(boss.get("/admin/audit.csv", params=query)) == wanted, query


def test_a_search_for_a_user_finds_what_was_done_to_them(small_clinic):
    boss = small_clinic.browser("boss")
    boss.post("/admin/users/doctor/disable", data={"do": "disable", "successor": ":nobody"})
    assert [row["action"] for row in exported(boss, user="doctor")] == ["disabled doctor", "gave care to doctor"]


def test_an_erased_patient_is_found_by_id_and_no_search_keeps_their_name(clinic, boss):
    boss.get("/admin/audit", params={"patient": "Study 002"})
    whole_record.erase(clinic.database, "boss", clinic.other)
    assert acts_in(boss.get("/admin/audit", params={"patient": clinic.other.id})) == ["act 3", "act 2"]
    assert "Study 002" not in boss.get("/admin/audit.csv").text


def test_every_entry_is_reached_by_paging_and_by_the_export(clinic, monkeypatch):
    monkeypatch.setattr(audit_log, "_ROWS_IN_A_PART", 50)
    log(clinic, *[("2026-03-01T12:00:00Z", "locum", f"act {number}", None) for number in range(250)])
    wanted = [f"act {number}" for number in reversed(range(250))]
    boss = clinic.browser("boss")
    seen = []
    addresses = ["/admin/audit?user=locum"]
    while addresses:
        page = boss.get(html.unescape(addresses[0]))
        seen += acts_in(page)
        addresses = re.findall(r'rel="next" href="([^"]+)"', page.text)
    assert seen == wanted
    assert [row["action"] for row in exported(boss, user="locum")] == wanted


def test_an_export_is_text_to_a_spreadsheet_and_is_audited(small_clinic):
    awkward = patients.add(small_clinic.database, "doctor", '=SUM(1), "Zoë"', "UTC", [])
    rows = exported(small_clinic.browser("boss"), patient=awkward.id, since="2026-01-01")
    assert list(rows[0]) == ["time", "user", "action", "patient_id", "patient", "identifier"]
    assert rows[0]["patient"] == '\'=SUM(1), "Zoë"'
    assert actions_of(small_clinic, "boss")[-1] == "exported the audit log, from 2026-01-01"


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"since": "2026-03-02", "until": "2026-03-01"}, "Last day: it is before the first day; swap the two."),
        ({"since": "March"}, "First day: give a real date."),
        ({"until": "9999-12-31"}, "Last day: give 2200-01-01 or earlier."),
        ({"user": "a\0"}, "User: it has a character that cannot be used; type it afresh."),
    ],
)
def test_a_bad_search_is_refused_in_plain_words(small_clinic, query, words):
    assert refusal_in(small_clinic.browser("boss").get("/admin/audit", params=query)) == words


def test_the_command_searches_too(clinic, boss):
    search = ["--user", "doctor", "--since", "2026-03-01", "--until", "2026-03-02"]
    said = run("admin", "audit", *search, "--database", clinic.database_url).stdout
    assert said == f"2026-03-01T00:00:00Z\tdoctor\tact 2\t{clinic.other.id}\n"


def test_refusals_are_logged_but_a_flood_of_them_only_once(small_clinic):
    doctor = small_clinic.browser()
    stranger = small_clinic.stranger()
    for _ in range(7):
        doctor.get("/admin/users/boss")
        doctor.post(f"{small_clinic.pages}/diary", data={"on": "true"}, headers={"X-CSRF-Token": "wrong"})
        stranger.get("/join/wrong")
        stranger.post("/api/v1/enrol", json={"code": "wrong"})
        sign_in(stranger, "wrong", "other-doctor")
    assert actions_of(small_clinic, "doctor") == [
        "was refused GET /admin/users/{username}",
        "was refused POST /patients/{patient_id}/diary",
    ]
    assert actions_of(small_clinic, "(unknown)") == [
        "opened a user's link that was wrong or had ended",
        "gave a wrong gateway code",
    ]
    stopped = "was stopped after too many wrong tries"
    assert actions_of(small_clinic, "other-doctor") == ["gave a wrong password"] * 5 + [stopped]
