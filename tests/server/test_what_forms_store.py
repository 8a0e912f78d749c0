"""A form stores what it showed and what was typed in it, and nothing else."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inference.doses import Dose, Entry
from inference.observations import Answer, Rating, as_held
from inference.reporting.medication import Due, likely_repeats
from server.services import notes, patients, ratings
from server.storage import diary
from tests.days import at
from tests.forms import form_on, refusal_in
from tests.server.test_medication_and_compare import text

DAY = "2026-01-05"
NEXT_DAY = "2026-01-06"


def stored_patient(clinic):
    return patients.known(clinic.database, clinic.patient.id)


def test_an_identifier_can_be_emptied_and_is_kept_by_a_program_that_sends_none(clinic):
    doctor = clinic.browser()
    form_on(doctor, f"{clinic.pages}/set-up", "Save details").send(identifier="H-1")
    doctor.post(f"{clinic.pages}/details", data={"name": "A", "zone": "UTC"})
    assert stored_patient(clinic).identifier == "H-1"
    form_on(doctor, f"{clinic.pages}/set-up", "Save details").send(identifier="")
    assert stored_patient(clinic).identifier is None


def test_the_date_of_a_move_is_kept_and_can_go_either_way(clinic):
    doctor = clinic.browser()

    def save(**typed):
        assert form_on(doctor, f"{clinic.pages}/set-up", "Save details").send(**typed).status_code == 303
        return [(str(until), zone.key) for until, zone in stored_patient(clinic).earlier_zones]

    to_paris = ("2026-02-01", "Europe/London")
    assert save(identifier="H-1") == []
    assert save(zone="Europe/Paris", zone_since="2026-02-01") == [to_paris]
    assert save(zone="Asia/Tokyo", zone_since="2026-03-10") == [to_paris, ("2026-03-10", "Europe/Paris")]
    assert save(identifier="H-2") == [to_paris, ("2026-03-10", "Europe/Paris")]
    assert save(zone_since="2026-03-20") == [to_paris, ("2026-03-20", "Europe/Paris")]
    assert save(zone_since="2026-03-01") == [to_paris, ("2026-03-01", "Europe/Paris")]
    assert stored_patient(clinic).zone == ZoneInfo("Asia/Tokyo")
    assert save(zone="Europe/Paris")[1] == ("2026-03-01", "Europe/Paris")
    assert save(zone="UTC", from_the_start="on") == []


def test_an_amount_that_the_name_holds_is_shown_and_outlasts_the_name(clinic):
    doctor = clinic.browser()
    page = f"{clinic.pages}/schedule"
    form_on(doctor, page, "Save schedule").send(time="08:00", medication="levodopa 100 mg", amount_mg="100")
    form = form_on(doctor, page, "Save schedule")
    assert form.fields["amount_mg"][0] == "100"
    assert "it is still 100, but the name is now “levodopa 50 mg”" in refusal_in(form.send(medication="levodopa 50 mg"))
    form.send(medication="Sinemet")
    assert "Sinemet 100 mg (08:00)" in text(doctor.get(page))


def test_a_dose_is_not_renamed_to_another_strength_with_its_old_amount(small_clinic):
    doctor = small_clinic.browser()
    page = f"{small_clinic.pages}/days/{DAY}"
    form_on(doctor, page, "Add dose").send(time="08:00", drug="levodopa 100 mg", amount_mg=100)
    form = form_on(doctor, page, "Save the dose")
    assert "it is still 100" in refusal_in(form.send(drug="levodopa 50 mg"))
    assert form.send(drug="2 x levodopa 50 mg").status_code == 303


def test_saving_a_dose_keeps_what_its_form_cannot_show(clinic):
    doctor = clinic.browser()
    doctor.put(f"{clinic.api}/doses/a", json={"time": f"{DAY}T08:00:41Z", "amount_mg": 1234.567})
    before = clinic.sql("SELECT time, amount_mg FROM doses")
    assert form_on(doctor, f"{clinic.pages}/days/{DAY}", "Save the dose").send(note="late").status_code == 303
    assert clinic.sql("SELECT time, amount_mg FROM doses") == before


@pytest.mark.parametrize("page_day", [DAY, NEXT_DAY])
@pytest.mark.parametrize(
    ("typed", "start", "end"),
    [
        ({"text": "Party"}, f"{DAY} 22:00", f"{NEXT_DAY} 02:00"),
        ({"start": "00:30"}, f"{NEXT_DAY} 00:30", f"{NEXT_DAY} 02:00"),
        ({"start": "20:00", "until": "21:00"}, f"{DAY} 20:00", f"{DAY} 21:00"),
        ({"until": "23:30"}, f"{DAY} 22:00", f"{DAY} 23:30"),
        ({"start": "20:00", "until": "01:00"}, f"{DAY} 20:00", f"{NEXT_DAY} 01:00"),
    ],
)
def test_a_note_across_midnight_stays_in_its_night_from_either_page(small_clinic, page_day, typed, start, end):
    doctor = small_clinic.browser()
    doctor.post(f"{small_clinic.pages}/days/{DAY}/notes/a", data={"start": "22:00", "until": "02:00", "text": "Bus"})
    page = f"{small_clinic.pages}/days/{page_day}"
    response = form_on(doctor, page, "Save note").send(**typed)
    assert response.headers["location"] == f"{page}#notes"
    note = notes.find_note(small_clinic.database, small_clinic.patient, "a")
    assert note.start == at(start)
    assert note.end == at(end)


def test_a_note_can_reach_back_into_the_evening_and_a_program_can_move_it_by_a_day(small_clinic):
    doctor = small_clinic.browser()
    page = f"{small_clinic.pages}/days/{NEXT_DAY}"
    form_on(doctor, page, "Add note").send(start="00:30", until="02:00", text="Bus")
    form = form_on(doctor, page, "Save note")
    form.send(start="22:00")
    assert small_clinic.sql("SELECT start FROM notes") == [(at(f"{DAY} 22:00").timestamp() * 1000,)]
    doctor.post(form.action, data={"start": "22:00", "until": "02:00", "text": "Bus"})
    assert small_clinic.sql("SELECT start FROM notes") == [(at(f"{NEXT_DAY} 22:00").timestamp() * 1000,)]


@pytest.mark.parametrize(
    ("start", "until", "hours"),
    [
        ("20:00", "01:00", 5),
        ("18:00", "10:00", 16),
        ("00:00", "00:00", 24),
        ("08:00Z", "09:00", 1),
        ("10:00", "09:00", None),
        ("10:00", "01:00", None),
        ("12:30", "11:45", None),
        ("23:00", "17:00", None),
        ("09:00", "09:00", None),
    ],
)
def test_a_note_may_span_a_night_but_a_slip_is_refused(small_clinic, start, until, hours):
    form = {"start": start, "until": until, "text": "Out"}
    response = small_clinic.browser().post(f"{small_clinic.pages}/days/{DAY}/notes/a", data=form)
    if hours is None:
        assert "to the next morning can pass midnight" in refusal_in(response)
    else:
        assert small_clinic.sql('SELECT "end" - start FROM notes') == [(hours * 3_600_000,)]


def minutes(first, last, grade, part="body"):
    start = at(f"{DAY} 10:00")
    return Rating(start + timedelta(minutes=first), start + timedelta(minutes=last), part, grade)


def test_a_long_rating_goes_on_after_a_short_one_inside_it():
    assert as_held([minutes(0, 60, 3), minutes(20, 25, 0)]) == [
        minutes(0, 20, 3),
        minutes(20, 25, 0),
        minutes(25, 60, 3),
    ]
    assert as_held([minutes(0, 5, 0), minutes(0, 60, 3)]) == [minutes(0, 5, 0), minutes(5, 60, 3)]


@given(
    st.lists(st.tuples(st.integers(0, 20), st.integers(0, 12), st.integers(0, 4), st.sampled_from(["body", "head"])))
)
def test_every_rated_minute_is_held_once_by_the_rating_that_began_last(drawn):
    given_ratings = [minutes(first, first + length, grade, part) for first, length, grade, part in drawn]
    held = as_held(given_ratings)
    for minute in range(33):
        moment = at(f"{DAY} 10:00") + timedelta(minutes=minute)
        for part in ("body", "head"):
            covering = [each for each in given_ratings if each.part == part and each.start <= moment < each.end]
            covering.sort(key=lambda each: (each.start, each.start - each.end))
            holding = [each for each in held if each.part == part and each.start <= moment < each.end]
            assert [each.grade for each in holding] == [each.grade for each in covering[-1:]]


def test_correcting_the_grade_of_a_long_rating_keeps_all_of_it(clinic):
    doctor = clinic.browser()
    repeated_hour = at("2025-10-26 01:30") + timedelta(milliseconds=400)  # The second 01:30 in London
    long = Rating(repeated_hour, repeated_hour + timedelta(hours=1), "body", 3)
    short = Rating(repeated_hour + timedelta(minutes=10), repeated_hour + timedelta(minutes=15), "body", 0)
    ratings.put(clinic.database, "doctor", clinic.patient, "long", long)
    ratings.put(clinic.database, "doctor", clinic.patient, "short", short)
    form_on(doctor, f"{clinic.pages}/ratings", "Save rating").send(grade=2)
    assert ratings.find(clinic.database, clinic.patient, "long") == Rating(long.start, long.end, "body", 2)


def test_a_press_ends_the_one_before_it_for_good(clinic):
    doctor = clinic.browser()
    doctor.post(f"{clinic.pages}/rate/a", data={"grade": 3})
    doctor.post(f"{clinic.pages}/rate/b", data={"grade": 0})
    first = ratings.find(clinic.database, clinic.patient, "a-3")
    assert first.end == ratings.find(clinic.database, clinic.patient, "b-0").start


@pytest.mark.usefixtures("one_date")
def test_a_new_rating_is_todays_unless_one_was_just_typed_for_another_day(small_clinic):
    doctor = small_clinic.browser()
    ratings.put(small_clinic.database, "doctor", small_clinic.patient, "a", minutes(0, 10, 2))
    page = f"{small_clinic.pages}/ratings"
    form = form_on(doctor, f"{page}?day={DAY}", "Add rating")
    assert form.value("day") == str(small_clinic.patient.today)
    added = form.send(day=DAY, start="11:00", until="11:10", part="body", grade=1)
    assert form_on(doctor, added.headers["location"], "Add rating").value("day") == DAY


def test_a_clinician_removes_an_answer_and_a_late_repeat_does_not_bring_it_back(clinic):
    doctor = clinic.browser()
    page = f"{clinic.pages}/days/{DAY}"

    def give():
        with clinic.database.writing() as connection:
            diary.put(connection, clinic.patient.number, "a", Answer(at(f"{DAY} 09:15"), "stiff_or_slow"))

    give()
    assert "09:15 Stiff or slow" in text(doctor.get(page))
    form_on(doctor, page, "Yes, remove").send()
    give()
    assert doctor.get(f"{clinic.api}/days/{DAY}").json()["diary"] == []


def dose(time, drug=None, amount_mg=None):
    return Dose(at(f"{DAY} {time}"), drug=drug, amount_mg=amount_mg)


@pytest.mark.parametrize(
    ("doses", "scheduled", "repeats"),
    [
        ([dose("08:00", "Sinemet", 100), dose("08:02")], ["Sinemet", "entacapone"], 1),
        ([dose("08:00"), dose("08:00"), dose("08:20")], [], 2),
        ([dose("08:00", "Sinemet", 100), dose("08:10", "levodopa", 100)], [], 1),
        ([dose("08:00"), dose("09:00")], [], 0),
        ([dose("08:00", "Sinemet"), dose("08:00", "ropinirole")], [], 0),
        ([dose("08:00", "Sinemet", 100), dose("08:00", "Sinemet", 50)], [], 0),
        ([dose("08:00", "Sinemet"), dose("08:00", "Madopar")], [], 0),
        ([dose("08:00"), dose("08:01")], ["Sinemet", "Madopar"], 0),
        ([dose("08:00"), dose("08:01"), dose("08:05")], ["Sinemet", "Madopar"], 1),
    ],
)
def test_a_repeat_is_the_same_tablet_again_soon_and_not_due_twice(doses, scheduled, repeats):
    due = [Due(at(f"{DAY} 08:00"), Entry("08:00", drug)) for drug in scheduled]
    assert len(likely_repeats(doses, due)) == repeats


def test_a_likely_repeat_is_marked_on_the_day_the_week_and_the_sheet(small_clinic):
    doctor = small_clinic.browser()
    for key, time in (("a", f"{DAY}T23:58:00Z"), ("b", f"{NEXT_DAY}T00:01:00Z")):
        doctor.put(f"{small_clinic.api}/doses/{key}", json={"time": time})
    assert "Logged twice?" not in text(doctor.get(f"{small_clinic.pages}/days/{DAY}"))
    assert "00:01 Logged twice?" in text(doctor.get(f"{small_clinic.pages}/days/{NEXT_DAY}"))
    assert "1 logged twice?" in text(doctor.get(f"{small_clinic.pages}/weeks/{NEXT_DAY}"))
    assert "00:01 (logged twice?)" in doctor.get(f"{small_clinic.api}/days/{NEXT_DAY}/chart.svg").text
