"""Nothing that a clinician types is lost, and nothing is removed unasked. In real Chromium."""

from datetime import date

import pytest
from playwright.sync_api import expect

from tests.clinic import PASSWORD
from tests.days import at, stretch
from tests.system.test_browser import accessible, open_page, sign_in  # noqa: F401

pytestmark = pytest.mark.system
DAY = date(2026, 1, 5)
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}


@pytest.fixture
def page(open_page):  # noqa: F811
    page = open_page(**TABLET)
    sign_in(page, "doctor")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    return page


def press(within, name):
    button = within.get_by_role("button", name=name)
    with button.page.expect_navigation():
        button.tap()


def sign_in_again(page, username, password=PASSWORD):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")


def stored(page):
    return page.evaluate("JSON.stringify([sessionStorage, localStorage])")


def test_saving_or_removing_one_row_keeps_the_edits_to_the_others(small_clinic, page):
    doctor, day = small_clinic.browser(), f"{small_clinic.pages}/days/{DAY}"
    for key, time in (("a", "08:00"), ("b", "12:00"), ("c", "16:00")):
        doctor.post(f"{day}/doses/{key}", data={"do": "add", "time": time})
    doctor.post(f"{day}/notes/a", data={"start": "09:00", "until": "10:00", "text": "Bus"})
    page.goto(day)
    page.get_by_text("Add or correct a dose").tap()
    page.get_by_label("Drug of the dose at 08:00").fill("Sinemet")
    page.get_by_label("Drug of the dose at 12:00").fill("Madopar")
    page.get_by_label("Time of a new dose").fill("20:00")
    page.get_by_label("Leave out of the figures").first.check()
    doctor.post(f"{day}/doses/b", data={"do": "correct", "time": "12:00", "note": "a colleague's"})
    press(page, "Save the dose at 08:00")
    expect(page.get_by_text("Not saved yet")).to_have_count(3)
    expect(page.locator(".refusal")).to_contain_text("Another part of a row that you edited has been changed")
    assert small_clinic.sql("SELECT drug FROM doses ORDER BY time") == [("Sinemet",), (None,), (None,)]
    accessible(page)

    page.get_by_label("Time of the dose at 16:00").fill("")
    page.get_by_label("Remove the dose at 16:00").tap()
    page.get_by_role("button", name="Cancel").tap()
    expect(page.get_by_role("button", name="Yes, remove")).to_have_count(0)
    assert small_clinic.sql("SELECT count(*) FROM doses WHERE removed IS NULL") == [(3,)]
    page.get_by_label("Remove the dose at 16:00").tap()
    press(page, "Yes, remove")
    for button in ("Add dose", "Save the dose at 12:00", "Save note"):
        press(page, button)
    expect(page.locator(".unsaved, .refusal")).to_have_count(0)
    expect(page.get_by_label("Time of a new dose")).to_have_value("")
    assert small_clinic.sql("SELECT drug, note FROM doses WHERE removed IS NULL ORDER BY time") == [
        ("Sinemet", ""),
        ("Madopar", "a colleague's"),
        (None, ""),
    ]
    assert small_clinic.sql("SELECT left_out FROM notes") == [(1,)]
    assert stored(page) == "[{},{}]"


def test_a_refused_form_comes_back_as_it_was_typed(small_clinic, page):
    page.goto(f"{small_clinic.pages}/days/{DAY}")
    page.get_by_text("Notes on this day").tap()
    for label, typed in (("From", "10:00"), ("Until", "09:00"), ("What it was", "<b>Gym</b>")):
        page.get_by_label(label, exact=True).fill(typed)
    page.get_by_role("button", name="Add note").tap()
    refusal = page.locator("#notes").get_by_role("alert")
    expect(refusal).to_contain_text("Until: it must be after the start")
    expect(refusal).to_be_in_viewport()
    expect(page.get_by_label("What it was")).to_have_value("<b>Gym</b>")
    accessible(page)

    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.get_by_role("link", name="Compare").tap()
    page.get_by_label("Before: from").fill("1900-01-01")
    assert asked == ["beforeunload"]
    page.get_by_role("button", name="Compare").tap()
    expect(page.locator(".refusal")).to_have_text("Before: from: give 1980-01-01 or later.")
    expect(page.get_by_label("Before: from")).to_have_value("1900-01-01")


@pytest.mark.parametrize(("returning", "kept"), [("doctor", "Madopar"), ("other-doctor", "")])
def test_a_lapsed_sign_in_keeps_the_form_for_the_same_person(small_clinic, page, returning, kept):
    care = {"do": "give", "patient_id": small_clinic.patient.id, "username": "other-doctor"}
    small_clinic.browser("boss").post("/admin/care", data=care)
    page.goto(f"{small_clinic.pages}/schedule")
    page.get_by_label("Times, row 2", exact=True).fill("08:00")
    page.get_by_label("Medication, row 2", exact=True).fill("Madopar")
    small_clinic.sql("UPDATE credentials SET expires = 1")
    press(page, "Save schedule")
    expect(page.get_by_role("alert")).to_contain_text("lapsed, so nothing was saved")
    expect(page.get_by_text("What you typed is kept")).to_be_visible()
    sign_in_again(page, returning, "a slip")
    sign_in_again(page, returning)
    expect(page.get_by_label("Medication, row 2", exact=True)).to_have_value(kept)
    assert small_clinic.sql("SELECT count(*) FROM schedules") == [(0,)]
    if kept:
        expect(page.get_by_role("alert")).to_contain_text("this was not done")
        press(page, "Save schedule")
        expect(page.get_by_text("Madopar (08:00)")).to_be_visible()
    assert stored(page) == "[{},{}]"


def test_a_form_outlasts_a_sign_in_from_another_tab_and_a_lost_connection(small_clinic, page):
    page.goto(f"{small_clinic.pages}/set-up")
    page.get_by_label("Identifier").fill("H-123")
    other = page.context.new_page()
    other.goto("/sign-in")
    sign_in_again(other, "doctor")
    other.close()
    page.get_by_role("button", name="Save details").tap()
    expect(page.locator(".refusal")).to_contain_text("The form has expired")

    page.route("**/details", lambda route: route.abort(), times=1)
    with page.expect_event("load"):  # Of the browser's own error page
        page.get_by_role("button", name="Save details").tap()
    page.go_back()
    expect(page.locator(".refusal")).to_contain_text("No answer came")
    press(page, "Save details")
    assert ("H-123",) in small_clinic.sql("SELECT identifier FROM patients")


def test_a_password_is_never_kept(small_clinic, page):
    page.goto("/password")
    page.get_by_label("Present password").fill(PASSWORD)
    page.get_by_label("New password").fill("another long secret")
    page.get_by_label("The same again").fill("another long secret")
    small_clinic.sql("UPDATE credentials SET expires = 1")
    press(page, "Change it")
    assert ("/password" in stored(page), PASSWORD in stored(page), "secret" in stored(page)) == (True, False, False)


def test_a_clinician_rates_on_a_tablet_sees_the_agreement_and_corrects_a_slip(small_clinic, page):
    small_clinic.upload(stretch(at(f"{DAY} 10:00"), ("calm", 5), (3, 10), site="left_wrist"))
    page.goto(f"{small_clinic.pages}/ratings")
    page.get_by_role("link", name="Rate in clinic").tap()
    for grade, words in ((0, "No involuntary"), (3, "Gets in the way"), (1, "Slight")):
        expect(page.get_by_role("button", name=words)).to_be_in_viewport(ratio=1)
        press(page, words)
        expect(page.get_by_role("status")).to_contain_text(f"Whole body: grade {grade}")
        expect(page.get_by_role("button", name=words, pressed=True)).to_be_visible()
    press(page, "Stop rating")
    expect(page.get_by_role("status")).to_have_text("Nothing is being rated.")
    for number, grade in enumerate((0, 3, 1)):  # As if the presses had been five minutes apart, in those data
        start_ms = int(at(f"{DAY} 10:00").timestamp() * 1000) + number * 300_000 + 400
        small_clinic.sql(f'UPDATE ratings SET start = {start_ms}, "end" = {start_ms + 300_000} WHERE grade = {grade}')

    page.get_by_role("link", name="See the ratings").tap()
    expect(page.get_by_role("row", name="Rated 0 to 2: false alarm")).to_contain_text("10 of 20")
    calm, _, slip, _ = page.locator(".entry").all()
    calm.get_by_label("Part").select_option("Left arm")
    slip.get_by_label("Grade").select_option("3")
    press(slip, "Save rating")
    expect(page.get_by_role("row", name="Rated 3 or 4: agreed")).to_contain_text("20 of 20")
    expect(page.get_by_role("row", name="Rated 0 to 2: false alarm")).to_contain_text("0 of 10")
    expect(calm.get_by_label("Part")).to_have_value("left_wrist")
    expect(calm).to_contain_text("Not saved yet")
    accessible(page)
    calm.get_by_text("Remove", exact=True).tap()
    press(calm, "Yes, remove")
    assert small_clinic.sql("SELECT grade FROM ratings WHERE removed IS NULL") == [(3,), (3,)]
    expect(page.locator(".refusal")).to_have_count(0)


def test_what_cannot_be_undone_is_done_only_after_a_yes(small_clinic, page):
    small_clinic.gateway()
    doctor, base = small_clinic.browser(), small_clinic.pages
    doctor.post(f"{base}/phone-sync", data={"on": "true"})
    for serial, site in (("ABCD1234", "trunk"), ("ABCD5678", "head")):
        doctor.post(f"{base}/bands", data={"serial": serial, "site": site})
    doctor.post(f"{base}/schedule", data={"since": DAY, "time": "08:00", "medication": "levodopa"})
    doctor.post(f"{base}/days/{DAY}/notes/a", data={"start": "09:00", "until": "10:00", "text": "Bus"})

    def takes_one(path, button, rows):
        page.goto(path)
        [(before,)] = small_clinic.sql(f"SELECT count(*) FROM {rows}")
        page.get_by_label(button).tap()
        assert small_clinic.sql(f"SELECT count(*) FROM {rows}") == [(before,)]
        press(page, "Yes, ")
        assert small_clinic.sql(f"SELECT count(*) FROM {rows}") == [(before - 1,)]

    takes_one(f"{base}/set-up", "Revoke Gateway", "credentials WHERE kind = 'gateway'")
    takes_one(f"{base}/set-up", "Remove band ABCD1234", "phone_bands")
    takes_one(f"{base}/set-up", "Turn off collecting", "phone_bands")
    takes_one(f"{base}/schedule", "Delete the schedule", "schedules")
    takes_one(f"{base}/days/{DAY}", "Remove the note", "notes WHERE removed IS NULL")
    press(page, "Sign out")
    sign_in_again(page, "boss")
    takes_one(f"/admin{base}", "End care of Study 001", "care")
