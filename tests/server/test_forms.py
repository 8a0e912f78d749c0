import html
import re
from urllib.parse import parse_qs, urlsplit

import pytest

from server.pages import plain_words
from tests import full_record
from tests.clinic import open_clinic

DOSE = "days/2026-06-01/doses/a"


@pytest.fixture(scope="module")
def full_clinic(tmp_path_factory):
    with open_clinic(f"sqlite:///{tmp_path_factory.mktemp('forms')}/server.db") as clinic:
        full_record.fill(clinic)
        yield clinic


@pytest.fixture(scope="module")
def pages(full_clinic):
    return {path: text for _, path, text in full_record.staff_pages(full_clinic)}


def test_a_refusal_would_name_each_field_as_its_label_does(pages):
    checked = set()
    for path, text in pages.items():
        if path == "/sign-in":  # It gives one answer for both of its fields.
            continue
        for attributes, form in re.findall(r"<form([^>]*)>(.*?)</form>", text, re.DOTALL):
            if 'role="search"' in attributes:
                continue
            action = re.search(r'action="([^"]*)"', attributes)
            sent_to = action[1] if action else path.replace("/recordings", "/readings")
            for label in re.findall(r"<label.*?</label>", form, re.DOTALL):
                name = re.search(r'name="(\w+)"', label)[1]
                shown = html.unescape(re.sub(r"<select.*</select>|<[^>]+>", "", label, flags=re.DOTALL)).strip()
                assert shown.startswith(plain_words.label(name, sent_to)), f"name {name} in plain_words.LABELS"
                checked.add(name)
    assert {"before_from", "since", "serial", "text", "utc_offset", "username", "new_password"} <= checked


def test_every_red_button_asks_first(pages):
    questions = r'<details class="confirm">.*?</details>'
    assert sum(len(re.findall(questions, text, re.DOTALL)) for text in pages.values()) > 10
    for path, text in pages.items():
        if path.endswith(("/discharge", "/disable")):  # The whole page is the question.
            continue
        unasked = re.findall(r"<button[^>]*>[^<]*", re.sub(questions, "", text, flags=re.DOTALL))
        assert [each for each in unasked if re.search(r"danger|>(Remove|Revoke|Delete|End|Undo)", each)] == [], path


@pytest.mark.parametrize(
    ("path", "form", "words"),
    [
        ("compare?before_from=never", None, "Before: from: give a real date."),
        ("compare?after_to=1900-01-01", None, "After: to: give 1980-01-01 or later."),
        ("days/yesterday", None, "Date: give a real date."),
        (DOSE, {"do": "add", "time": "08:00", "amount_mg": "0"}, "Amount: give more than 0."),
        (DOSE, {"do": "add", "time": "25:00"}, "Time: give a time of day, such as 08:30."),
        (DOSE, {"do": "add", "time": "08:00", "drug": "x" * 501}, "Drug: use at most 500 characters."),
        (DOSE, {"time": "08:00"}, "The form was not as its page made it. Load the page again."),
        ("days/2026-06-01/notes/a", {"until": "08:00", "text": "Bus"}, "From: fill it in."),
        ("days/2026-06-01/notes/a", {"start": "07:00", "until": "08:00"}, "What it was: say what this time was, "),
        ("schedule", {"since": "2026-01-01", "medication": ["", "a"], "time": ["", "noon"]}, "Times, row 2: give a "),
        ("schedule", {"time": "08:00"}, "In force from: fill it in."),
        ("bands", {"serial": "12345678", "site": "ear"}, "Worn at: choose one of those offered."),
        ("revocations", {"label": "gone"}, "This patient has no device or code 'gone'; it may be revoked already."),
    ],
)
def test_a_page_refuses_in_plain_words(full_clinic, path, form, words):
    response = full_clinic.browser().request("POST" if form else "GET", f"{full_clinic.pages}/{path}", data=form)
    assert response.status_code == 422
    assert html.unescape(re.search("data-refusal>(.*)</p>", response.text)[1]).startswith(words)


def test_the_api_names_fields_as_programs_know_them(full_clinic):
    doctor, path = full_clinic.browser(), f"{full_clinic.api}/doses/z"
    assert doctor.put(path, json={}).json() == {
        "detail": [{"loc": ["body", "time"], "msg": "Field required", "type": "missing"}]
    }
    assert doctor.put(path, json={"time": "2099-01-01T00:00:00Z"}).json()["detail"].startswith("time: it is in the")


@pytest.mark.parametrize(
    ("referer", "back"), [("{url}/patients/a/ratings?day=2026-01-05", "/patients/a/ratings?day=2026-01-05"), ("", "/")]
)
def test_a_form_that_meets_a_lapsed_sign_in_says_so_and_leads_back(full_clinic, referer, back):
    client, headers = full_clinic.stranger(), {"Referer": referer.format(url=full_clinic.url)}
    form = {"do": "add", "time": "08:00", "note": "private"}
    address = client.post(f"{full_clinic.pages}/{DOSE}", data=form, headers=headers).headers["location"]
    assert parse_qs(urlsplit(address).query).get("next", ["/"]) == [back]
    assert "private" not in address
    assert "lapsed, so nothing was saved" in client.get(address).text
    assert "lapsed" not in client.get("/", follow_redirects=True).text
