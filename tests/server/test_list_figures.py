"""The cache behind the list. The refresher is stopped, so that a test says when a figure is worked out."""

from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta
from math import inf

import pytest

from inference.interpreting.model import load_model
from inference.observations import Note
from server.services import code_hash, list_figures, notes, patients, ratings, refresher, reports, sources
from server.services.traffic import Traffic
from server.storage import epochs
from server.storage.database import open_database
from tests.days import at, stretch
from tests.stored import figures, store

END = at("2026-06-05 20:00")


def fresh(clinic, deadline=inf):
    list_figures.work_out(clinic.database, clinic.patient, deadline)
    return figures(clinic)


@pytest.fixture
def one_day(clinic):
    clinic.app.state.refresher.stop()
    store(clinic, stretch(END - timedelta(hours=3), (3, 20), ("calm", 160)))
    assert (figures(clinic).burden, fresh(clinic).burden.dyskinesia) == (None, 20)
    return clinic


def test_whatever_bears_on_a_figure_withdraws_it_on_every_server(one_day, monkeypatch):
    clinic, who = one_day, (one_day.database, "doctor", one_day.patient)
    note = Note(END - timedelta(hours=3), END - timedelta(minutes=170), "Drumming", True)
    changes = [
        (lambda: store(clinic, stretch(END - timedelta(hours=6), (3, 10))), 30),
        (lambda: store(clinic, stretch(END - timedelta(minutes=5), (3, 5), site="leg"), "b"), 35),
        (lambda: sources.remove(*who, 2), 30),
        (lambda: notes.put_note(*who, "n", note), 20),
        (lambda: notes.put_note(*who, "n", replace(note, end=END)), 10),
        (lambda: notes.remove_note(*who, "n"), 30),
        (lambda: patients.give_model(*who, replace(load_model(), name="own")), 30),
        (lambda: ratings.withdraw_model(*who, "own"), 30),
        (lambda: patients.set_details(*who, "A", "Europe/Paris"), 30),
        (lambda: patients.set_details(*who, "A", "Europe/Paris"), None),
        (lambda: monkeypatch.setattr(code_hash, "CODE", "a later release"), 30),
        (lambda: clinic.sql("UPDATE list_figures SET shown = '{}'"), 30),
        (lambda: clinic.sql("DELETE FROM stamps"), 30),
        (lambda: clinic.sql("DELETE FROM list_figures"), 30),
    ]
    with closing(open_database(clinic.database_url)) as second_server:
        for number, (change, minutes) in enumerate(changes):
            change()
            assert (figures(clinic, second_server).burden is None) == (minutes is not None), number
            assert fresh(clinic).burden.dyskinesia == (minutes or 30), number


def test_a_zone_from_a_date_and_epochs_from_before_sources_count_too(one_day):
    clinic = one_day
    patients.set_details(clinic.database, "doctor", clinic.patient, "A", "Europe/London")
    fresh(clinic)
    patients.set_details(clinic.database, "doctor", clinic.patient, "A", "UTC", zone_since=date(2026, 6, 6))
    assert not figures(clinic).ready
    with clinic.database.writing() as connection:
        epochs.add(connection, clinic.patient.number, 0, stretch(END - timedelta(hours=6), (3, 10)))
    clinic.sql("DELETE FROM stamps")
    assert fresh(clinic).burden.dyskinesia == 30
    sources.remove(clinic.database, "doctor", clinic.patient, 0)
    assert not figures(clinic).ready


def test_live_epochs_leave_a_figure_in_view_for_an_hour_and_it_says_so(one_day, monkeypatch):
    clinic = one_day
    store(clinic, stretch(END, (3, 5)))
    behind = figures(clinic)
    assert (behind.burden.dyskinesia, behind.last_data) == (20, END + timedelta(minutes=5))
    monkeypatch.setattr("server.services.patient_list.FEW_ROWS", 0)
    assert "at 21:00; newer data not counted yet" in clinic.browser().get("/").text
    monkeypatch.setattr(refresher, "LIVE_REFRESH", timedelta())
    running = refresher.Refresher(clinic.database, Traffic())
    running.round()
    assert (figures(clinic).burden.dyskinesia, figures(clinic).behind_since) == (25, None)
    store(clinic, stretch(END, (3, 1), site="leg"))
    assert figures(clinic).behind_since
    store(clinic, stretch(END + timedelta(hours=2), ("calm", 1)))
    assert figures(clinic).burden is None


@pytest.mark.parametrize("erased", [False, True])
def test_a_change_while_a_figure_is_being_worked_out(one_day, monkeypatch, erased):
    clinic = one_day
    interpreted = reports.interpreted

    def interrupted(*arguments):
        if erased:
            clinic.sql(f"DELETE FROM patients WHERE number = {clinic.patient.number}")
        else:
            store(clinic, stretch(END - timedelta(hours=6), (3, 10)))
        return interpreted(*arguments)

    monkeypatch.setattr(reports, "interpreted", interrupted)
    clinic.sql("DELETE FROM day_facts")
    list_figures.work_out(clinic.database, clinic.patient)
    if erased:
        assert clinic.sql("SELECT patient FROM list_figures UNION SELECT patient FROM day_facts") == []
    else:
        assert not figures(clinic).ready


def test_only_the_earlier_days_that_changed_are_worked_out_again(small_clinic, monkeypatch):
    clinic = small_clinic
    clinic.app.state.refresher.stop()
    for day, minutes in ((1, 20), (2, 20), (3, 20), (5, 200)):
        store(clinic, stretch(at(f"2026-06-0{day} 08:00"), (3, minutes), ("calm", 630 - minutes)))
    assert not fresh(clinic, -inf).ready
    assert fresh(clinic).change.verdict == "more"
    assert figures(clinic).change.usual == 20

    interpreted = reports.interpreted
    asked = []
    monkeypatch.setattr(reports, "interpreted", lambda *given: asked.append(given[2].day) or interpreted(*given))
    store(clinic, stretch(at("2026-06-01 19:00"), (3, 90)))
    assert not figures(clinic).ready
    assert fresh(clinic).change.verdict == "unclear"
    assert figures(clinic).change.usual == 50
    assert asked == [1, 2, 4, 5]  # The latest 24 hours always are.


def store_mornings(clinic):
    for day in range(1, 6):
        store(clinic, stretch(at(f"2026-06-0{day} 08:00"), ("calm", 30)))


def test_the_refresher_waits_while_a_clinician_reads_charts_but_not_for_ever(small_clinic, monkeypatch):
    clinic, waits = small_clinic, []
    (running := clinic.app.state.refresher).stop()
    store_mornings(clinic)
    monkeypatch.setattr(refresher, "REST_SHARE", 0)
    monkeypatch.setattr(refresher, "CHART_S", 3600)
    monkeypatch.setattr(running._stopped, "wait", lambda seconds: waits.append(round(seconds)) or True)
    running._stopped.clear()
    running.round()
    assert figures(clinic).ready
    assert set(waits) == {0}
    clinic.sql("DELETE FROM list_figures")
    clinic.sql("DELETE FROM day_facts")
    assert clinic.browser().get(f"/patients/{clinic.patient.id}/days/2026-06-05").status_code == 200
    running.round()
    assert figures(clinic).ready
    assert waits.count(refresher.MOST_WAIT_S) > 3  # One for each earlier day, and one for the patient


def test_a_pause_holds_no_snapshot_and_a_change_during_one_is_counted(small_clinic):
    clinic = small_clinic
    clinic.app.state.refresher.stop()
    store_mornings(clinic)
    idle = []

    def pause():
        idle.append(clinic.database.engine.pool.checkedout() == 0)
        if len(idle) == 3:
            store(clinic, stretch(at("2026-06-01 12:00"), (3, 60)))

    list_figures.work_out(clinic.database, clinic.patient, pause=pause)
    assert idle == [True] * 3
    assert (figures(clinic).latest_days.digests[0].marks == 3).sum() == 120
