"""A form that is stale changes nothing, and says what the other person did."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from typing import NamedTuple

import pytest

from server.services import patients
from tests.forms import form_on, refusal_in

DAY = "2026-01-05"


class Case(NamedTuple):
    page: str
    button: str
    first: dict  # What the first to press has changed
    second: dict
    said: str  # Of the first's change
    table: str


CASES = {
    "dose": Case(f"days/{DAY}", "Save the dose", {"amount_mg": 50}, {"note": "late"}, "08:00, Sinemet 50 mg", "doses"),
    "note": Case(f"days/{DAY}", "Save note", {"text": "Gym"}, {"until": "10:30"}, "09:00 to 10:00, “Gym”", "notes"),
    "rating": Case("ratings", "Save rating", {"grade": 1}, {"part": "head"}, "whole body, grade 1", "ratings"),
    "schedule": Case(
        "schedule", "Save schedule", {"amount_mg": 50}, {"time": "09:00"}, "Sinemet 50 mg (08:00)", "schedules"
    ),
    "correction": Case(
        f"schedule?correct={DAY}", "Save schedule", {"amount_mg": 50}, {"since": "2026-01-06"}, "50 mg", "schedules"
    ),
    "details": Case(
        "set-up", "Save details", {"zone": "Asia/Tokyo"}, {"identifier": "H-1"}, "Asia/Tokyo from", "patients"
    ),
}
REMOVABLE = ["dose", "note", "rating", "correction"]


def fill_record(clinic):
    """Puts the patient in both doctors' care, with one of each thing that a form can edit."""
    patients.set_care(clinic.database, "boss", clinic.patient, "other-doctor", cares=True)
    doctor = clinic.browser()
    for path, form in {
        f"days/{DAY}/doses/a": {"do": "add", "time": "08:00", "drug": "Sinemet", "amount_mg": 100},
        f"days/{DAY}/notes/a": {"start": "09:00", "until": "10:00", "text": "Bus"},
        "ratings/a": {"day": DAY, "start": "10:00", "until": "10:15", "part": "body", "grade": 3},
        "schedule": {"since": DAY, "time": "08:00", "medication": "Sinemet", "amount_mg": 100},
    }.items():
        assert doctor.post(f"{clinic.pages}/{path}", data=form).status_code == 303


@pytest.fixture
def two(clinic):
    fill_record(clinic)
    return clinic.browser("other-doctor"), clinic.browser()


def rows(clinic, case):
    return clinic.sql(f"SELECT * FROM {case.table} ORDER BY 1, 2")


def editor(clinic, person, case):
    return form_on(person, f"{clinic.pages}/{case.page}", case.button)


def remover(clinic, person, name):
    case = CASES[name]
    form = editor(clinic, person, case)
    if name != "correction":
        return lambda: form.send(do="remove")
    return form_on(person, f"{clinic.pages}/{case.page}", "Yes, delete").send


@pytest.mark.usefixtures("one_date")
def test_the_second_save_changes_nothing_until_the_first_has_been_seen(clinic, two):
    first, second = two
    for name, case in CASES.items():
        stale = editor(clinic, second, case)
        assert editor(clinic, first, case).send(**case.first).status_code == 303, name
        saved = rows(clinic, case)
        refused = stale.send(**case.second)
        assert refused.status_code == 409, name
        assert "other-doctor saved" in refusal_in(refused)
        assert case.said in refusal_in(refused)
        assert rows(clinic, case) == saved, name
        assert editor(clinic, second, case).send(**case.second).status_code == 303, name
        assert rows(clinic, case) != saved, name


def test_what_was_removed_does_not_come_back(clinic, two):
    first, second = two
    for name in REMOVABLE:
        case = CASES[name]
        stale = editor(clinic, second, case)
        remove_again = remover(clinic, second, name)
        remover(clinic, first, name)()
        removed = rows(clinic, case)
        assert "other-doctor removed" in refusal_in(stale.send(**case.second)), name
        assert remove_again().status_code == 303, name
        assert rows(clinic, case) == removed, name


def test_what_was_changed_is_not_removed_unseen(clinic, two):
    first, second = two
    for name in REMOVABLE:
        case = CASES[name]
        remove = remover(clinic, second, name)
        editor(clinic, first, case).send(**case.first)
        saved = rows(clinic, case)
        assert case.said in refusal_in(remove()), name
        assert rows(clinic, case) == saved, name


@pytest.mark.usefixtures("one_date")
def test_a_second_press_of_one_button_is_no_conflict(clinic, two):
    for name, case in CASES.items():
        form = editor(clinic, two[0], case)
        assert form.send(**case.first).status_code == 303, name
        assert form.send(**case.first).status_code == 303, name


def test_an_addition_that_is_sent_again_neither_overwrites_nor_revives(clinic, two):
    first, second = two
    page = f"{clinic.pages}/days/2026-01-06"
    for button, typed, table in [
        ("Add note", {"start": "09:00", "until": "10:00", "text": "Gym"}, "notes"),
        ("Add dose", {"time": "09:00"}, "doses"),
    ]:
        form = form_on(first, page, button)
        form.send(**typed)
        assert "you saved" in refusal_in(form.send(**typed, note="more", left_out="on"))
        form_on(second, page, "Yes, remove").send()
        assert "doctor removed" in refusal_in(form.send(**typed))
        assert clinic.sql(f"SELECT count(*) FROM {table} WHERE removed IS NULL") == [(1,)]


def test_of_saves_that_come_together_just_one_is_taken(clinic, two):
    forms = [editor(clinic, clinic.browser(), CASES["dose"]) for _ in range(6)]
    with ThreadPoolExecutor(len(forms)) as pool:
        statuses = list(pool.map(lambda number: forms[number].send(amount_mg=30 + number).status_code, range(6)))
    assert sorted(statuses) == [303, 409, 409, 409, 409, 409]
    assert clinic.sql("SELECT amount_mg FROM doses") == [(30 + statuses.index(303),)]


def test_a_patients_undo_makes_the_clinicians_form_stale(clinic):
    phone = clinic.phone()
    now = datetime.now(UTC)
    phone.put("/api/v1/me/doses/a", json={"time": now.isoformat(), "sent": now.isoformat()})
    form = form_on(clinic.browser(), f"{clinic.pages}/days/{clinic.patient.date_at(now)}", "Save the dose")
    phone.delete("/api/v1/me/doses/a")
    assert "because phone " in refusal_in(form.send(note="with food"))


@pytest.mark.usefixtures("one_date")
def test_a_refusal_gives_the_schedule_in_force_though_a_later_one_was_saved_last(clinic, two):
    first, second = two
    stale = editor(clinic, second, CASES["schedule"])
    editor(clinic, first, CASES["schedule"]).send(amount_mg=50)
    editor(clinic, first, CASES["schedule"]).send(amount_mg=75, since="2199-01-01")
    refusal = refusal_in(stale.send(amount_mg=125))
    assert "Sinemet 50 mg (08:00); and from Tue 1 Jan, Sinemet 75 mg" in refusal


def test_stopping_a_rating_stops_only_ones_own(clinic, two):
    first, second = two
    first.post(f"{clinic.pages}/rate/x", data={"part": "head", "grade": 2})
    second.post(f"{clinic.pages}/rate/y", data={"part": "trunk", "grade": 1})
    second.post(f"{clinic.pages}/rate/z", data={"part": "trunk"})
    assert "Head: grade 2" in first.get(f"{clinic.pages}/rate").text
    assert clinic.sql('SELECT id FROM ratings WHERE "end" - start = 300000') == [("x-2",)]
    page = second.get(f"{clinic.pages}/rate").text
    assert "Also rating: other-doctor" in page
    assert "Head: grade 2" not in page


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "same-origin"}, 303),
        ({"Origin": "{url}"}, 303),
        ({"Sec-Fetch-Site": "same-site", "Origin": "{url}"}, 403),
        ({"Origin": "null"}, 403),
        ({}, 403),
    ],
)
def test_any_page_of_ours_can_sign_out_and_no_other(small_clinic, headers, status):
    doctor = small_clinic.browser()
    doctor.headers["X-CSRF-Token"] = "of an earlier sign-in"
    sent = {name: value.format(url=small_clinic.url) for name, value in headers.items()}
    assert doctor.post(f"{small_clinic.pages}/diary", data={"on": "true"}, headers=sent).status_code == 403
    assert doctor.post("/sign-out", headers=sent).status_code == status
    assert small_clinic.sql("SELECT count(*) FROM credentials") == [(int(status == 403),)]
