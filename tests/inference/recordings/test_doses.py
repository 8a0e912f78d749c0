from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from inference import InputError
from inference.recordings.sheets.dose_file import read_doses
from inference.recordings.sheets.typed_times import TypedTimes
from tests.days import at


def read(folder, content, span=("2026-06-01 05:00", "2026-06-01 21:00"), order=None):
    (path := folder / "doses.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_doses(path, TypedTimes(ZoneInfo("Europe/London"), tuple(map(at, span)), order), lambda words: None)


@pytest.mark.parametrize(
    "typed",
    ["8:00", "08:00:00", "8.00 am", "8 AM", "0800", "8h00", "01/06/2026 08:00", "6/1/26 8:00 AM", "1.6.2026 8.00",
     "2026-06-01T07:00Z", "2026-06-01 09:00+02:00", "1 June 2026 8:00", '"Jun 1, 2026 8:00 a.m."', "1780297200", "1780297200000"],
)  # fmt: skip
def test_times_as_people_type_them(tmp_path, typed):
    assert [dose.time for dose in read(tmp_path, f"time\n{typed}\n")] == [at("2026-06-01 07:00")]


@pytest.mark.parametrize(
    "content",
    [
        "Dose diary\r\n\r\n Drug ; Date ; TIME \r\n;;hh:mm\r\n½ tablet;01/06/2026;12.30 pm\r\n;;\r\n".encode("cp1252"),
        "note\ttime\n½ tablet\t12:30\nhalf a tab".encode("utf-16"),
    ],
)
def test_sheets_as_people_save_them(tmp_path, content):
    assert [(dose.time, dose.note) for dose in read(tmp_path, content)] == [(at("2026-06-01 11:30"), "½ tablet")]


def test_a_time_alone_takes_the_one_date_that_fits_a_night(tmp_path):
    doses = read(tmp_path, "time\n23:00\n6:00\n", ("2026-06-01 19:00", "2026-06-02 08:00"))
    assert [dose.time for dose in doses] == [at("2026-06-01 22:00"), at("2026-06-02 05:00")]


def test_the_order_of_rows_settles_a_repeated_hour(tmp_path):
    doses = read(tmp_path, "time\n2026-10-25 01:40\n2026-10-25 01:20\n")
    assert [dose.time for dose in doses] == [at("2026-10-25 00:40"), at("2026-10-25 01:20")]


@pytest.mark.parametrize(
    ("typed", "words"),
    [("03/04/2026 08:00", "--date-order"), ("8:00", "add the date"), ("breakfast", "line 2"), ("25:00", "not a time"),
     ("2026-06-01", "not a time"), ("2026-10-25 01:30", "repeated"), ("2026-03-29 01:30", "skipped")],
)  # fmt: skip
def test_what_cannot_be_settled_is_refused(tmp_path, typed, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, f"time,note\n{typed},a\n", ("2026-06-01", "2026-06-04"))


@pytest.mark.parametrize(("step_minutes", "warned"), [(1, True), (30, False)])
def test_a_table_of_minutes_is_doubted_as_doses(tmp_path, step_minutes, warned):
    start, warnings = datetime(2026, 6, 1, 6, tzinfo=UTC), []
    moments = [start + timedelta(minutes=step_minutes * row) for row in range(20)]
    (tmp_path / "doses.csv").write_text("time\n" + "".join(f"{moment.isoformat()}\n" for moment in moments))
    read_doses(tmp_path / "doses.csv", TypedTimes(ZoneInfo("UTC"), (moments[0], moments[-1])), warnings.append)
    assert any("a file of doses" in words for words in warnings) == warned
