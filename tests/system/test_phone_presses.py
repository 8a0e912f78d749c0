"""Which touches of the patient's pages count as a press, in Chromium."""

import pytest
from playwright.sync_api import expect

from server.services import diary
from server.storage.credentials import Kind
from tests.system import test_patients_page
from tests.system.hand import aim, choose, control, steady, stroke, tap_on
from tests.system.test_patients_page import PHONE, doses_become, hide, stored

pytestmark = pytest.mark.system
open_page = test_patients_page.open_page
clocks = test_patients_page.clocks
link_phone = test_patients_page.link_phone
phone = test_patients_page.phone


@pytest.fixture
def with_diary(small_clinic, link_phone):
    diary.switch(small_clinic.database, "doctor", small_clinic.patient, on=True)
    return link_phone()


def is_at(page, point, selector):
    return page.evaluate("([x, y, it]) => document.elementFromPoint(x, y).matches(it)", [*point, selector])


def test_a_long_run_of_taps_that_opens_the_page_logs_no_dose(small_clinic, open_page):
    page = open_page(**PHONE)
    page.goto(f"/welcome/{small_clinic.issue(Kind.PHONE_LINK)}")
    steady(page)
    box = control(page, "Open my page").bounding_box()
    point = (180, box["y"] + 20)
    tap_on(page, point, taps=16, gap_ms=250)
    assert is_at(page, point, "#took")
    expect(page.get_by_role("alert")).to_have_text("Lift your hand for a moment.")
    assert stored(page, small_clinic) == {}

    steady(page)
    page.touchscreen.tap(*point)
    doses_become(small_clinic, 1)


def test_pressing_again_to_make_sure_of_an_undo_logs_no_dose(small_clinic, phone):
    choose(phone, "I took my dose", "Undo the dose")
    phone.set_viewport_size({"width": 360, "height": 240})  # So that the answer lies just over the large button
    point = aim(phone, "Yes, undo it")
    phone.touchscreen.tap(*point)
    tap_on(phone, point, taps=2, gap_ms=1500)
    assert is_at(phone, point, "#took")
    expect(phone.get_by_role("status")).to_have_text("Undone: the dose at 12:00.")
    assert small_clinic.sql("SELECT removed IS NOT NULL FROM doses") == [(True,)]


def test_a_button_that_the_page_moves_under_the_finger_takes_no_press(small_clinic, with_diary):
    page = with_diary
    point = aim(page, "Good")
    small_clinic.stop_serving()
    page.evaluate("dispatchEvent(new Event('offline'))")
    expect(page.locator("#stale")).to_be_visible()
    box = control(page, "Stiff or slow").bounding_box()
    point = (point[0], box["y"] + 10)
    page.touchscreen.tap(*point)
    assert is_at(page, point, "#diary button")
    assert stored(page, small_clinic) == {}

    def make_text_smaller():
        page.evaluate("document.documentElement.style.fontSize = '90%'")

    stroke(page, aim(page, "Good"), before_lifting=make_text_smaller)
    assert stored(page, small_clinic) == {}


def test_a_scroll_is_no_press_and_a_slide_is_one(small_clinic, with_diary):
    page = with_diary
    for rise in (20, 55):
        scrolled = page.evaluate("scrollY")
        stroke(page, aim(page, "Good"), (0, -rise / 2), (0, -rise))
        assert page.evaluate("scrollY") > scrolled
    page.touchscreen.tap(180, control(page, "Stiff or slow").bounding_box()["y"] + 40)  # The finger bounces.
    page.evaluate("scrollTo(0, 0)")
    stroke(page, aim(page, "Stiff or slow"), (0, 20), (0, 40))  # The page can go no further that way.
    assert stored(page, small_clinic) == {}

    stroke(page, aim(page, "Good"), (10, -22), (30, 0))
    expect(page.locator("#answered")).to_have_text("Noted at 12:00: Good.")
    stroke(page, aim(page, "I took my dose"), (10, 20), (20, 40))
    doses_become(small_clinic, 1)


def test_a_swipe_up_from_the_large_button_asks_first(small_clinic, phone):
    stroke(phone, aim(phone, "I took my dose"), (0, -25), (0, -50))
    expect(phone.get_by_role("dialog")).to_contain_text("Log a dose now?")
    assert stored(phone, small_clinic) == {}
    choose(phone, "Yes, log it")
    doses_become(small_clinic, 1)


def test_a_press_that_logs_nothing_says_so_until_one_counts(small_clinic, phone):
    missed = "That press did not log a dose."
    point = aim(phone, "I took my dose")
    stroke(phone, point, (35, 0), (70, 0))
    expect(phone.get_by_role("status")).to_have_text(missed)

    phone.reload()
    steady(phone)
    stroke(phone, point, before_lifting=lambda: hide(phone, False))  # Coming back to the page makes everything new.
    steady(phone)
    expect(phone.get_by_role("status")).to_have_text(missed)
    phone.touchscreen.tap(*point)
    expect(phone.get_by_role("status")).to_have_text("Logged at 12:00.")


def test_calm_second_tries_get_through(small_clinic, phone):
    choose(phone, "I took my dose", "Undo the dose")
    phone.set_viewport_size({"width": 360, "height": 240})
    point = aim(phone, "Yes, undo it")
    phone.touchscreen.tap(*point)
    doses_become(small_clinic, 0)
    tap_on(phone, point, taps=3, gap_ms=2500)
    doses_become(small_clinic, 1)


def test_a_keyboard_and_a_screen_reader_need_not_wait(small_clinic, phone):
    for key in ("Tab", "Tab", "Enter", "Tab", "Space", "Tab", "Enter"):
        phone.keyboard.press(key)
    doses_become(small_clinic, 1)

    choose(phone, "I took my dose", "Yes, log another dose")
    doses_become(small_clinic, 2)


def test_a_bouncing_key_and_a_double_click_press_once(small_clinic, phone):
    control(phone, "I took it earlier").press("Enter")
    phone.keyboard.press("Tab")
    control(phone, "Go back").press("Enter")  # This gives the focus back to the button that asked.
    phone.keyboard.press("Enter")
    expect(phone.get_by_role("dialog")).to_be_hidden()
    expect(control(phone, "I took it earlier")).to_be_focused()

    phone.mouse.dblclick(*aim(phone, "I took it earlier"))
    expect(phone.get_by_role("dialog")).to_contain_text("About when")
