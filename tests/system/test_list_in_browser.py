"""The list of patients in real Chromium, from a phone to a desk, and with large text."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from server.services import list_figures, patients
from server.storage.credentials import Kind
from tests.days import at, stretch
from tests.server.test_patient_list import add
from tests.system.test_browser import accessible, open_page, sign_in  # noqa: F401

pytestmark = pytest.mark.system


@pytest.mark.usefixtures("one_date")
def test_the_list_and_a_discharge(small_clinic, open_page, tmp_path):  # noqa: F811
    clinic, first = small_clinic, at("2026-06-01 08:00")
    for day, minutes in enumerate((20, 25, 15, 20, 20, 150)):
        parts = ("calm", 300), (3, minutes), ("chores", 30), ("still", 20), ("calm", 370 - minutes)
        clinic.upload(stretch(first + timedelta(day), *parts))
    others = [add(clinic, name, ("calm", 30)) for name in ("Zoë Müller", "Zoe Muller", "W" * 100)]
    patients.set_details(clinic.database, "doctor", others[0], others[0].name, "UTC", "H-" + "1" * 30)
    clinic.issue(Kind.GATEWAY_CODE, patient=others[1])
    for patient in (clinic.patient, *others):
        list_figures.work_out(clinic.database, patient)
    page = open_page()
    sign_in(page, "doctor")
    expect(page.get_by_role("row", name="Study 001")).to_contain_text("More")

    def fits(name):
        for width, text in ((390, 200), (390, 100), (820, 200), (820, 100), (1280, 200), (1280, 100)):
            page.set_viewport_size({"width": width, "height": 900})
            page.evaluate("size => document.documentElement.style.fontSize = size + '%'", text)
            page.screenshot(path=tmp_path / f"{name}-{width}-{text}.png", full_page=True)
            accessible(page)

    fits("list")
    page.get_by_role("link", name="Device trouble", exact=True).click()
    expect(page.get_by_role("rowheader")).to_contain_text(["Study 001", "Zoe Muller", "WWW", "Zoë"])
    page.get_by_role("link", name="Change", exact=True).click()
    page.get_by_label("Name or identifier").fill("zoe")
    page.get_by_role("button", name="Find").click()
    expect(page.get_by_role("rowheader")).to_have_count(2)
    page.get_by_label("Name or study number").fill("study 001")
    page.get_by_role("button", name="Add patient").click()
    fits("same-name")
    page.get_by_role("link", name="Study 001").click()
    page.get_by_role("link", name="Discharge").click()
    fits("discharge")
    page.get_by_role("button", name="Discharge").click()
    page.get_by_role("link", name="Back to your patients").click()
    expect(page.get_by_role("rowheader")).to_have_count(3)
    page.get_by_role("link", name="Discharged 1").click()
    page.get_by_role("link", name="Discharged today").click()
    page.get_by_role("button", name="Undo the discharge").click()
    page.goto("/")
    expect(page.get_by_role("rowheader")).to_have_count(4)
