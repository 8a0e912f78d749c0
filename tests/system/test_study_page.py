"""A study's page, opened from its file as a researcher would."""

import pytest

from benchmarks.parts.browser import running_chromium
from tests.command import run
from tests.lidwatch.studies.made import DAY_S, DOSES, NOON_S, cwa, table, write
from tests.system.test_page_widths import faults_of

pytestmark = pytest.mark.system
LONG_NAME = "<img src=x>" + "long" * 20


def test_it_shows_everyone_and_leads_to_their_charts_on_any_screen(tmp_path):
    files = {"A/v1/a.cwa": cwa(40, moving=True), "A/v1/b.cwa": cwa(start_s=NOON_S + 2 * DAY_S), "A/doses.csv": DOSES}
    files |= {"B/a.cwa": "", f"{LONG_NAME}/a.csv": table(), "stray.txt": "?"}
    run("study", write(tmp_path / "trial", files), "--out", tmp_path / "out", ok=False)
    (tmp_path / "out").rename(tmp_path / "sent to a colleague")
    with running_chromium() as browser:
        page = browser.new_page()
        page.goto((tmp_path / "sent to a colleague/index.html").as_uri())
        assert page.get_by_role("heading", level=2).all_inner_texts() == [LONG_NAME, "A, v1", "B"]
        slow, moving, empty = page.locator("section").all_inner_texts()
        assert "its rate is under 50 Hz" in slow
        assert "of dyskinesia" in moving
        assert "Worn for 42 min" in moving
        assert "B/a.cwa: the file is empty" in empty
        assert "stray.txt" in page.locator("header").inner_text()
        assert faults_of(page, "the study") == []

        page.get_by_role("link", name="Wed 3 Jun: worn for 2 min").click()
        assert page.url.endswith("/chart-2026-06-03.png")
        assert page.locator("img").evaluate("picture => picture.naturalWidth") > 1000
