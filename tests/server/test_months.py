"""The months' charts, page, sheet and table."""

import csv
import io
import re
from datetime import date, timedelta

import numpy as np
import pytest

from inference.doses import Entry
from inference.interpreting.day import dates_between
from inference.reporting.day_columns import WHOLE_DAY_COLUMNS
from server.charts.description import Bars, Captions, Lines
from server.charts.months.columns import placed_parts
from server.charts.months.sheet import draw_months
from server.charts.months.strips import strips_of
from server.charts.months.trend import trend_of
from server.charts.placing import captions_that_fit
from server.charts.screen import WIDTHS_EMS
from server.services import day_cache, medication
from server.storage import doses, models
from tests import months as made
from tests.days import at, stretch
from tests.printed import lines_in_pdf, squeezed
from tests.server.test_overview import words_in
from tests.stored import store, stricter_model
from tests.weeks import NOON, at_the_peak, days_of, doses_on

JUNE = [1, 2, 3]
SEPTEMBER = [93, 94, 95]  # Its first three days
DRUG = "=<b>amantadine</b>"


def blocks_of(row, paint):
    blocks = [mark.blocks for mark in row.marks if isinstance(mark, Bars) and mark.paint == paint]
    return np.reshape(blocks, (-1, 4))


def columns_with(row, paint):
    return [int(left) for left in blocks_of(row, paint)[:, 0]]


def rows_in(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_the_trend_draws_what_was_seen_and_greys_a_day_that_was_not_judged():
    view = made.months(("some", 3), ("short", 1), ("hidden", 1), (None, 1), ("calm", 1), ("some", 1), today=made.day(7))
    row = trend_of(view).rows[0]
    assert columns_with(row, "grade_3") == [0, 1, 2, 7]
    assert columns_with(row, "active_stripes") == [4]
    assert columns_with(row, "assessed") == [0, 1, 2, 6]
    assert columns_with(row, "not_averaged") == [3, 4, 7]
    assert columns_with(row, "no_data") == [5]


@pytest.mark.parametrize(("kind", "paint"), [("short, with grade 4", "grade_4"), ("on a leg", "grade_3")])
def test_dyskinesia_on_a_day_that_was_not_judged_has_its_bar(kind, paint):
    row = trend_of(made.months(("calm", 3), (kind, 1), ("calm", 3))).rows[0]
    assert columns_with(row, paint) == [3]
    assert columns_with(row, "not_averaged") == [3]


def words_of(trend, row, size):
    [mark] = [mark for mark in trend.rows[row].marks if isinstance(mark, Captions)]
    return [each.text for each in captions_that_fit(mark.captions, trend.axis, WIDTHS_EMS[size])]


@pytest.mark.parametrize("days_before", [1, 4, 6, 8, 12])
def test_a_change_of_medication_keeps_its_flag_beside_another(days_before):
    schedules = [made.schedule(0, 100), made.schedule(60 - days_before, 50)]
    trend = trend_of(made.months(("some", 60), ("on a leg", 60), schedules=schedules))
    assert words_of(trend, 0, "tiny")[0].startswith("1")


def test_the_trends_dates_stand_apart_and_a_gap_is_named_on_one_line():
    trend = trend_of(made.months(("some", 7), (None, 83), ("some", 7)))  # The second week begins on a Sunday.
    assert words_of(trend, 1, "wide") == ["1 Jan 2024", "31 Mar"]
    assert words_of(trend, 2, "wide") == ["No recording for 12 weeks"]
    assert words_of(trend, 2, "tiny") == ["12 wk gap"]


def test_a_crowded_sheet_keeps_each_footing_and_names_each_paint_once():
    view = made.months(("some", 16), ("short", 15), ("some", 335))
    [lines] = lines_in_pdf(draw_months(view, view.lead, "Study 001", "a1").save("pdf"))
    printed = squeezed(*lines)
    assert squeezed("16 of 31 days judged") in printed
    assert printed.count(squeezed("Large movement, not judged")) == 1


def test_gaps_take_little_room_and_no_average_crosses_one():
    view = made.months(*[("some", 7), (None, 84)] * 3, ("some", 3), (None, 1), ("some", 3))
    trend = trend_of(view)
    gaps = blocks_of(trend.rows[0], "no_data")[:3]  # The fourth is the single day.
    assert sum(gaps[:, 1] - gaps[:, 0]) < 0.15 * trend.axis.last
    [averages] = [mark for mark in trend.rows[0].marks if isinstance(mark, Lines) and mark.pen == "average"]
    assert [right - left for (left, _), (right, _) in averages.curves] == pytest.approx([7, 7, 7, 3, 3])


def test_one_day_does_not_fill_the_trend():
    assert placed_parts(made.months((None, 30), ("some", 1)).parts)[-1].left == 27


def test_a_strip_has_its_dyskinesia_and_doses_at_their_hours():
    [panel] = made.months(("calm", 1), (None, 1), ("some", 1)).panels
    [row] = strips_of(panel, made.IN_UTC, is_thin=True).rows
    [(start, end, top, _)] = blocks_of(row, "grade_3")
    assert (start, end) == pytest.approx((12 + 40 / 60, 14), abs=0.1)
    assert int(top) == 2
    assert [0, 24, 1, 2] in blocks_of(row, "unmeasured").tolist()
    assert blocks_of(row, "dose")[:4, :2].mean(axis=1) == pytest.approx([7.5, 12, 16, 20])


def test_a_day_of_the_old_rules_is_not_drawn_as_calm():
    [panel] = made.months(("old", 1)).panels
    [row] = strips_of(panel, made.IN_UTC, is_thin=True).rows
    assert blocks_of(row, "not_judged")[:, :2].tolist() == [[7, 23.5]]


@pytest.mark.parametrize("make", [made.two_full_years, made.one_day_in_eight, lambda: made.months(("calm", 1))])
def test_the_sheet_is_one_page_with_every_panel_and_change(make):
    view = make()
    [lines] = lines_in_pdf(draw_months(view, view.lead, "Study 001", "a1").save("pdf"))
    wanted = [panel.label for panel in view.panels]
    wanted += [change.words for change in view.changes]
    wanted += [*view.lead.sentences, "OFF is not measured", "Research software"]
    printed = squeezed(*lines)
    assert [words for words in wanted if squeezed(words) not in printed] == []


@pytest.fixture
def recorded(small_clinic):
    """Three days in June and three in September, with a change of medication between them."""
    clinic = small_clinic
    store(clinic, days_of(JUNE, *at_the_peak(3)) + days_of(SEPTEMBER, *at_the_peak(3, [NOON])))
    with clinic.database.writing() as connection:
        for number, dose in enumerate(doses_on(JUNE + SEPTEMBER)):
            doses.add(connection, clinic.patient.number, str(number), dose, logged_by="patient")
    levodopa = Entry("12:00", "levodopa", 100)
    for since, entries in {date(2026, 5, 1): [levodopa], date(2026, 7, 1): [levodopa, Entry("08:00", DRUG)]}.items():
        medication.set_schedule(clinic.database, "doctor", clinic.patient, since, entries)
    day_cache.work_out(clinic.database, clinic.patient, dates_between(date(2026, 6, 1), date(2026, 9, 4)))
    return clinic


def test_the_page_covers_every_recording_and_leads_as_the_overview_does(recorded):
    doctor = recorded.browser()
    page = doctor.get(f"{recorded.pages}/months")
    words = words_in(page.text)
    overview = doctor.get(f"{recorded.pages}/overview")
    assert "About 1 h 20 min of dyskinesia a day, mostly grade 3." in words_in(overview.text)
    assert f'href="{recorded.pages}/months"' in overview.text.partition("Earlier days")[2]
    assert "1 to 4 Sep 2026: about 1 h 20 min of dyskinesia a day, mostly grade 3. That is less than on 1 to" in words
    assert "No recording for 13 weeks" in words
    assert "OFF is not measured" in words
    assert "started =&lt;b&gt;amantadine" in page.text
    assert len(re.findall(rf'href="{recorded.pages}/days/2026-', page.text)) == 8

    chosen = dict(re.findall(r'name="(\w+_(?:from|to))" value="(.*?)"', page.text))
    assert "Less dyskinesia" in words_in(doctor.get(f"{recorded.pages}/compare", params=chosen).text)


def test_the_table_has_every_date_and_agrees_with_the_days_own(recorded):
    doctor = recorded.browser()
    rows = {row["date"]: row for row in rows_in(doctor.get(f"{recorded.pages}/months.csv"))}
    assert list(rows) == [str(day) for day in dates_between(date(2026, 6, 1), date(2026, 9, 4))]
    for row in rows.values():
        assert sum(float(row[column] or 0) for column in WHOLE_DAY_COLUMNS.values()) == 1440
    for own in rows_in(doctor.get(f"{recorded.api}/days/2026-06-02/days.csv?days=5")):
        shared = own.keys() & rows[own["date"]].keys() - {"model", "grade_basis", "grade_2_basis"}
        assert {column: rows[own["date"]][column] for column in shared} == {column: own[column] for column in shared}

    judged = rows["2026-09-02"]
    assert float(judged["spell_minutes"]) == pytest.approx(80, abs=2)
    assert judged["in_trend"] == "True"
    assert judged["levodopa_mg"] == "400.0"
    assert judged["bands"] == "wrist"
    assert judged["model"] == "default"
    in_the_gap = rows["2026-07-01"]
    assert in_the_gap["spell_minutes"] == ""
    assert in_the_gap["why_not_in_trend"] == "No band worn"
    assert in_the_gap["changes"] == f"Medication: started {DRUG} (08:00)."


def test_each_look_is_audited(recorded):
    doctor = recorded.browser()
    assert doctor.get(f"{recorded.pages}/months.pdf").content.startswith(b"%PDF")
    doctor.get(f"{recorded.pages}/months.csv")
    doctor.get(f"{recorded.pages}/months")
    looks = [action for (action,) in recorded.sql("SELECT action FROM audit WHERE action LIKE 'saw%'")]
    names = ("months' sheet", "months' table", "months")
    assert looks == [f"saw the {name} of 2026-06-01 to 2026-09-04" for name in names]


@pytest.mark.usefixtures("one_date")
def test_a_new_model_is_marked_and_days_to_come_are_no_gap(small_clinic):
    today = small_clinic.patient.today
    store(small_clinic, stretch(at(f"{today - timedelta(1)} 11:00"), (3, 30)))
    with small_clinic.database.writing() as connection:
        models.add(connection, small_clinic.patient.number, stricter_model("strict"))
    rows = rows_in(small_clinic.browser().get(f"{small_clinic.pages}/months.csv?until={today + timedelta(90)}"))
    assert rows[-1]["date"] == str(today)
    assert rows[-1]["changes"] == "Model: strict was given, and judges earlier days too."


@pytest.mark.parametrize(("ending", "status"), [("", 202), (".csv", 503), (".pdf", 503)])
def test_a_cold_cache_gives_progress_and_no_figures(small_clinic, ending, status):
    small_clinic.app.state.refresher.stop()
    small_clinic.app.state.day_filler.stop()
    for day in dates_between(date(2026, 1, 1), date(2026, 2, 19)):
        store(small_clinic, stretch(at(f"{day} 11:00"), (3, 1)))
    response = small_clinic.browser().get(f"{small_clinic.pages}/months{ending}")
    assert response.status_code == status
    assert "of 50 days ready" in words_in(response.text)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (
            "since=2024-06-02&until=2024-06-01",
            "Last day: 1 Jun 2024 is before the first day, 2 Jun 2024; choose a later",
        ),
        ("since=2020-01-01&until=2024-06-01", "is more than two years; choose 2 Jun 2022 or later"),
        ("since=2190-01-01", "First day: 1 Jan 2190 is still to come"),
        ("until=soon", "Last day: give a real date"),
    ],
)
def test_a_bad_range_says_what_to_do(small_clinic, query, words):
    response = small_clinic.browser().get(f"{small_clinic.pages}/months?{query}")
    assert response.status_code == 422
    assert words in words_in(response.text)


def test_no_recording_is_not_shown_as_no_dyskinesia(small_clinic):
    doctor = small_clinic.browser()
    query = "?since=2024-01-01&until=2024-03-15"
    assert "No recording from 1 Jan to 15 Mar 2024" in words_in(doctor.get(f"{small_clinic.pages}/months{query}").text)
    assert "nothing to print" in words_in(doctor.get(f"{small_clinic.pages}/months.pdf{query}").text)
