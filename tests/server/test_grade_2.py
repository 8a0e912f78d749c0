"""A patient with five hours a day of grade 2, and no grade 3, never reads as having no dyskinesia."""

import csv
import html
import io
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from inference.reporting.report import NO_THERMOMETER
from server.charts import render
from server.charts.several_days import profiles
from server.services import list_figures, patients
from server.storage import epochs
from tests.clinic import open_clinic
from tests.days import at, old, report_of, stretch
from tests.mild_days import MILD_MINUTES, mild_day, mild_stretch
from tests.printed import lines_in_svg
from tests.server.test_charts import DYSKINESIA_TOP, patch, picture
from tests.signals import MODEL

OLD_DAY = "2026-06-01"
MILD_DAY = "2026-06-03"


@pytest.fixture(scope="module")
def mild_clinic(tmp_path_factory):
    """Its patient has a day from the first release, and then one from today's, each with a dose."""
    with open_clinic(f"sqlite:///{tmp_path_factory.mktemp('clinic')}/server.db") as clinic:
        gateway = clinic.gateway()
        clinic.upload(old(mild_day(1)) + mild_day(3), gateway)
        for day in (OLD_DAY, MILD_DAY):
            gateway.put(f"{clinic.api}/doses/{day}", json={"time": f"{day}T12:00:00Z"}).raise_for_status()
        yield clinic


def words_on(clinic, path):
    page = clinic.browser().get(path).raise_for_status().text
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def headline_of(report):
    """Each line on a report's sheet, and the line after its first appearance. A headline's figure follows its name."""
    lines = lines_in_svg(render(report, "A chart", "svg"))
    return dict(reversed(list(pairwise(lines))))


@pytest.mark.parametrize("calibrated", [False, True])
@pytest.mark.parametrize("days", [[1], [1, 2, 3]])
def test_the_headline_gives_it_as_an_estimate(days, calibrated):
    measured = [epoch for day in days for epoch in mild_day(day)]
    report = report_of(measured, model=replace(MODEL, calibrated=calibrated))
    assert headline_of(report)["Grade 2, estimated"] == "5 h"


@pytest.mark.parametrize("days", [[1], [1, 2, 3]])
def test_the_headline_of_old_days_says_not_judged(days):
    report = report_of(old([epoch for day in days for epoch in mild_day(day)]))
    assert headline_of(report)["Grade 2, estimated"] == "Not judged"


def test_each_row_of_the_overview_has_its_own_figure():
    svg = render(report_of(old(mild_day(1)) + mild_day(2, 120) + mild_day(3)), "A chart", "svg")
    assert b">Not judged<" in svg
    assert b">2 h<" in svg
    assert b">5 h<" in svg
    assert b"on 2 days judged for it" in svg


@pytest.mark.parametrize("profile_of", [profiles.of_typical_day, profiles.after_levodopa])
def test_old_days_do_not_thin_its_bars_in_the_profiles(profile_of):
    doses = [at(f"2026-06-0{day} 12:00") for day in (1, 2, 3)]
    _, bars_row, _ = profile_of(report_of(old(mild_day(1)) + mild_day(2) + mild_day(3), doses)).chart.rows
    (bars,) = [mark for mark in bars_row.marks if getattr(mark, "paint", "") == "grade_2"]
    assert {high - low for _, _, low, high in bars.blocks} == {1}


def test_in_grey_it_looks_like_no_other_hour():
    others = stretch(at("2026-06-01"), ("calm", 240), (3, 240), ("chores", 240), (None, 240))
    image = picture(report_of(others + mild_stretch(at("2026-06-01 16:00"), 240))).convert("L")
    mild = patch(image, 18, DYSKINESIA_TOP, 400)[:, :40]
    for hour in (2, 6, 10, 14):
        other = patch(image, hour, DYSKINESIA_TOP, 400)[:, :40]
        assert (np.abs(mild - other) > 25).mean() > 0.15, hour


@pytest.mark.parametrize(
    ("path", "words"),
    [
        (f"days/{MILD_DAY}", "of which grade 2, estimated 5 h"),
        (f"days/{MILD_DAY}", "About 5 h of dyskinesia, up to grade 2 It had already begun"),
        (f"days/{MILD_DAY}", "There was 5 h at grade 2 (mild, estimated)"),
        (f"days/{MILD_DAY}", NO_THERMOMETER),
        (f"days/{OLD_DAY}", "of which grade 2, estimated Not judged"),
        (f"days/{OLD_DAY}", "Cannot tell: judged by older rules"),
        (f"days/{OLD_DAY}", "Mild dyskinesia (grade 2) was not judged"),
        (f"weeks/{MILD_DAY}", "Grade 2, estimated: 5 h"),
        (f"weeks/{MILD_DAY}", "Grade 2, estimated: Not judged"),
        (f"weeks/{MILD_DAY}", NO_THERMOMETER),
        ("compare?after_from=2026-06-03", "Dyskinesia at grade 2, estimated Not judged Not judged Not judged"),
        ("compare?after_from=2026-06-03", NO_THERMOMETER),
    ],
)
def test_a_page_says(mild_clinic, path, words):
    assert words in words_on(mild_clinic, f"{mild_clinic.pages}/{path}")


def test_an_old_day_does_not_make_a_new_days_active_time_unjudged(mild_clinic):
    page = mild_clinic.browser().get(f"{mild_clinic.pages}/weeks/{MILD_DAY}").raise_for_status().text
    rows = page.split("<tr>")
    (old_row,) = [row for row in rows if f'<th scope="row"><a href="{mild_clinic.pages}/days/{OLD_DAY}"' in row]
    (new_row,) = [row for row in rows if f'<th scope="row"><a href="{mild_clinic.pages}/days/{MILD_DAY}"' in row]
    assert 'could hide dyskinesia">Not judged<' in old_row
    assert 'could hide dyskinesia">0 min<' in new_row


@pytest.mark.parametrize(("table", "minutes"), [("days", "300.0"), ("doses", "240.0")])
def test_a_sheet_has_it_or_an_empty_cell(mild_clinic, table, minutes):
    text = mild_clinic.browser().get(f"{mild_clinic.api}/days/{OLD_DAY}/{table}.csv?days=3").text
    rows = list(csv.DictReader(io.StringIO(text)))
    assert rows[0]["grade_2_minutes"] == ""
    assert rows[-1]["grade_2_minutes"] == minutes
    assert rows[-1]["grade_2_basis"] == "estimated"


def test_fhir_has_it_only_where_it_was_looked_for(mild_clinic):
    bundle = mild_clinic.browser().get(f"{mild_clinic.api}/days/{OLD_DAY}/fhir.json?days=3").json()
    parts = [part for entry in bundle["entry"] for part in entry["resource"].get("component", [])]
    grade_2 = [part for part in parts if part["code"]["coding"][0]["code"] == "grade_2"]
    assert [part["valueQuantity"]["value"] for part in grade_2] == [0, MILD_MINUTES]  # The first has no data at all.
    assert "estimated" in grade_2[-1]["code"]["text"]


def add(clinic, name, measured):
    patient = patients.add(clinic.database, "boss", name, "UTC", ["doctor"])
    with clinic.database.writing() as connection:
        epochs.add(connection, patient.number, 0, measured)
    list_figures.work_out(clinic.database, patient)


def listed(clinic, **query):
    return re.findall(r'<th scope="row">\s*<a [^>]*>([^<]*)', clinic.browser().get("/", params=query).text)


def test_the_list_puts_it_after_grade_3_and_before_all_others(small_clinic):
    add(small_clinic, "A little", mild_day(1, 10))
    add(small_clinic, "An hour", mild_day(1, 60))
    add(small_clinic, "Five hours", mild_day(1))
    add(small_clinic, "Severe", stretch(at("2026-06-01 08:00"), (3, 40)))
    add(small_clinic, "Old", old(mild_day(1)))
    assert listed(small_clinic) == ["Severe", "Five hours", "An hour", "A little", "Old", "Study 001"]
    assert listed(small_clinic, show="burden") == ["Severe", "Five hours", "An hour"]
    assert "About 5 h of dyskinesia, mostly grade 2." in words_on(small_clinic, "/?name=five")
    assert "Cannot tell: this was judged by an older lidwatch's rules" in words_on(small_clinic, "/?name=old")


def test_the_list_shows_a_rise_in_it(small_clinic):
    earlier = [epoch for day in range(1, 6) for epoch in mild_day(day, 20)]
    add(small_clinic, "Rising", earlier + mild_day(6))
    words = words_on(small_clinic, "/?show=change")
    assert "More with grade 2 counted" in words
    assert "Grade 2: 5 h; was 20 min" in words
