"""The day's description, the words for pointing at it, and its drawing in a page."""

import json
import re
from dataclasses import replace
from datetime import date, timedelta
from html import unescape
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inference.doses import Dose
from inference.epoch import EPOCH_S
from inference.observations import Answer, Note, Rating
from inference.reporting import reasons
from inference.reporting.report import make_report
from inference.zones import Zones
from server.charts import placing, render, screen
from server.charts.day import chart
from server.charts.day.readings import readings_of
from server.charts.description import Axis, Bars, Caption, Captions, Dots
from server.charts.paints import PAINTS
from server.services import notes
from tests import full_record
from tests.days import at, report_of, stretch
from tests.forms import form_on
from tests.signals import MODEL

MORNING = at("2026-06-01 08:00")
BUSY = [("calm", 60), (3, 60), ("chores", 60), ("walk", 60), ("tremor", 60), (4, 60), ("calm", 60)]


def slot(text):
    return at(text).timestamp() / EPOCH_S


def row(described, name):
    (found,) = [each for each in described.rows if each.name == name]
    return found


def blocks(of_row, paint):
    return [each for mark in of_row.marks if isinstance(mark, Bars) and mark.paint == paint for each in mark.blocks]


def captions(of_row):
    return [each.text for mark in of_row.marks if isinstance(mark, Captions) for each in mark.captions]


def phrase_at(readings, hour, lane=0):
    epoch = hour * 3600 / EPOCH_S
    places = [place for first, place in readings["lanes"][lane] if first <= epoch]
    return readings["phrases"][places[-1]]


def test_doses_and_dyskinesia_come_first_and_other_time_has_rows_of_its_own():
    described = chart.whole_day(report_of(stretch(MORNING, *BUSY))).main
    names = [each.name for each in described.rows if each.name]
    assert names == ["Levodopa", "Dyskinesia", "Active", "Movement", "Walking", "Hardly moving", "Tremor"]


def test_no_time_in_the_row_of_dyskinesia_is_left_bare():
    day_chart = chart.whole_day(report_of(stretch(MORNING, *BUSY)))
    dyskinesia = row(day_chart.main, "Dyskinesia")
    marked = set()
    for paint in set(PAINTS) - {"wash"}:
        for start, end, _, _ in blocks(dyskinesia, paint):
            marked.update(range(start, end))
    assert len(marked) == len(day_chart.view)
    assert blocks(dyskinesia, "not_judged_stripes")


def test_only_a_brief_grade_that_stands_alone_is_widened():
    report = report_of(stretch(MORNING, ("calm", 240)))
    grades = report.days[0].timeline.grade
    grades[1000] = 4
    grades[1100:1200:2] = 4
    marks = row(chart.whole_day(report).main, "Dyskinesia").marks
    (widened,) = [each for mark in marks if isinstance(mark, Bars) and mark.always_seen for each in mark.blocks]
    assert widened[0] == report.days[0].first_slot + 1000


def test_the_marks_add_up_to_the_days_figures():
    report = report_of(stretch(MORNING, *BUSY))
    dyskinesia = row(chart.whole_day(report).main, "Dyskinesia")
    for kind in ("grade_3", "grade_4", "below_3", "no_data"):
        minutes = sum(end - start for start, end, _, _ in blocks(dyskinesia, kind)) * EPOCH_S / 60
        assert minutes == report.days[0].minutes[kind] > 0


def test_the_key_has_only_what_is_drawn():
    described = chart.whole_day(report_of(stretch(at("2026-06-01"), ("calm", 1440)))).main
    assert [entry.label for entry in described.key][:-1] == ["Grade 4", "Grade 3", "None graded"]


def test_a_page_shows_all_24_hours_of_a_short_recording():
    described = chart.whole_day(report_of(stretch(MORNING, ("calm", 12)))).main
    assert [tick.label for tick in described.axis.tick_sets[0]] == ["00:00", "12:00", "24:00"]


def test_a_drug_that_is_taken_with_levodopa_has_a_mark_of_its_own():
    doses = [Dose(MORNING, drug="levodopa"), Dose(MORNING, drug="entacapone"), Dose(MORNING, drug="amantadine")]
    report = report_of(stretch(MORNING, *BUSY), doses)
    described = chart.whole_day(report).main
    symbols = {mark.symbol for mark in row(described, "Other drugs").marks if isinstance(mark, Dots) and mark.points}
    assert symbols == {"other_drug"}
    assert re.search(rb">(entacapone, amantadine|amantadine, entacapone)<", render(report, "A", "svg"))


def test_two_doses_in_one_minute_are_counted_at_their_dot():
    report = report_of(stretch(MORNING, *BUSY), [MORNING, MORNING + timedelta(seconds=20)])
    assert captions(row(chart.whole_day(report).main, "Levodopa"))[0] == "08:00 (2)"


@pytest.mark.parametrize(
    ("day", "hours", "noon_hour"), [(date(2026, 3, 29), 23, 11), (date(2026, 10, 25), 25, 13)], ids=["spring", "autumn"]
)
def test_the_axis_and_the_readings_follow_a_change_of_the_clocks(day, hours, noon_hour):
    report = report_of(stretch(at(f"{day} 10:00"), ("calm", 60)), zone="Europe/London")
    day_chart = chart.whole_day(report)
    axis = day_chart.main.axis
    noon = axis.tick_sets[0][1]
    assert noon.label == "12:00"
    assert axis.share(noon.at) == pytest.approx(noon_hour / hours)
    first, seconds = readings_of(report, day_chart)["clock"][-1]
    assert seconds + (noon_hour * 3600 - first * EPOCH_S) == 12 * 3600


def test_pointing_gives_the_state_the_grade_the_band_and_the_reason():
    epochs = stretch(MORNING, *BUSY, site="left_wrist") + stretch(MORNING, ("calm", 420), site="trunk")
    report = report_of(epochs)
    readings = readings_of(report, chart.whole_day(report))
    graded = phrase_at(readings, 9.5)
    assert graded["what"] == "Dyskinesia, grade 3, estimated"
    assert graded["where"] == "Left wrist"
    assert graded["why"] == reasons.IN_WORDS[reasons.Reason.CHOREA]
    assert phrase_at(readings, 10.5)["what"] == "Active, could hide dyskinesia"
    assert phrase_at(readings, 3)["what"] == "No data"
    at_the_trunk = phrase_at(readings, 9.5, lane=1 + report.sites.index("trunk"))
    assert at_the_trunk["grade"] == 0
    assert at_the_trunk["where"] == "Trunk"


def test_pointing_names_the_band_that_has_the_tremor():
    epochs = stretch(MORNING, ("tremor", 60), site="left_wrist") + stretch(MORNING, ("calm", 60), site="right_wrist")
    report = report_of(epochs)
    assert phrase_at(readings_of(report, chart.whole_day(report)), 8.5)["what"].endswith("; tremor at the left wrist")


def test_a_day_that_a_move_west_made_long_keeps_its_own_clock_and_says_so():
    zones = Zones(ZoneInfo("Asia/Tokyo")).changed(ZoneInfo("America/Los_Angeles"), date(2026, 6, 2))
    report = make_report({}, [], MODEL, zones, dates=[date(2026, 6, 1)])
    day_chart = chart.whole_day(report)
    assert day_chart.main.axis.tick_sets[-1][-1] == (day_chart.view.last, "16:00")
    assert day_chart.remarks == ["The clock or the time zone changed, so Mon 1 Jun has 40 h."]
    (repeated,) = readings_of(report, day_chart)["events"]
    assert repeated["start"] * EPOCH_S == 24 * 3600


def test_hours_to_come_are_not_read_as_missing():
    report = replace(report_of(stretch(MORNING, ("calm", 60))), as_of=at("2026-06-01 10:00"))
    day_chart = chart.whole_day(report)
    readings = readings_of(report, day_chart)
    assert phrase_at(readings, 9.5)["what"] == "No data"
    assert phrase_at(readings, 10.5)["what"] == "Still to come"
    assert max(end for _, end, _, _ in blocks(row(day_chart.main, "Dyskinesia"), "no_data")) == slot("2026-06-01 10:00")


def test_a_rated_visit_is_closed_in_on_with_a_row_for_each_part():
    ratings = [Rating(at("2026-06-01 09:10"), at("2026-06-01 09:30"), part, 3) for part in ("body", "left_wrist")]
    visit = chart.rated_visit(report_of(stretch(MORNING, *BUSY)), ratings)
    assert len(visit.view) * EPOCH_S <= 30 * 60
    (rated,) = blocks(row(visit.main, "Rated: left arm"), "grade_3")
    assert rated[:2] == (slot("2026-06-01 09:10"), slot("2026-06-01 09:30"))


def test_the_screen_puts_a_mark_at_its_time_and_keeps_text_as_text():
    text = "<b>&amp;</b> 100%d"
    report = replace(
        report_of(stretch(MORNING, *BUSY), [at("2026-06-01 18:00")]),
        notes=[Note(MORNING, MORNING + timedelta(hours=1), text, left_out=False)],
        diary=[Answer(at("2026-06-01 06:00"), "good")],
    )
    drawn = ElementTree.fromstring(f"<all>{''.join(screen.rows_of(chart.whole_day(report).main, 'day'))}</all>")
    assert drawn.find(".//*[@data-symbol='levodopa']/svg").get("x") == "75.000%"
    assert drawn.find(".//*[@data-symbol='good']/svg").get("x") == "25.000%"
    assert text in [each.text for each in drawn.iter("text")]
    ids = [each.get("id") for each in drawn.iter() if each.get("id")]
    assert len(ids) == len(set(ids)) > 0


@given(
    st.lists(st.tuples(st.floats(0, 24), st.text("aW 1:", min_size=1, max_size=30)), max_size=12),
    st.sampled_from(list(screen.WIDTHS_EMS.values())),
)
def test_captions_never_overlap_or_leave_the_row(wanted, width_ems):
    shown = placing.captions_that_fit([Caption(*each) for each in wanted], Axis(0, 24, ()), width_ems)
    edges = [edge for each in sorted(shown, key=lambda each: each.left_ems) for edge in (each.left_ems, each.right_ems)]
    assert [0, *edges, width_ems] == sorted([0, *edges, width_ems])


def test_the_page_has_its_figures_as_text_and_no_picture(small_clinic):
    small_clinic.upload(stretch(MORNING, *BUSY))
    doctor = small_clinic.browser()
    form = {"start": "10:00", "until": "10:30", "text": 'it\'s "quoted" </div>'}
    doctor.post(f"{small_clinic.pages}/days/2026-06-01/notes/a", data=form)
    html = doctor.get(f"{small_clinic.pages}/days/2026-06-01").text
    assert "<dt>Dyskinesia, grade 3 or more</dt><dd><strong>2 h</strong>" in html
    assert "data:image" not in html
    readings = json.loads(unescape(re.search(r"data-readings='([^']*)'", html)[1]))
    assert f"Note: {form['text']}" in [event["words"] for event in readings["events"]]


def test_a_stretch_that_was_dragged_in_the_repeated_hour_is_kept_there(small_clinic):
    doctor = small_clinic.browser()
    page = f"{small_clinic.pages}/days/2026-10-25"
    start = at("2026-10-25 01:10")  # The second time that London's clocks show it
    end = at("2026-10-25 01:40")
    dragged = {"start_slot": int(start.timestamp()) // EPOCH_S, "until_slot": int(end.timestamp()) // EPOCH_S}

    def stored(key):
        note = notes.find_note(small_clinic.database, small_clinic.patient, key)
        return note.start, note.end

    doctor.post(f"{page}/notes/a", data={"start": "01:10", "until": "01:40", "text": "Up", **dragged})
    assert stored("a") == (start, end)
    assert form_on(doctor, page, "Save note").send(text="Up for tea").status_code == 303
    assert stored("a") == (start, end)
    form_on(doctor, page, "Save note").send(until="01:45")
    assert stored("a") == (start, at("2026-10-25 01:45"))
    doctor.post(f"{page}/notes/b", data={"start": "09:00", "until": "09:30", "text": "Typed over", **dragged})
    assert stored("b") == (at("2026-10-25 09:00"), at("2026-10-25 09:30"))


def test_a_day_with_no_data_is_not_put_down_to_missed_ratings(small_clinic):
    full_record.fill(small_clinic)
    doctor = small_clinic.browser()
    assert "lidwatch missed" in doctor.get(f"{small_clinic.pages}/days/{full_record.DAY}").text
    assert "lidwatch missed" not in doctor.get(f"{small_clinic.pages}/days/2026-02-01").text
