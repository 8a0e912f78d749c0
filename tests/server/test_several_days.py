"""The description of several days, and the week's and the comparison's pages that draw it."""

import html
import re
from dataclasses import replace
from datetime import date

import pytest

from inference.doses import Entry, Schedule
from inference.observations import Answer, Note
from inference.reporting.comparison import Comparison
from server.charts import saving
from server.charts.description import Bars, Dots, Hints, Lines
from server.charts.paints import PAINTS
from server.charts.several_days import days, profiles
from server.services import notes
from tests.days import at, report_of, stretch
from tests.weeks import NOON, at_the_peak, days_of, week_of

SPANS = "before_from=2026-06-01&before_to=2026-06-03&after_from=2026-06-04&after_to=2026-06-06"
NOTE = "<b>Drumming</b> " + "for a long time, " * 8 + "but this was NOT dyskinesia"


def blocks(row, paint):
    return [block for mark in row.marks if isinstance(mark, Bars) and mark.paint == paint for block in mark.blocks]


def points(row, symbol):
    return [point for mark in row.marks if isinstance(mark, Dots) and mark.symbol == symbol for point in mark.points]


def hint(row, step):
    (hints,) = [mark for mark in row.marks if isinstance(mark, Hints)]
    return hints.hints[step].text.splitlines()


def test_an_hours_bar_is_its_share_of_dyskinesia():
    (row,) = days.describe(week_of((3, 600, 30), days=1)).rows
    ((start, end, low, high),) = blocks(row, "dyskinesia")
    assert 10 <= start < end <= 11
    assert low >= 0
    assert high - low == pytest.approx(0.5, abs=0.02)
    assert max(high for _, _, _, high in blocks(row, "still")) <= 0


def test_unmeasured_hours_are_hatched_and_not_assessed():
    (row,) = days.describe(week_of(days=1)).rows
    assert [block[:2] for block in blocks(row, "no_data")] == [(0, 7)]
    assert [block[:2] for block in blocks(row, "assessed")] == [(7, 24)]
    assert hint(row, 3) == ["Mon 1 Jun, 03:00 to 04:00", "Unmeasured: 1 h"]


def test_an_hour_says_what_it_holds():
    report = replace(week_of((3, NOON, 60), days=1), diary=[Answer(at("2026-06-01 12:40"), "too_much_movement")])
    (row,) = days.describe(report).rows
    assert hint(row, 12) == [
        "Mon 1 Jun, 12:00 to 13:00",
        "Dyskinesia, grade 3 or more: 1 h",
        "Assessed in all: 1 h",
        "12:00 levodopa 100 mg",
        "12:40 patient's word: too much movement",
    ]


def test_hours_still_to_come_are_not_missing_data():
    report = report_of(stretch(at("2026-06-01"), ("calm", 540)))
    (row,) = days.describe(replace(report, as_of=at("2026-06-01 09:00"))).rows
    assert blocks(row, "no_data") == []
    assert hint(row, 9)[1:] == ["Still to come"]


@pytest.mark.parametrize(
    ("day", "words"),
    [("2026-03-29", "The clocks skipped this hour"), ("2026-10-25", "The clocks went back, so this hour was longer")],
)
def test_a_change_of_the_clocks_moves_no_dose(day, words):
    zone = "Europe/London"
    report = report_of(stretch(at(day, zone), ("calm", 900)), [at(f"{day} 12:30", zone)], zone)
    (row,) = days.describe(report).rows
    assert points(row, "levodopa") == [(12.5, 0)]
    assert words in hint(row, 1)


def test_a_new_schedule_and_a_dose_that_was_not_logged_are_marked():
    schedules = [
        Schedule(date(2026, 5, 1), [Entry("12:00", "levodopa", 100)]),
        Schedule(date(2026, 6, 2), [Entry("03:00", "levodopa", 100)]),
    ]
    rows = days.describe(replace(week_of(days=2), schedules=schedules)).rows
    assert [any(isinstance(mark, Lines) for mark in row.marks) for row in rows] == [False, True]
    assert [points(row, "levodopa_due") for row in rows] == [[], [(3, 0)]]


def test_the_key_has_only_what_is_drawn():
    assert [entry.label for entry in days.describe(week_of(days=2)).key] == [
        "Dyskinesia, grade 3 or more",
        "Awake and hardly moving",
        "Levodopa",
        "Mostly unmeasured",
        "Assessed",
    ]


def test_grades_3_and_4_together_take_neithers_green():
    chart = days.describe(week_of((3, 600, 60), (4, 720, 60), days=1))
    fills = {PAINTS[mark.paint].fill for mark in chart.rows[0].marks if isinstance(mark, Bars)}
    assert not fills & {PAINTS["grade_3"].fill, PAINTS["grade_4"].fill}


def test_two_typical_days_are_shown_together():
    before = report_of(days_of((1, 2, 3), (3, 600, 60)))
    after = report_of(days_of((4, 5, 6), (3, 900, 60)))
    chart = profiles.of_both_periods(Comparison(before, after, (["wrist"], ["wrist"]))).chart
    rows = {row.name: row for row in chart.rows}
    assert [int(start) for start, *_ in blocks(rows["Before"], "dyskinesia")] == [10]
    assert [int(start) for start, *_ in blocks(rows["After"], "dyskinesia")] == [15]
    peak_hours = {}
    for mark in rows["Movement"].marks:
        if isinstance(mark, Lines) and mark.pen in profiles.PERIOD_PENS:
            peak_hours[mark.pen], _ = max(mark.curves[0], key=lambda point: point[1])
    assert peak_hours == {"earlier_profile": 10, "profile": 15}


def test_dyskinesia_after_a_dose_is_at_its_minutes():
    profile = profiles.after_levodopa(week_of(*at_the_peak(3), days=3))
    _, bars, _ = profile.chart.rows
    assert profile.title == "After levodopa: 12 doses"
    assert [int(start) for start, *_ in blocks(bars, "dyskinesia")] == list(range(4, 12))
    assert hint(bars, 6)[:2] == ["60 to 70 min after a dose", "Dyskinesia, grade 3 or more: 100%"]


@pytest.mark.parametrize("path", ["weeks/2026-06-06", f"compare?{SPANS}"])
def test_a_page_draws_the_days_itself_and_loses_no_words(small_clinic, monkeypatch, path):
    doctor = small_clinic.browser()
    pages = small_clinic.pages
    small_clinic.upload(days_of((3, 4), (3, 600, 60)))
    doctor.post(f"{pages}/schedule", data={"since": "2026-05-01", "time": "08:00", "medication": "Madopar"})
    doctor.post(f"{pages}/days/2026-06-04/doses/a", data={"do": "add", "time": "09:10", "note": "with tea"})
    note = Note(at("2026-06-04 14:00"), at("2026-06-04 15:00"), NOTE, False)
    notes.put_note(small_clinic.database, "doctor", small_clinic.patient, "note", note)
    monkeypatch.delattr(saving, "_without_words")  # No sheet can be drawn.

    page = doctor.get(f"{pages}/{path}").raise_for_status().text
    assert "data:image" not in page
    assert "<b>" not in page
    assert f'<a href="{pages}/days/2026-06-04">Thu 4 Jun</a>' in page
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    words = html.unescape(page)
    wanted = [NOTE, "Madopar (08:00)", "09:10", "with tea", "Days averaged", "under-dosed", "was fitted on"]
    assert [text for text in wanted if text not in words] == []
