"""The day's chart in real Chromium: what is in view, pointing, zooming and dragging."""

import io

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from server.charts.paints import PAINTS
from server.services import notes
from server.storage.credentials import Kind
from tests.days import at, stretch
from tests.system.test_browser import accessible, open_page  # noqa: F401

pytestmark = pytest.mark.system
DAY = "2026-01-05"
WRIST = ("calm", 240), (3, 60), ("calm", 60), (4, 60), ("walk", 30), ("calm", 300)
# The words of a chart that are on show, if they are whole and within the window
WORDS = """chart => [...chart.querySelectorAll("text, span")].filter((each) => {
  const box = each.getBoundingClientRect();
  const isShown = box.width > 0 && getComputedStyle(each).visibility === "visible";
  return isShown && box.left >= 0 && box.right <= document.documentElement.clientWidth;
}).map((each) => each.textContent)"""


@pytest.fixture
def open_day(small_clinic, open_page):  # noqa: F811
    small_clinic.upload(stretch(at(f"{DAY} 08:00"), *WRIST, site="left_wrist"))
    small_clinic.upload(stretch(at(f"{DAY} 08:00"), ("calm", 750), site="trunk"))
    small_clinic.browser().post(f"{small_clinic.pages}/days/{DAY}/doses/a", data={"do": "add", "time": "11:30"})

    def new(width=1400, day=DAY, **options):
        page = open_page(viewport={"width": width, "height": 1600}, **options)
        session = small_clinic.issue(Kind.SESSION, username="doctor")
        page.context.add_cookies([{"name": "lidwatch_session", "value": session, "url": small_clinic.url}])
        page.goto(f"{small_clinic.pages}/days/{day}")
        return page

    return new


def plot(page, name):
    return page.locator(".chart-row", has_text=name).locator(".plot").first


def place(page, share, row="Dyskinesia"):
    """The middle of a row's height, at a share of its width."""
    box = plot(page, row).bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def is_painted(page, share, paint):
    image = Image.open(io.BytesIO(plot(page, "Dyskinesia").screenshot())).convert("RGB")
    pixel = image.getpixel((round(share * image.width), image.height // 2))
    return np.abs(np.subtract(pixel, ImageColor.getrgb(PAINTS[paint].fill))).max() < 8


def drag(page, first_share, last_share):
    page.mouse.move(*place(page, first_share))
    page.mouse.down()
    page.mouse.move(*place(page, last_share), steps=3)
    page.mouse.up()


def test_all_24_hours_are_in_view_at_every_width_even_without_javascript(open_day):
    page = open_day(java_script_enabled=False)
    for width in (390, 820, 1400):
        page.set_viewport_size({"width": width, "height": 1600})
        words = page.locator("#day").evaluate(WORDS)
        assert {"00:00", "06:00", "12:00", "18:00", "24:00", "11:30", "Levodopa", "Dyskinesia"} <= set(words)
        assert words.count("12:00") == 1
        assert is_painted(page, 12.5 / 24, "grade_3")
        assert is_painted(page, 14.5 / 24, "grade_4")
    expect(page.get_by_role("button", name="Zoom")).to_be_hidden()
    expect(plot(page, "Trunk")).to_be_hidden()
    page.get_by_text("Each of the 2 bands").click()
    expect(plot(page, "Trunk")).to_be_visible()


def test_pointing_reads_the_timeline_and_each_band(open_day):
    page = open_day()
    readout = page.get_by_role("tooltip")
    page.mouse.move(*place(page, 14.51 / 24))
    expect(readout).to_contain_text("14:30 Dyskinesia, grade 4, estimated")
    expect(readout).to_contain_text("Left wrist. It moves as chorea does")
    page.mouse.move(*place(page, 11.5 / 24, "Levodopa"))
    expect(readout).to_contain_text("Dose at 11:30")
    page.get_by_text("Each of the 2 bands").click()
    expect(readout).to_be_hidden()
    page.mouse.move(*place(page, 14.51 / 24, "Trunk"))
    expect(readout).to_contain_text("no dyskinesia graded")
    expect(readout).to_contain_text("Trunk.")
    accessible(page)


def test_a_finger_reads_and_zooms_to_an_hour_and_back(open_day):
    page = open_day(390, has_touch=True)
    page.touchscreen.tap(*place(page, 12.2 / 24))
    expect(page.get_by_role("tooltip")).to_contain_text("Dyskinesia, grade 3")
    page.get_by_role("button", name="Zoom to 12:1").tap()
    expect(page.get_by_text("Only 11:40 to 12:40 is shown")).to_be_visible()
    times = [word for word in page.locator("#day").evaluate(WORDS) if ":" in word]
    assert times == ["11:45", "12:00", "12:15", "12:30"]
    assert is_painted(page, 0.4, "grade_3")
    assert not is_painted(page, 0.3, "grade_3")
    page.get_by_role("button", name="Later").tap()
    page.touchscreen.tap(*place(page, 55.5 / 60))
    expect(page.get_by_role("tooltip")).to_contain_text("13:05")
    page.get_by_role("button", name="Zoom out").tap()
    assert "24:00" in page.locator("#day").evaluate(WORDS)


def test_the_keys_read_zoom_and_choose(open_day):
    page = open_day()
    chart = page.get_by_role("slider").first
    chart.focus()

    def after(*keys):
        for key in keys:
            page.keyboard.press(key)
        return chart.get_attribute("aria-valuetext")

    assert after("ArrowRight").startswith("14:05 Dyskinesia, grade 4")
    assert after("PageDown").startswith("15:05 Walking")
    assert after("Enter", "ArrowRight", "ArrowRight").startswith("15:06 Walking")
    expect(page.get_by_text("Only 14:35 to 15:35 is shown")).to_be_visible()
    after("Shift+ArrowRight", "Shift+ArrowRight")
    expect(page.locator(".chosen-stretch")).to_contain_text("15:06 to 15:08")
    assert after("Escape", "End").startswith("23:59 No data")
    expect(page.locator(".chosen-stretch")).to_be_hidden()
    assert after("Home", "ArrowLeft").startswith("00:00 No data")


def test_the_keys_stop_at_dyskinesia_that_is_shorter_than_their_step(open_day, small_clinic):
    small_clinic.upload(stretch(at("2026-01-07 00:00"), ("calm", 6), (4, 3), ("calm", 20), site="trunk"))
    chart = open_day(day="2026-01-07").get_by_role("slider")
    for key in ("Home", "ArrowRight", "ArrowRight"):
        chart.press(key)
    assert "00:06 Dyskinesia" in chart.get_attribute("aria-valuetext")


def test_print_has_whole_notes_and_the_limits(open_day, small_clinic):
    text = "Large and flowing movement of both arms while she conducted a choir, but this was NOT dyskinesia"
    note = {"start": "14:00", "until": "15:00", "text": text}
    small_clinic.browser().post(f"{small_clinic.pages}/days/{DAY}/notes/a", data=note)
    page = open_day()
    page.emulate_media(media="print")
    printed = page.locator("main").inner_text()
    assert text in printed
    assert "under-dosed" in printed
    assert "Save note" not in printed


def test_a_stretch_that_is_dragged_over_can_be_left_out(open_day):
    page = open_day()
    drag(page, 15 / 24, 14 / 24)
    expect(page.locator(".chosen-stretch")).to_contain_text("14:00 to 15:00")
    accessible(page)
    page.get_by_role("button", name="Leave it out").click()
    page.keyboard.type("Conducting a choir")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator("p.warning")).to_contain_text("left 60 min of worn time out")
    expect(page.locator(".headline dd strong").first).to_have_text("1 h")


def test_a_drag_to_the_end_of_a_day_of_25_hours_is_noted_as_it_was_shown(open_day, small_clinic):
    page = open_day(day="2025-10-26")
    drag(page, 2.5 / 25, 1.02)
    expect(page.locator(".chosen-stretch")).to_contain_text("01:30 to 24:00")
    page.get_by_role("button", name="Note it").click()
    page.keyboard.type("Away")
    page.reload()
    page.get_by_label("What it was").focus()
    key = page.locator("[data-draft=new-note]").get_attribute("action").rpartition("/")[2]
    with page.expect_navigation():
        page.keyboard.press("Enter")
    note = notes.find_note(small_clinic.database, small_clinic.patient, key)
    assert note.start == at("2025-10-26 01:30")
    assert note.end == at("2025-10-27 00:00")
    assert not note.left_out
