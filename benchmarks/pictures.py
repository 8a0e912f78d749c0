"""Takes the manual's pictures from the running demo, in Chromium.

python -m benchmarks.pictures [DIR]

DIR is docs/images unless given. Look at each picture before you commit it.
"""

import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from datetime import date, timedelta
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from benchmarks.parts.peak import LIDWATCH
from firmware_sim.routine import SIX_SITES
from inference.interpreting.day import DAY_EPOCHS
from lidwatch.demo.history import PLAIN_DAYS, RECORDINGS


@contextmanager
def running_demo():
    """The day's address, the username, the password and the phone's link."""
    with (
        TemporaryDirectory() as out,
        subprocess.Popen([*LIDWATCH, "demo", "--out", out], stdout=subprocess.PIPE, text=True) as demo,
    ):
        try:
            said = "".join(takewhile(lambda line: not line.startswith("More patients"), demo.stdout))
            yield re.findall(r"^(?:Open|Username|Password|The patient's own page, once:) +(\S+)", said, re.MULTILINE)
        finally:
            demo.terminate()


def until(is_ready):
    while not is_ready():
        time.sleep(10)


def take(page, path, height):
    page.set_viewport_size({"width": page.viewport_size["width"], "height": height})
    page.screenshot(path=path)


def clinicians(page, address, username, password, folder):
    server, patient, day = re.fullmatch(r"(.*)(/patients/\w+)/days/(.*)", address).groups()
    page.goto(address)
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    api, first = f"{server}/api/v1{patient}", date.fromisoformat(day) - timedelta(6)
    until(lambda: len(page.request.get(f"{api}/days/{first}").json()["epochs"]) == len(SIX_SITES) * DAY_EPOCHS)
    (folder / "week.png").write_bytes(page.request.get(f"{api}/days/{first}/chart.png?days=7").body())
    page.goto(address)
    take(page, folder / "page-day.png", 1420)
    page.get_by_role("link", name="Week", exact=True).click()
    take(page, folder / "page-week.png", 1300)
    until(lambda: "Not ready" not in page.goto(server).text())
    take(page, folder / "page-list.png", 1000)
    page.get_by_role("link", name="Simulated patient D", exact=True).click()
    take(page, folder / "page-overview.png", 1280)
    page.goto(server)
    page.get_by_role("link", name="Simulated patient B", exact=True).click()
    page.get_by_role("link", name="Compare", exact=True).click()
    take(page, folder / "page-compare.png", 1010)
    schedule(page, folder)
    months(page, server, folder)


def schedule(page, folder):
    page.get_by_role("link", name="Schedule", exact=True).click()
    page.get_by_role("combobox", name="Medication").first.wait_for()  # Its script has run.
    for number, (name, count, times) in enumerate([("Ongentys 50 mg", "1", "22:00"), ("Inbrija 42 mg", "2", "")], 1):
        row = page.locator(".drug-row").nth(number)
        row.locator("[name=medication]").fill(name[:-2])
        page.locator("#offers li").first.click()
        page.keyboard.type(count)
        if times:
            row.locator("[name=time]").fill(times)
    page.locator("#whole summary", has_text="as needed").click()
    take(page, folder / "page-schedule.png", 1180)
    page.evaluate("sessionStorage.clear()")  # The draft


def months(page, server, folder):
    until(lambda: "Simulated patient H" in page.goto(server).text())
    page.get_by_role("link", name="Simulated patient H", exact=True).click()
    page.get_by_role("link", name="Months", exact=True).click()
    until(lambda: f"worn on {len(RECORDINGS) * PLAIN_DAYS} days" in page.reload().text())
    time.sleep(10)  # The last day may still be on its way.
    page.reload()
    take(page, folder / "page-months.png", 1500)


def patients(page, link, folder):
    page.goto(link)
    page.get_by_role("button", name="Open my page").press("Enter")
    page.locator("body.watched:not(.held) #took").wait_for()
    take(page, folder / "page-phone.png", 740)


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    with running_demo() as (address, username, password, link), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        desk, phone = (browser.new_page(viewport={"width": w, "height": 720}) for w in (1200, 360))
        clinicians(desk, address, username, password, folder)
        patients(phone, link, folder)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "docs/images"))
