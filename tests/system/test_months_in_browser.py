"""The months in real Chromium: pointing with a mouse, a finger and keys, and printing."""

import re

import pytest
from playwright.sync_api import expect

from server.services import months
from server.storage.credentials import Kind
from tests import months as made
from tests.system.test_browser import accessible, open_page  # noqa: F401

pytestmark = pytest.mark.system
WITHIN_LETTER_MARGINS = {"width": 740, "height": 980}


@pytest.fixture
def open_months(small_clinic, open_page, monkeypatch):  # noqa: F811
    """Opens the page of some made-up months, since storing years of epochs would take minutes."""
    session = small_clinic.issue(Kind.SESSION, username="doctor")

    def opened(view, **options):
        monkeypatch.setattr(months, "view", lambda *_, **__: view)
        page = open_page(**options)
        page.context.add_cookies([{"name": "lidwatch_session", "value": session, "url": small_clinic.url}])
        page.goto(f"{small_clinic.pages}/months")
        return page

    return opened


def strip(page, day):
    return page.locator(f'.strips a[href$="{day}"]')


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def middle_of(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_pointing_opens_a_day_or_compares_two_stretches(open_months):
    view = made.months(("much", 121), (None, 77), ("some", 7))
    page = open_months(view, viewport={"width": 1200, "height": 1500})
    status = page.locator("#readout [role=status]")
    page.mouse.move(*middle_of(page.locator("#trend [data-paint=no_data] path").first))
    expect(page.locator("#tip")).to_have_text("No recording for 11 weeks: 1 May to 16 Jul 2024.")

    bars = page.locator("#trend [data-paint=grade_3] path").bounding_box()
    y = bars["y"] + bars["height"] / 2
    drag(page, (bars["x"] + 1, y), (bars["x"] + bars["width"] / 2, y))
    expect(status).to_contain_text("Compare takes up to 31 days, so only the last of those are kept.")
    page.get_by_role("button", name="Close").click()
    page.get_by_role("button", name="Choose 17 to 23 Jul 2024").click(click_count=2)
    expect(status).to_contain_text("Now choose another stretch")
    drag(page, middle_of(strip(page, "2024-02-03")), middle_of(strip(page, "2024-02-16")))
    expect(status).to_have_text("Before: 3 Feb 2024 to 16 Feb 2024. After: 17 Jul 2024 to 23 Jul 2024.")
    page.locator("#readout").get_by_role("button", name="Compare").click()
    page.wait_for_url(
        "**/compare?before_from=2024-02-03&before_to=2024-02-16&after_from=2024-07-17&after_to=2024-07-23"
    )

    page = open_months(view)
    bars = page.locator("#trend [data-paint=grade_3] path").bounding_box()
    page.mouse.click(bars["x"] + bars["width"] / 4, bars["y"])  # The trend has 134 columns, with the gap's.
    page.wait_for_url("**/days/2024-02-03")

    page = open_months(view)
    page.get_by_role("group", name="The days of April 2024").focus()
    for key in ("ArrowDown", "ArrowUp", "ArrowUp"):
        page.keyboard.press(key)
    expect(page.locator("#readout [role=status]")).to_contain_text("Sat 30 Mar 2024: 5 h 15 min of dyskinesia")
    page.keyboard.press("Enter")
    page.wait_for_url("**/days/2024-03-30")

    page = open_months(view)
    page.get_by_role("group", name="The days of March 2024").press("ArrowDown")
    page.get_by_role("group", name="The days of April 2024").press("Enter")
    expect(page.locator("#readout [role=status]")).to_contain_text("Mon 1 Apr 2024")
    page.keyboard.press("Enter")
    page.wait_for_url("**/days/2024-04-01")

    page = open_months(view, viewport={"width": 390, "height": 800}, has_touch=True)
    strip(page, "2024-01-10").tap()
    page.get_by_role("button", name="Day after").tap()
    accessible(page)
    page.get_by_role("link", name="Open the day").tap()
    page.wait_for_url("**/days/2024-01-11")

    page = open_months(view, java_script_enabled=False)
    expect(page.locator("#trend [data-paint=grade_3]")).to_be_visible()
    strip(page, "2024-01-10").click()
    page.wait_for_url("**/days/2024-01-10")


def test_two_years_print_as_one_page(open_months):
    page = open_months(made.two_full_years())
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1

    # One page must not mean that the rest was cut off.
    page.emulate_media(media="print")
    page.set_viewport_size(WITHIN_LETTER_MARGINS)
    last = page.locator(".strips").last.bounding_box()
    assert last["y"] + last["height"] <= WITHIN_LETTER_MARGINS["height"]
    assert last["height"] >= 20
    expect(page.get_by_text(re.compile(r"\d+/\d+ judged")).first).to_be_visible()
