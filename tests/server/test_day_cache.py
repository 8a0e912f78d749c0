"""The cache of each day's facts, and the page that waits for it. A test says when a day is worked out."""

import re
import threading
from contextlib import closing
from datetime import date, timedelta

import pytest

from inference.interpreting.day import dates_between
from inference.observations import Note, Rating
from server.services import day_cache, notes, patients, ratings, reports, sources
from server.services.day_filler import DayFiller
from server.services.refresher import Refresher
from server.services.traffic import Traffic
from server.storage import backup, epochs
from server.storage.database import open_database
from tests.days import at, old, stretch
from tests.server.test_overview import words_in
from tests.stored import store, stricter_model

JUNE = dates_between(date(2026, 6, 1), date(2026, 6, 30))


def read(clinic, patient=None):
    with day_cache.reading(clinic.database, patient or clinic.patient) as reader:
        return reader.read(JUNE)


def waiting(clinic):
    return [day.day for day in read(clinic).waiting]


def noons(days, kind=3):
    return [epoch for day in days for epoch in stretch(at(f"2026-06-{day:02} 11:00"), (kind, 10))]


@pytest.fixture
def cold(small_clinic):
    small_clinic.app.state.refresher.stop()
    small_clinic.app.state.day_filler.stop()
    store(small_clinic, noons(range(1, 7)))
    return small_clinic


@pytest.fixture
def warm(cold):
    day_cache.work_out(cold.database, cold.patient, JUNE)
    return cold


def test_only_days_with_data_are_worked_out_and_they_come_back_the_same(clinic):
    store(clinic, stretch(at("2026-06-05 08:00"), (3, 20), ("calm", 40)))
    store(clinic, stretch(at("2026-06-20 22:50"), ("calm", 20)))
    assert waiting(clinic) == [5, 20, 21]
    made = day_cache.work_out(clinic.database, clinic.patient, JUNE)
    assert made.is_complete
    assert made.facts[date(2026, 6, 5)].findings["dyskinesia"] == 20
    assert read(clinic) == made
    assert clinic.sql("SELECT count(*) FROM day_facts") == [(3,)]


# The patient's 4 June runs from 23:00 UTC on the 3rd, so its margins run from 09:00 on the 3rd to 13:00 on the 5th.
@pytest.mark.parametrize(
    ("time", "outdated"),
    [
        ("2026-06-03 08:59:30", [2, 3]),
        ("2026-06-03 09:00:00", [2, 3, 4]),
        ("2026-06-05 12:59:30", [4, 5, 6]),
        ("2026-06-05 13:00:00", [5, 6]),
    ],
)
def test_a_late_epoch_or_a_note_outdates_only_the_days_whose_margins_hold_it(warm, time, outdated):
    start = at(time)
    source = store(warm, stretch(start, ("calm", 0.5)), "another source")
    assert waiting(warm) == outdated
    day_cache.work_out(warm.database, warm.patient, JUNE)
    sources.remove(warm.database, "doctor", warm.patient, source)
    assert waiting(warm) == outdated
    day_cache.work_out(warm.database, warm.patient, JUNE)
    notes.put_note(warm.database, "doctor", warm.patient, "n", Note(start, start + timedelta(seconds=30), "A", True))
    assert waiting(warm) == outdated


def test_what_bears_on_no_day_outdates_none(warm):
    who = warm.database, "doctor", warm.patient
    start = at("2026-06-03 11:00")
    ratings.put(*who, "r", Rating(start, start + timedelta(minutes=10), "body", 3))
    notes.put_note(*who, "n", Note(start, start + timedelta(minutes=10), "Lunch", False))
    patients.set_details(*who, "Another name", "Europe/London")
    assert waiting(warm) == []


def test_a_move_outdates_only_the_days_from_its_eve(warm):
    patients.set_details(warm.database, "doctor", warm.patient, "A", "Asia/Tokyo", zone_since=date(2026, 6, 5))
    assert waiting(warm) == [4, 5, 6]


def test_epochs_from_before_stamps_are_found_and_their_removal_is_seen(clinic):
    with clinic.database.writing() as connection:
        epochs.add(connection, clinic.patient.number, 0, noons([3]))
    clinic.sql("DELETE FROM stamps")
    store(clinic, stretch(at("2026-06-03 15:00"), ("calm", 10)))
    (before,) = day_cache.work_out(clinic.database, clinic.patient, JUNE).facts.values()
    sources.remove(clinic.database, "doctor", clinic.patient, 0)
    (after,) = day_cache.work_out(clinic.database, clinic.patient, JUNE).facts.values()
    assert before.findings["dyskinesia"] == 10
    assert after.findings["dyskinesia"] == 0


def test_a_restored_backup_has_the_same_days_cached(clinic, tmp_path):
    store(clinic, noons([3]))
    made = day_cache.work_out(clinic.database, clinic.patient, JUNE)
    backup.back_up(clinic.database, tmp_path / "backup", "boss")
    with backup.opened(tmp_path / "backup") as saved, closing(open_database(f"sqlite:///{tmp_path}/new.db")) as new:
        backup.restore(new, saved, "boss")
        with day_cache.reading(new, clinic.patient) as reader:
            assert reader.read(JUNE) == made


def test_a_row_that_cannot_be_read_is_worked_out_again(warm):
    warm.sql("UPDATE day_facts SET facts = '{}' WHERE date = '2026-06-02'")
    assert waiting(warm) == [2]


def test_a_day_is_not_frozen_as_of_when_it_was_cached(warm):
    facts = read(warm).facts[date(2026, 6, 6)]
    assert facts.minutes_to_come(at("2026-06-06 20:00")) == 180
    assert facts.minutes_to_come(at("2026-06-06 10:00")) == 710  # The band's clock is ahead.
    assert facts.minutes_to_come(at("2026-06-07 10:00")) == 0
    assert facts.why_not_averaged(at("2026-06-06 22:59")) == "Not over"
    assert facts.why_not_averaged(at("2026-06-06 23:00")) == "Too little wear"


def test_a_warm_overview_interprets_nothing(warm, monkeypatch):
    start = at("2026-06-03 11:00")
    ratings.put(warm.database, "doctor", warm.patient, "r", Rating(start, start + timedelta(minutes=10), "body", 3))
    monkeypatch.delattr(reports, "interpreted")
    assert warm.browser().get(f"{warm.pages}/overview").status_code == 200


def test_a_cold_page_shows_progress_and_no_answer_and_is_audited_only_when_it_opens(cold, monkeypatch):
    monkeypatch.setattr(day_cache, "FEW_DAYS", 2)
    doctor = cold.browser()
    for ready in (1, 2, 3, 4):
        response = doctor.get(f"{cold.pages}/overview")
        assert response.status_code == 202
        assert response.headers["refresh"] == "2"
        assert f"{ready} of 6 days ready" in response.text
        assert "dyskinesia" not in response.text
    assert doctor.get(f"{cold.pages}/overview").status_code == 200
    assert cold.sql("SELECT action FROM audit WHERE action LIKE 'saw%'") == [
        ("saw the overview of 2026-06-01 to 2026-06-06",)
    ]


def test_a_page_that_runs_out_of_time_leaves_the_rest_to_the_background(cold, monkeypatch):
    monkeypatch.setattr(day_cache, "PAGE_WAIT_S", 0)
    all_done = threading.Event()
    work_out = day_cache.work_out

    def watched(*arguments):
        work_out(*arguments)
        if not waiting(cold):
            all_done.set()

    monkeypatch.setattr(day_cache, "work_out", watched)
    assert cold.browser().get(f"{cold.pages}/overview").status_code == 202
    cold.app.state.day_filler.start()
    assert all_done.wait(60)


def test_those_who_wait_take_turns_and_asking_again_gains_nothing(cold):
    store(cold, noons([1, 2]), patient=cold.other)
    filler = DayFiller(cold.database, Traffic())
    filler.ask_for(cold.patient, read(cold).waiting)
    filler.ask_for(cold.other, read(cold, cold.other).waiting)
    for _ in range(4):
        filler.ask_for(cold.patient, read(cold).waiting)
        filler.step()
    assert read(cold, cold.other).is_complete
    assert len(waiting(cold)) == 4


def test_nothing_is_filled_ahead_while_somebody_waits_for_days(cold):
    store(cold, stretch(at("2026-01-10 11:00"), (3, 10)))
    state = cold.app.state
    refresher = Refresher(cold.database, state.day_filler._traffic)

    def january_is_cached():
        return bool(cold.sql("SELECT 1 FROM day_facts WHERE date = '2026-01-10'"))

    state.day_filler.ask_for(cold.patient, JUNE[:1])
    refresher.round()
    assert not january_is_cached()
    state.day_filler.step()
    refresher.round()
    assert january_is_cached()


def test_the_list_is_awaited_from_the_asking_until_its_figures_are_ready(cold):
    traffic = Traffic()
    refresher = Refresher(cold.database, traffic)
    refresher.ask_for([cold.patient.number])
    assert traffic.list_is_awaited
    refresher.round()
    assert not traffic.list_is_awaited


def test_a_removed_source_leaves_no_results_behind(warm):
    source = store(warm, noons([20, 21]), "somebody else's file")
    Refresher(warm.database, Traffic()).round()
    assert warm.sql("SELECT count(*) FROM day_facts") == [(8,)]
    assert warm.sql("SELECT count(*) FROM list_figures") == [(1,)]
    sources.remove(warm.database, "doctor", warm.patient, source)
    assert warm.sql("SELECT count(*) FROM day_facts") == [(6,)]
    assert warm.sql("SELECT count(*) FROM list_figures") == [(0,)]


def test_work_in_the_background_waits_while_a_request_is_answered(cold, monkeypatch):
    traffic = cold.app.state.day_filler._traffic
    lulls = []
    monkeypatch.setattr(reports, "latest_period", lambda *_: lulls.append(traffic.wait_for_a_lull(0)))
    cold.browser().get(f"{cold.pages}/overview")
    assert lulls == [False]
    assert traffic.wait_for_a_lull(60)


def test_a_day_that_cannot_be_worked_out_is_named_and_tried_again_later(cold, monkeypatch, caplog):
    interpreted = reports.interpreted

    def faulty(connection, patient, first, *rest):
        if first.day == 3:
            raise ValueError("a patient's words")
        return interpreted(connection, patient, first, *rest)

    doctor = cold.browser()
    with monkeypatch.context() as fault:
        fault.setattr(reports, "interpreted", faulty)
        response = doctor.get(f"{cold.pages}/overview")
        assert "Cannot tell: a day could not be worked out" in doctor.get("/").text
    assert response.status_code == 500
    assert "refresh" not in response.headers
    assert "Not worked out: Wednesday 3 June 2026." in words_in(response.text)
    assert "/days/2026-06-06" in response.text
    assert 'href="?since=2026-06-04&amp;until=2026-06-06"' in response.text
    assert caplog.text.count("A day could not be worked out: ValueError") == 1
    assert "a patient's words\n" not in caplog.text
    assert doctor.get(f"{cold.pages}/overview").status_code == 500
    monkeypatch.setattr(day_cache, "RETRY_AFTER", timedelta())
    assert doctor.get(f"{cold.pages}/overview").status_code == 200
    assert "could not be worked out" not in doctor.get("/").text


def test_the_refresher_works_out_old_days_before_anybody_asks(cold):
    store(cold, stretch(at("2027-06-01 11:00"), ("calm", 10)))
    cold.app.state.refresher._stopped.clear()
    cold.app.state.refresher.round()
    assert waiting(cold) == []


def test_the_list_and_the_overview_judge_each_day_by_its_own_model_and_say_so(small_clinic):
    clinic = small_clinic
    store(clinic, old(stretch(at("2026-06-01 08:00"), (3, 120))))
    for day in (3, 4):
        store(clinic, stretch(at(f"2026-06-0{day} 08:00"), (3, 120)))
    patients.give_model(clinic.database, "doctor", clinic.patient, stricter_model("own"))
    doctor = clinic.browser()
    page = doctor.get(f"{clinic.pages}/overview").text
    answer = re.search(r'<p class="answer.*?</p>', page, re.DOTALL)[0]
    assert "About 40 min of dyskinesia a day" in answer  # Only the old day, which "own" cannot judge, has any.
    assert words_in(answer) in words_in(doctor.get("/").text)
    assert "Different models judged these days (default on 1 day, own on 2 days)" in page
    assert "Part of this is from an older lidwatch" in page
    assert "With model default: Not graded: grades 1 and 2" in page
    assert "Model own is not calibrated" in page
