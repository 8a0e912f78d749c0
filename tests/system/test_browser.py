"""A clinician's journeys in real Chromium."""

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.parts.browser import running_chromium
from tests import signals
from tests.clinic import PASSWORD
from tests.days import at, stretch

pytestmark = pytest.mark.system
WCAG_22_AA = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], "preload": False}
expect.set_options(timeout=30_000)


@pytest.fixture
def open_page(small_clinic):
    complaints = []
    with running_chromium() as browser:

        def new(**options):
            page = browser.new_context(base_url=small_clinic.url, **options).new_page()
            page.on("pageerror", lambda error: complaints.append(error))
            page.on("console", lambda message: "Content Security" in message.text and complaints.append(message.text))
            page.on("request", lambda r: r.url.startswith((small_clinic.url, "data:")) or complaints.append(r.url))
            return page

        yield new
    assert complaints == []


def accessible(page):
    results = Axe().run(page, options=WCAG_22_AA)
    assert results.response["passes"]
    assert results.violations_count == 0, results.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")


def sign_in(page, username):
    page.goto("/")
    accessible(page)
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()


def test_a_clinicians_visit(small_clinic, open_page):
    for day in range(1, 7):
        small_clinic.upload(
            stretch(at(f"2026-06-0{day} 07:00"), ("calm", 300), (3, 60 if day < 4 else 20), ("calm", 360))
        )
    page = open_page()
    sign_in(page, "doctor")
    expect(page.get_by_role("row", name="Study 001")).to_contain_text("About 40 min of dyskinesia a day")
    accessible(page)

    page.get_by_role("link", name="Study 001").click()
    page.get_by_role("link", name="Day", exact=True).click()
    page.get_by_role("link", name="Day before").click()
    page.get_by_role("slider").focus()
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("tooltip")).to_contain_text("Episode 13:00 to 13:20: 20 min, peak grade 3")
    expect(page.get_by_label("Time of a new dose")).to_be_hidden()
    page.get_by_text("Add or correct a dose").click()
    page.get_by_label("Time of a new dose").fill("12:00")
    page.get_by_role("button", name="Add dose").click()
    page.get_by_label("Time of the dose at 12:00").fill("12:15")
    page.get_by_role("button", name="Save the dose at 12:00").click()
    expect(page.locator("#doses")).to_contain_text("of the next 5 h")
    accessible(page)
    pdf = page.request.get(page.get_by_role("link", name="PDF to print").get_attribute("href")).body()
    assert pdf.startswith(b"%PDF")
    page.get_by_text("Export", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Doses (CSV)").click()
    assert "2026-06-05T11:15:00Z" in download.value.path().read_text()
    page.get_by_label("Remove the dose at 12:15").click()
    page.get_by_role("button", name="Yes, remove").click()
    expect(page.locator("#doses")).not_to_contain_text("of the next 5 h")

    page.get_by_role("link", name="Week", exact=True).click()
    expect(page.get_by_role("row", name="Sat 30 May")).to_contain_text("too little wear")
    accessible(page)
    page.get_by_role("link", name="Schedule").click()
    for since, medication in (("2026-05-01", "levodopa 100 mg"), ("2026-06-04", "levodopa 75 mg")):
        page.get_by_label("Times, row 1", exact=True).fill("12:00")
        page.get_by_label("Medication, row 1", exact=True).fill(medication)
        page.get_by_label("In force from").fill(since)
        with page.expect_navigation():
            page.get_by_role("button", name="Save schedule").click()
    accessible(page)
    page.get_by_role("link", name="Compare").click()
    expect(page.get_by_role("row", name="Dyskinesia at grade 3 or more").get_by_role("cell")).to_contain_text(
        ["1 h", "20 min"]
    )
    accessible(page)
    page.get_by_role("link", name="Set-up").click()
    accessible(page)
    page.get_by_role("button", name="QR code for a phone").click()
    accessible(page)
    assert small_clinic.stranger().get(page.locator("#link").inner_text()).status_code == 200
    page.get_by_role("button", name="Sign out").click()
    sign_in(page, "boss")
    page.get_by_role("link", name="Audit log").click()
    expect(page.get_by_text("corrected dose")).to_be_visible()
    accessible(page)


def test_a_clinician_uploads_two_files_and_removes_one(small_clinic, open_page, tmp_path):
    dated = signals.write_csv(tmp_path / "left_wrist.csv", signals.timed(signals.chorea(180, 500)))
    np.savetxt(bare := tmp_path / "export.csv", signals.awake(180), "%.0f", ",", header="x,y,z", comments="")
    page = open_page()
    sign_in(page, "doctor")
    page.goto(f"{small_clinic.pages}/recordings")
    page.get_by_label("Drop a logger's files").set_input_files([dated, bare])
    first, second = page.locator("#files form").all()
    expect(first).to_contain_text("Monday 1 June 2026, 13:00")
    expect(first.get_by_label("Worn at")).to_have_value("left_wrist")
    expect(second.get_by_role("status")).to_contain_text("“Rate”")
    accessible(page)
    page.screenshot(path=tmp_path / "read.png", full_page=True)
    first.get_by_role("button", name="Add to").click()
    expect(page.locator("#sources")).to_contain_text("Upload left_wrist.csv")

    second.get_by_label("Rate").fill("100")
    second.get_by_label("Start").fill("2026-06-01T13:00")
    second.get_by_role("button", name="Read it again").click()
    expect(second).to_contain_text("already has data for these hours")
    second.get_by_role("button", name="Add to").click()
    expect(second.get_by_role("status")).to_have_text("Say where it was worn.")
    second.get_by_label("Worn at").select_option("left_wrist")
    second.get_by_role("button", name="Add to").click()
    expect(page.locator("#sources")).to_contain_text("Overlaps another")
    accessible(page)
    page.screenshot(path=tmp_path / "added.png", full_page=True)
    second.get_by_role("link", name="Open its first day").click()
    expect(page.locator("p.warning")).to_contain_text("Shown: upload left_wrist.csv, Mon 1 Jun 13:00 to 13:03")
    expect(page.locator("p.warning")).to_contain_text("Both were worn")
    page.screenshot(path=tmp_path / "day.png", full_page=True)

    page.get_by_role("link", name="Recordings").click()
    row = page.get_by_role("row", name="export.csv")
    row.get_by_text("Remove", exact=True).click()
    row.get_by_role("button", name="Yes, remove").click()
    expect(page.locator("#sources tbody tr")).to_have_count(1)
