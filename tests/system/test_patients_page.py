"""The patient's page in real Chromium."""

import re
import time

import pytest
from playwright.sync_api import expect

from server.storage.credentials import Kind
from tests.system import test_browser
from tests.system.test_browser import accessible

pytestmark = pytest.mark.system
open_page = test_browser.open_page
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


@pytest.fixture
def phone(small_clinic, open_page):
    small_clinic.browser().post(
        f"{small_clinic.pages}/schedule", data={"since": "2026-01-01", "time": "00:01", "medication": "levodopa"}
    )
    page, link = open_page(**PHONE), f"/welcome/{small_clinic.issue(Kind.PHONE_LINK)}"
    page.goto(link)
    accessible(page)
    page.get_by_role("button", name="Open my page").tap()
    expect(page.get_by_role("button", name="I took my dose")).to_be_visible()
    assert small_clinic.stranger().get(link).status_code == 410
    return page


def doses_become(clinic, count):
    for _ in range(300):
        if len(found := clinic.sql("SELECT time FROM doses WHERE removed IS NULL ORDER BY time")) == count:
            return [time_ms / 1000 for (time_ms,) in found]
        time.sleep(0.1)
    raise AssertionError(f"{len(found)} doses, and not {count}")


def test_a_trembling_press_is_one_dose_and_the_next_is_another(small_clinic, phone):
    accessible(phone)
    assert not re.search(r"missed|overdue|late|due", phone.locator("main").inner_text())
    box = phone.locator("#took").bounding_box()
    assert min(box["width"], box["height"]) > 150
    for share in (0.5, 0.9, 0.1, 0.97):
        phone.touchscreen.tap(box["x"] + box["width"] * share, box["y"] + box["height"] * share)
    expect(phone.locator("#last-dose")).to_contain_text("today at")
    assert phone.locator("#took").bounding_box() == box
    accessible(phone)
    phone.get_by_role("button", name="I took my dose").tap()  # It says so again once the press is over.
    first, _ = doses_become(small_clinic, 2)

    phone.wait_for_timeout(1600)
    undo = phone.get_by_role("button", name="Undo").bounding_box()
    for _ in range(2):
        phone.touchscreen.tap(undo["x"] + 50, undo["y"] + 20)
    expect(phone.get_by_role("status")).to_contain_text("Undone")
    assert doses_become(small_clinic, 1) == [first]
    assert small_clinic.sql("SELECT count(*) FROM doses") == [(2,)]


def test_a_dose_with_no_signal_is_sent_later_with_its_true_time(small_clinic, phone):
    phone.evaluate("navigator.serviceWorker.ready.then(() => null)")
    phone.reload()
    small_clinic.stop_serving()
    phone.reload()
    expect(phone.get_by_role("alert")).to_contain_text("No signal")
    tapped = time.time()
    phone.get_by_role("button", name="I took my dose").tap()
    expect(phone.get_by_role("status")).to_contain_text("Not sent yet")
    accessible(phone)
    phone.reload()
    expect(phone.locator("#last-dose")).to_contain_text("today at")
    phone.wait_for_timeout(5000)
    small_clinic.serve()
    (logged,) = doses_become(small_clinic, 1)
    assert tapped - 0.1 < logged < tapped + 4
    expect(phone.locator("#stale")).to_be_hidden()


def test_a_revoked_phone_is_told_so(small_clinic, phone):
    small_clinic.sql("DELETE FROM credentials WHERE kind = 'phone'")
    phone.get_by_role("button", name="I took my dose").tap()
    expect(phone.get_by_role("alert")).to_contain_text("no longer linked")
    phone.reload()
    expect(phone.get_by_role("heading")).to_have_text("This phone is not linked")
    phone.goto(f"/welcome/{small_clinic.issue(Kind.PHONE_LINK)}")
    phone.get_by_role("button", name="Open my page").tap()
    doses_become(small_clinic, 1)
