"""A day's exports say what its page says, and add up to the day."""

import csv
import html
import io
import re
from dataclasses import replace
from datetime import UTC, date, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference.interpreting.track import Track
from inference.observations import Note
from inference.reporting import wording
from inference.reporting.report import make_report
from inference.reporting.summary import summarise
from inference.zones import Zones
from server.exports import fhir
from server.exports.tables import TABLES
from server.storage import observations
from tests.clinic import HOME_ZONE, open_clinic
from tests.days import at, old, report_of, stretch
from tests.signals import MODEL

COLUMN_OF_ROW = {
    "Grade 4": "whole_day_grade_4_minutes",
    "Grade 3": "whole_day_grade_3_minutes",
    "Mild or none": "whole_day_mild_or_none_minutes",
    "Active, could hide dyskinesia": "whole_day_active_minutes",
    "Walking": "whole_day_walking_only_minutes",
    "Tremor, not assessed": "whole_day_tremor_not_assessed_minutes",
    "Probable sleep": "whole_day_probable_sleep_minutes",
    "Left out by a clinician": "whole_day_left_out_minutes",
    "Not worn": "whole_day_not_worn_minutes",
    "Unreliable": "whole_day_unreliable_only_minutes",
    "No data": "whole_day_no_data_minutes",
    "Still to come": "whole_day_still_to_come_minutes",
}
BUSY_DAY = "2026-06-01"
OLD_DAY = "2026-06-03"
EMPTY_DAY = "2026-06-05"
DAY_TO_COME = "2099-06-01"
BUSY = ("calm", 200), (3, 21), (4, 11), ("chores", 40), ("walk", 17), ("tremor", 13), ("calm", 400)


@pytest.fixture(scope="module")
def busy_clinic(tmp_path_factory):
    with open_clinic(f"sqlite:///{tmp_path_factory.mktemp('totals')}/server.db") as clinic:
        clinic.upload(stretch(at(f"{BUSY_DAY} 07:00"), *BUSY))
        clinic.upload(old(stretch(at(f"{OLD_DAY} 09:00"), ("calm", 20), (3, 10))))
        note = Note(at(f"{BUSY_DAY} 15:00"), at(f"{BUSY_DAY} 15:25"), "Physiotherapy", left_out=True)
        with clinic.database.writing() as connection:
            observations.put(connection, clinic.patient.number, "a", note)
        yield clinic


def exported_day(clinic, day):
    (row,) = csv.DictReader(io.StringIO(clinic.browser().get(f"{clinic.api}/days/{day}/days.csv").text))
    return row


def whole_day_on_page(clinic, day):
    """The figure in each row of the table, but for those that are part of another."""
    page = clinic.browser().get(f"{clinic.pages}/days/{day}").text
    table = page.partition("The whole day")[2].partition("</table>")[0]
    return dict(re.findall(r'<th scope="row">([^<]*)</th>\s*<td>([^<]*)</td>', html.unescape(table)))


def whole_day_minutes(row):
    return sum(float(cell or 0) for column, cell in row.items() if column.startswith("whole_day_"))


def day_rows(report, clinic):
    return list(csv.DictReader(io.StringIO(TABLES["days"](report, clinic.patient))))


@pytest.mark.parametrize("day", [BUSY_DAY, OLD_DAY, EMPTY_DAY, DAY_TO_COME])
def test_each_row_of_the_page_has_a_column_with_its_figure(busy_clinic, day):
    row = exported_day(busy_clinic, day)
    shown = {"Left out by a clinician": "0 min", "Still to come": "0 min"} | whole_day_on_page(busy_clinic, day)
    assert set(shown) == set(COLUMN_OF_ROW)
    for label, figure in shown.items():
        cell = row[COLUMN_OF_ROW[label]]
        if figure in (wording.NOT_ASSESSED, wording.NOT_JUDGED):
            assert cell == "", label
        else:
            assert wording.duration(float(cell)) == figure, label


def test_the_released_columns_still_include_other_time(busy_clinic):
    row = exported_day(busy_clinic, BUSY_DAY)
    active = float(row["whole_day_active_minutes"])
    assert active > 0
    assert float(row["walking_minutes"]) == float(row["whole_day_walking_only_minutes"]) + active
    assert row["whole_day_left_out_minutes"] == "25.0"
    assert row["whole_day_unreliable_only_minutes"] == "0.0"
    assert row["unreliable_minutes"] == "25.0"


def test_the_old_rules_leave_active_time_empty(busy_clinic):
    row = exported_day(busy_clinic, OLD_DAY)
    assert row["whole_day_active_minutes"] == ""
    assert whole_day_minutes(row) == 1440


def test_the_menu_names_columns_that_the_file_has(busy_clinic):
    page = busy_clinic.browser().get(f"{busy_clinic.pages}/days/{BUSY_DAY}").text
    menu = page.partition('class="menu"')[2].partition("</details>")[0]
    prefix, *overlapping = re.findall(r"<code>(\w+)</code>", menu)
    row = exported_day(busy_clinic, BUSY_DAY)
    assert [column for column in row if column.startswith(prefix)] == list(COLUMN_OF_ROW.values())
    assert overlapping == ["walking_minutes", "unreliable_minutes"]


LONDON_THEN_NEW_YORK = Zones(ZoneInfo("America/New_York"), ((date(2026, 6, 2), HOME_ZONE),))
LONDON_THEN_KATHMANDU = Zones(ZoneInfo("Asia/Kathmandu"), ((date(2026, 6, 2), HOME_ZONE),))
KINDS = st.sampled_from([None, "calm", "still", "table", "walk", "tremor", "chores", 2, 3, 4])
HALF_MINUTES = st.integers(1, 200).map(lambda halves: halves / 2)


@pytest.mark.parametrize(
    ("zones", "day", "length"),
    [
        (Zones(HOME_ZONE), date(2026, 3, 29), 1380),
        (Zones(HOME_ZONE), date(2026, 10, 25), 1500),
        (LONDON_THEN_NEW_YORK, date(2026, 6, 1), 1740),
        (LONDON_THEN_NEW_YORK, date(2026, 6, 2), 1440),
        (LONDON_THEN_KATHMANDU, date(2026, 6, 1), 1155),
    ],
)
@settings(max_examples=12)
@given(
    parts=st.lists(st.tuples(KINDS, HALF_MINUTES), max_size=6),
    begins=st.integers(-60, 1400),
    left_out_epochs=st.integers(0, 100),
    now=st.integers(-60, 2000),
    first_release=st.booleans(),
)
def test_any_day_adds_up(busy_clinic, zones, day, length, parts, begins, left_out_epochs, now, first_release):
    midnight = zones.midnight(day).astimezone(UTC)
    epochs = stretch(midnight + timedelta(minutes=begins), ("calm", 1), *parts)
    if first_release:
        epochs = old(epochs)
    track = Track.of(epochs)
    left_out = [(track.slot[0], track.slot[0] + left_out_epochs)]
    report = make_report({"wrist": track}, [], MODEL, zones, dates=[day], left_out=left_out)
    (row,) = day_rows(replace(report, as_of=midnight + timedelta(minutes=now)), busy_clinic)
    assert float(row["day_length_minutes"]) == length
    assert whole_day_minutes(row) == length
    assert float(row["whole_day_no_data_minutes"]) >= 0


def day_in_fhir(report, clinic):
    """The value of each of the day's parts, by its code."""
    resources = [entry["resource"] for entry in fhir.bundle(report, clinic.patient)["entry"]]
    (day,) = [each for each in resources if "code" in each and each["code"]["coding"][0]["code"] == "day"]
    values = {}
    for part in day["component"]:
        code = part.pop("code")["coding"][0]["code"]
        (values[code],) = part.values()
    return values


def test_hours_still_to_come_are_told_from_no_data_in_every_export(busy_clinic):
    report = replace(report_of(stretch(at("2026-06-01 08:00"), ("calm", 60))), as_of=at("2026-06-01 10:00"))
    (row,) = day_rows(report, busy_clinic)
    assert row["whole_day_no_data_minutes"] == "540.0"
    assert row["whole_day_still_to_come_minutes"] == "840.0"
    assert row["no_data_minutes"] == "1380.0"
    assert summarise(report)["days"][0]["still_to_come_minutes"] == 840
    assert day_in_fhir(report, busy_clinic)["still_to_come"]["value"] == 840


@pytest.mark.parametrize(
    ("worn_minutes", "left_out_until", "now", "reason"),
    [
        (620, "08:00", "2026-06-02 00:00", None),
        (620, "08:00", "2026-06-01 23:00", "Not over"),  # It has enough wear.
        (620, "16:00", "2026-06-02 00:00", "Mostly left out"),
        (60, "08:00", "2026-06-02 00:00", "Too little wear"),
    ],
)
def test_every_export_marks_a_day_that_is_not_in_the_averages(busy_clinic, worn_minutes, left_out_until, now, reason):
    start = at("2026-06-01 08:00")
    note = Note(start, at(f"2026-06-01 {left_out_until}"), "", left_out=True)
    report = replace(report_of(stretch(start, ("calm", worn_minutes)), left_out=[note.slots]), as_of=at(now))
    summary = summarise(report)
    counted = summary["average"]["days_counted"] == 1
    assert summary["days"][0]["in_averages"] is counted
    assert summary["days"][0]["why_not_averaged"] == reason

    (row,) = day_rows(report, busy_clinic)
    assert row["in_averages"] == str(counted)
    assert row["why_not_averaged"] == (reason or "")

    parts = day_in_fhir(report, busy_clinic)
    assert parts["in_averages"] is counted
    assert parts.get("why_not_averaged") == reason
