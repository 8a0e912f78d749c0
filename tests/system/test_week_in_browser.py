"""The week's and the comparison's charts in real Chromium: what is in view, pointing, and opening a day."""

import pytest
from playwright.sync_api import expect

from server.storage.credentials import Kind
from tests.system.test_browser import accessible, open_page  # noqa: F401
from tests.system.test_day_chart_in_browser import WORDS
from tests.weeks import days_of

pytestmark = pytest.mark.system
WEEK = "weeks/2026-06-07"
COMPARE = "compare?before_from=2026-06-01&before_to=2026-06-03&after_from=2026-06-04&after_to=2026-06-07"
LOCAL_HOUR = 11  # Of the dyskinesia, which is at 10:00 UTC


@pytest.fixture
def open_at(small_clinic, open_page):  # noqa: F811
    small_clinic.upload(days_of((3, 4), (3, 600, 60)))

    def new(path, **options):
        page = open_page(**options)
        session = small_clinic.issue(Kind.SESSION, username="doctor")
        page.context.add_cookies([{"name": "lidwatch_session", "value": session, "url": small_clinic.url}])
        page.goto(f"{small_clinic.pages}/{path}")
        return page

    return new


def test_every_hour_and_every_days_name_is_in_view_with_no_script(open_at):
    for path, chart in ((WEEK, "#days"), (COMPARE, "#after")):
        page = open_at(path, java_script_enabled=False)
        for width in (390, 820, 1400):
            page.set_viewport_size({"width": width, "height": 900})
            words = page.locator(chart).evaluate(WORDS)
            assert words[0] in ("00", "00:00")
            assert words[-1] in ("24", "24:00")
            expect(page.locator(chart).get_by_role("link")).to_contain_text(["Thu 4 Jun", "Sun 7 Jun"])
            assert page.evaluate("document.documentElement.scrollWidth") == width


def test_an_hour_says_what_it_holds_and_opens_its_day(open_at, small_clinic):
    page = open_at(WEEK, viewport={"width": 390, "height": 800})
    accessible(page)
    hours = page.locator("#days .chart-row", has_text="Thu 4 Jun").locator(".hints rect")
    hours.last.hover()
    box = page.locator(".hint").bounding_box()
    assert box["x"] + box["width"] <= 390
    hours.nth(LOCAL_HOUR).hover()
    expect(page.locator(".hint")).to_contain_text("Thu 4 Jun, 11:00 to 12:00 Dyskinesia, grade 3 or more: 1 h")
    page.keyboard.press("Escape")
    expect(page.locator(".hint")).to_be_hidden()
    hours.nth(LOCAL_HOUR).click()
    expect(page).to_have_url(f"{small_clinic.pages}/days/2026-06-04")
