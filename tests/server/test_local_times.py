"""Every time in a spreadsheet is also given as the patient's clock showed it."""

import csv
import io
from datetime import date
from zoneinfo import ZoneInfo

import pytest

from inference.doses import Dose
from inference.observations import Answer, Note
from inference.recordings.sheets.dose_file import read_doses
from inference.recordings.sheets.typed_times import TypedTimes
from server.services import patients
from server.storage import diary, doses, observations
from tests.days import at, stretch

# The clocks go back, so that 01:30 comes twice. Then the patient moves west, and the day runs on past midnight.
TIMES = [at("2025-10-26 00:30"), at("2025-10-26 01:30"), at("2025-10-27 02:00"), at("2025-10-27 12:00")]
ON_THE_CLOCK = [
    ("2025-10-26 01:30:00", "Europe/London", "UTC+01:00"),
    ("2025-10-26 01:30:00", "Europe/London", "UTC+00:00"),
    ("2025-10-27 02:00:00", "Europe/London", "UTC+00:00"),
    ("2025-10-27 09:30:00", "America/St_Johns", "UTC-02:30"),
]


@pytest.fixture
def traveller(small_clinic):
    patient = small_clinic.patient
    patients.set_details(small_clinic.database, "doctor", patient, "Ann", "America/St_Johns", "H-7", date(2025, 10, 27))
    small_clinic.upload([epoch for time in TIMES for epoch in stretch(time, ("calm", 0.5))])
    with small_clinic.database.writing() as connection:
        for key, time in zip("abcd", TIMES, strict=True):
            doses.add(connection, patient.number, key, Dose(time), logged_by="clinician")
            diary.put(connection, patient.number, key, Answer(time, "good"))
        observations.put(connection, patient.number, "a", Note(TIMES[0], TIMES[1], "Awake", left_out=False))
        observations.put(connection, patient.number, "b", Note(TIMES[2], TIMES[3], "Flight", left_out=True))
    return small_clinic


def exported(clinic, table):
    return clinic.browser().get(f"{clinic.api}/days/2025-10-26/{table}.csv?days=2").content.decode("utf-8-sig")


def cells(text, *columns):
    return [tuple(row[column] for column in columns) for row in csv.DictReader(io.StringIO(text))]


@pytest.mark.parametrize(
    ("table", "column"), [("doses", "local_time"), ("diary", "local_time"), ("epochs", "local_start")]
)
def test_a_row_has_its_local_time_and_its_patient(traveller, table, column):
    text = exported(traveller, table)
    assert cells(text, column, "zone", "utc_offset") == ON_THE_CLOCK
    assert set(cells(text, "patient", "identifier")) == {("Ann", "H-7")}


def test_each_end_of_a_note_has_its_own_zone(traveller):
    text = exported(traveller, "notes")
    assert cells(text, "local_start", "start_zone", "start_utc_offset") == ON_THE_CLOCK[0::2]
    assert cells(text, "local_end", "end_zone", "end_utc_offset") == ON_THE_CLOCK[1::2]
    assert set(cells(text, "patient", "identifier")) == {("Ann", "H-7")}


@pytest.mark.parametrize("zone", ["UTC", "Europe/London", "Asia/Tokyo"])
def test_exported_doses_are_read_back_at_the_same_instants(traveller, tmp_path, zone):
    path = tmp_path / "doses.csv"
    path.write_text(exported(traveller, "doses"))
    again = read_doses(path, TypedTimes(ZoneInfo(zone), (TIMES[0], TIMES[-1]), None), lambda words: None)
    assert [dose.time for dose in again] == TIMES
