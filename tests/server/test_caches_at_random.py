"""Whatever changes, and whenever, the caches give what a fresh calculation gives. All of the data is simulated."""

import random
from contextlib import closing
from datetime import date, timedelta
from itertools import count
from unittest.mock import patch

import pytest

from inference.doses import Dose
from inference.interpreting import day as interpreting
from inference.interpreting.day import dates_between
from inference.observations import Note, Rating
from inference.reporting.day_facts import facts_of
from server.services import code_hash, day_cache, list_figures, notes, patients, ratings, reports, sources
from server.storage import doses, epochs
from server.storage import patients as stored_patients
from server.storage import sources as stored_sources
from server.storage.database import open_database
from tests.days import at, old, stretch
from tests.stored import figures, store, stricter_model

VISIT = at("2026-04-20 10:00")  # Rated, and far beyond the days that the list and the overview answer for
MIDNIGHTS = [at(f"2026-06-0{day} 23:00") for day in (1, 2, 3)]
DATES = dates_between(date(2026, 4, 18), date(2026, 6, 7))
ZONES = ["Europe/London", "Europe/Paris", "America/New_York", "Asia/Kolkata"]
PAGES = ["overview", "months", "months.csv"]


class Changes:
    """One of each thing that can outdate a figure. They are made through a second server's connections."""

    def __init__(self, clinic, database, seed, monkeypatch):
        self.database = database
        self.patient = clinic.patient
        self.who = (database, "doctor", clinic.patient)
        self.random = random.Random(seed)
        self.monkeypatch = monkeypatch
        self.numbers = count()
        self.notes = []

    def in_any_order(self):
        kinds = [
            self.add_late_epochs,
            self.add_epochs_in_a_margin,
            self.add_epochs_to_the_visit,
            self.add_a_source,
            self.remove_a_source,
            self.leave_out,
            self.change_a_note,
            self.remove_a_note,
            self.give_a_model,
            self.withdraw_a_model,
            self.correct_the_zone,
            self.move,
            self.rate,
            self.log_a_dose,
            self.upgrade,
        ]
        return self.random.sample(kinds, len(kinds))

    def near_a_midnight(self):
        return self.random.choice(MIDNIGHTS) + timedelta(minutes=self.random.randrange(-60, 60))

    def add(self, start, key="a", site=None, kinds=(3, 4, "walk", "chores")):
        site = site or self.random.choice(["leg", "trunk", "head"])
        batch = stretch(start, (self.random.choice(kinds), 20), site=site)
        if self.random.random() < 0.2:
            batch = old(batch)
        with self.database.writing() as connection:
            source = stored_sources.number_of(connection, self.patient.number, "upload", key, key)
            epochs.add(connection, self.patient.number, source, batch)

    def add_late_epochs(self):
        self.add(self.near_a_midnight())

    def add_epochs_in_a_margin(self):
        self.add(self.near_a_midnight() + timedelta(hours=self.random.choice([-12, -3, 3, 12])))

    def add_epochs_to_the_visit(self):
        """A walk, which takes time out of the check against ratings whatever the model."""
        self.add(VISIT + timedelta(minutes=self.random.randrange(100)), kinds=["walk"])

    def add_a_source(self):
        self.add(self.near_a_midnight(), f"file {next(self.numbers)}", "wrist")

    def remove_a_source(self):
        """The oldest, so that the first to go is the one with no stamps. One always stays."""
        listed = sources.of_patient(*self.who)
        others = [each.source.number for each in listed if each.source.name != "a"]
        if others:
            sources.remove(*self.who, min(others))

    def put_note(self, key, *, left_out):
        start = self.near_a_midnight()
        notes.put_note(*self.who, key, Note(start, start + timedelta(minutes=25), "Drumming", left_out))

    def leave_out(self):
        self.notes.append(f"note-{next(self.numbers)}")
        self.put_note(self.notes[-1], left_out=True)

    def change_a_note(self):
        self.put_note(self.notes[-1], left_out=self.random.random() < 0.7)

    def remove_a_note(self):
        notes.remove_note(*self.who, self.notes.pop(0))

    def give_a_model(self):
        model = stricter_model(f"own-{next(self.numbers)}", self.random.uniform(0.3, 3))
        patients.give_model(*self.who, model)

    def withdraw_a_model(self):
        with self.database.reading() as connection:
            newest = reports.given_models(connection, self.patient)[0]
        ratings.withdraw_model(*self.who, newest.name)

    def correct_the_zone(self):
        patients.set_details(*self.who, "A", self.random.choice(ZONES))

    def move(self):
        since = self.near_a_midnight().date()
        patients.set_details(*self.who, "A", self.random.choice(ZONES), zone_since=since)

    def rate(self):
        """For long enough that some of it is neither left out nor a walk."""
        start = self.near_a_midnight() - timedelta(hours=1)
        ratings.put(*self.who, "at home", Rating(start, start + timedelta(hours=2), "body", 3))

    def log_a_dose(self):
        with self.database.writing() as connection:
            dose = Dose(self.near_a_midnight(), "", "levodopa", 100)
            doses.add(connection, self.patient.number, f"dose-{next(self.numbers)}", dose, logged_by="patient")

    def upgrade(self):
        """To a release that has another rule for enough wear."""
        self.monkeypatch.setattr(code_hash, "CODE", f"release {next(self.numbers)}")
        self.monkeypatch.setattr(interpreting, "ENOUGH_WEAR_MINUTES", 600 - interpreting.ENOUGH_WEAR_MINUTES)


def begin(clinic, changes):
    """A visit, and some hours around each midnight. Some of it was stored before there were stamps."""
    clinic.app.state.refresher.stop()
    clinic.app.state.day_filler.stop()
    with clinic.database.writing() as connection:
        before_stamps = stretch(MIDNIGHTS[0] - timedelta(hours=5), (4, 30), site="left_leg")
        epochs.add(connection, clinic.patient.number, 0, before_stamps)
    clinic.sql("DELETE FROM stamps")
    store(clinic, stretch(VISIT, ("calm", 120)))
    for midnight in MIDNIGHTS:
        store(clinic, stretch(midnight - timedelta(minutes=80), (3, 60), ("calm", 40), (3, 60)))
    store(clinic, stretch(at("2026-06-05 18:00"), ("calm", 10)))  # So that no change is within the live hour
    ratings.put(*changes.who, "visit", Rating(VISIT, VISIT + timedelta(hours=2), "body", 3))
    changes.leave_out()
    changes.leave_out()
    changes.give_a_model()


def fresh_facts(clinic):
    """Each day that has an epoch, interpreted by itself."""
    with clinic.database.snapshot() as connection:
        patient = stored_patients.find(connection, clinic.patient.id)
        days = {patient.date_at(epoch.start) for _, epoch in epochs.everything(connection, patient.number)}
        facts = {}
        for day in days:
            loaded = reports.load(connection, patient, day, day)
            facts[day] = facts_of(*reports.interpreted(connection, patient, day, day, loaded))
    return facts


def shown(clinic, doctor):
    """The list's figures, each day's facts, and each page that is made from the cache."""
    if not figures(clinic).ready:
        list_figures.work_out(clinic.database, clinic.patient)
    pages = {path: doctor.get(f"{clinic.pages}/{path}") for path in PAGES}
    assert {response.status_code for response in pages.values()} == {200}
    days = day_cache.work_out(clinic.database, clinic.patient, DATES).facts
    return {"list": figures(clinic), "days": days} | {path: response.text for path, response in pages.items()}


def while_filling(clinic, change):
    """Make the change while the caches are filled: after the first epochs are read, and before anything is stored."""
    interpreted = reports.interpreted
    to_make = [change]

    def interrupted(*arguments):
        if to_make:
            to_make.pop()()
        return interpreted(*arguments)

    clinic.sql("DELETE FROM day_facts")
    with patch.object(reports, "interpreted", interrupted):
        list_figures._put_together(clinic.database, clinic.patient)
    assert not to_make


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.system)])
def test_no_change_leaves_a_stale_figure(clinic, monkeypatch, seed):
    monkeypatch.setattr(day_cache, "PAGE_WAIT_S", 600)
    doctor = clinic.browser()
    with closing(open_database(clinic.database_url)) as second_server:
        changes = Changes(clinic, second_server, seed, monkeypatch)
        begin(clinic, changes)
        shown(clinic, doctor)
        for change in changes.in_any_order():
            races = changes.random.random() < 0.4
            if races and change != changes.upgrade:  # No server changes its code while it runs.
                while_filling(clinic, change)
            else:
                change()
            cached = shown(clinic, doctor)
            clinic.sql("DELETE FROM day_facts")
            clinic.sql("DELETE FROM list_figures")
            assert cached == shown(clinic, doctor), change.__name__
    assert shown(clinic, doctor)["days"] == fresh_facts(clinic)
