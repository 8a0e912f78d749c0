from datetime import UTC, date, datetime, timedelta
from functools import cache

import numpy as np
import pytest

from firmware_sim.routine import plan
from firmware_sim.visit import rated_visit
from firmware_sim.wearer import Wearer
from inference.fitting import thresholds
from inference.fitting.fit import fit
from inference.fitting.rated import RatedDay
from inference.fitting.rows import ROW
from inference.interpreting.model import first_default, load_model
from inference.measuring.measure import measure_stream
from inference.observations import Rating, as_held
from server.services import patients, ratings, uploads
from tests.command import run
from tests.days import at, report_of, stretch
from tests.server.test_medication_and_compare import text
from tests.signals import MODEL

VISIT, LATER = date(2026, 1, 5), date(2026, 1, 7)  # When London keeps UTC


@cache
def small_dyskinesia(day, seed=1, first=420, last=1080):
    routine = plan(seed, day)
    movement = Wearer(routine, seed, chorea_scale=1 / 3).movement("right_wrist", first, last)
    return routine, list(measure_stream(movement, "right_wrist", MODEL.classifiers))


def type_in(clinic, doctor, key, start, until, grade, part="body", **more):
    form = {"day": VISIT, "start": start, "until": until, "part": part, "grade": grade, **more}
    return doctor.post(f"{clinic.pages}/ratings/{key}", data=form)


def test_a_rating_holds_until_the_next_of_its_part_or_until_it_lapses():
    def rating(minute, part, until=None):
        return Rating(at(f"2026-06-01 10:{minute:02}"), at(f"2026-06-01 10:{until or minute + 5:02}"), part, 1)

    given = [rating(0, "body"), rating(1, "head"), rating(2, "body"), rating(20, "body")]
    assert as_held(given) == [rating(0, "body", 2), rating(2, "body"), rating(20, "body"), rating(1, "head")]


def test_the_tablet_rates_now_and_shows_nothing_that_we_measured(clinic):
    doctor, pages = clinic.browser(), clinic.pages
    clinic.upload(stretch(datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(minutes=5), (4, 5)))
    for _ in range(2):
        doctor.post(f"{pages}/rate/a", data={"part": "left_leg", "grade": 2})
    page = doctor.get(f"{pages}/rate?part=left_leg")
    assert "Left leg: grade 2 holds until" in text(page)
    assert ("rade 4" not in text(page), "data:image" not in page.text) == (True, True)
    assert clinic.sql('SELECT part, grade, "end" - start FROM ratings') == [("left_leg", 2, 300_000)]
    doctor.post(f"{pages}/rate/b", data={"part": "left_leg"})
    assert "Nothing is being rated" in text(doctor.get(f"{pages}/rate"))


def test_ratings_meet_epochs_that_come_later_and_can_be_corrected(clinic):
    doctor, path = clinic.browser(), f"{clinic.pages}/ratings"
    for key, start, until, grade in (
        ("a", "10:00", "10:10", 3),
        ("b", "10:10", "10:20", 4),
        ("c", "10:20", "10:30", 0),
    ):
        type_in(clinic, doctor, key, start, until, grade)
    type_in(clinic, doctor, "d", "10:00", "10:02", 0, "left_leg")
    assert "32 min of ratings have no data" in text(doctor.get(path))
    clinic.upload(
        stretch(at(f"{VISIT} 10:00"), (3, 10), ("calm", 4), ("walk", 6), (3, 3), ("calm", 7), site="left_wrist")
    )
    page = text(doctor.get(path))
    for words in (
        "agreed 20 of 40 (50%)",
        "missed 8 of 40",
        "set aside 12 of 40",
        "false alarm 6 of 20",
        "2 min of ratings",
    ):
        assert words in page
    type_in(clinic, doctor, "b", "10:10", "10:20", 0)
    type_in(clinic, doctor, "c", "10:20", "10:30", 0, do="remove")
    assert "agreed 20 of 20 (100%) Rated 3 or 4: missed 0 of 20" in text(doctor.get(path))
    assert type_in(clinic, doctor, "e", "10:10", "10:05", 0).status_code == 422
    assert type_in(clinic, doctor, "e", "23:58", "00:03", 0).status_code == 303


@pytest.mark.usefixtures("one_date")
def test_half_an_hour_of_ratings_finds_small_dyskinesia_on_a_later_day(clinic):
    (visit, epochs), (later, more) = small_dyskinesia(VISIT), small_dyskinesia(LATER)
    clinic.upload(epochs + more)
    doctor, truth = clinic.browser(), np.repeat(later.grade[420:1080], 2)
    for number, rating in enumerate(rated_visit(visit)):
        ratings.put(clinic.database, "doctor", clinic.patient, str(number), rating)

    def graded():
        summary = doctor.get(f"{clinic.api}/days/{LATER}").json()
        return np.array([epoch["grade"] or 0 for epoch in summary["epochs"]]), summary

    assert (graded()[0][truth == 3] >= 3).mean() < 0.1
    page = doctor.get(f"{clinic.pages}/fit")
    assert "The current model The fit, on time that it did not see Rated 3 or 4: agreed 0 of 24" in text(page)
    assert doctor.post(f"{clinic.pages}/fit", data={"seen": "another"}).status_code == 422
    doctor.post(f"{clinic.pages}/fit", data={"seen": page.text.partition('name="seen" value="')[2][:64]})
    grades, summary = graded()
    assert (grades[truth == 3] >= 3).mean() >= 0.8
    assert (grades[truth == 0] > 0).mean() <= 0.05
    assert summary["days"][0]["grade_2_minutes"] == (grades == 2).sum() / 2 > 20
    chart = doctor.get(f"{clinic.api}/days/{LATER}/chart.svg").text
    assert f"30 min of a clinician's ratings of this patient; fitted on {clinic.patient.today}" in chart
    assert ("is fitted to this patient's ratings" in chart, "rated patients" in chart) == (True, False)
    assert "of it, grade 2: " in chart
    assert "no better than the current model" in text(doctor.get(f"{clinic.pages}/fit"))
    doctor.post(f"{clinic.pages}/model-withdrawals", data={"name": summary["model"]})
    assert graded()[1]["model"] == "default"


@pytest.mark.parametrize(
    ("rated", "words"),
    [
        ([("10:00", "10:20", 0)], "It needs 6 min rated 3 or 4, and has 0 min"),
        ([("10:00", "10:20", 0), ("10:40", "10:50", 3)], "20 rated half minutes cannot be used"),
        ([("10:00", "10:20", 0), ("10:20", "10:40", 3)], "no better than the current model"),
        ([("10:00", "10:20", 3), ("10:20", "10:40", 0)], "No threshold follows these ratings"),
    ],
)
def test_a_fit_is_refused_with_its_reason(small_clinic, rated, words):
    small_clinic.upload(stretch(at(f"{VISIT} 10:00"), ("mild", 20), (3, 20), ("walk", 10)))
    doctor = small_clinic.browser()
    for key, rating in enumerate(rated):
        type_in(small_clinic, doctor, key, *rating)
    page = text(doctor.get(f"{small_clinic.pages}/fit"))
    assert (words in page, "Use these thresholds" in page) == (True, False)


def test_a_clinics_model_is_judged_on_people_that_it_did_not_see(small_clinic, tmp_path):
    out, database = tmp_path / "clinic-1.toml", ("--database", small_clinic.database_url)
    for seed in range(4):
        if seed == 3:
            assert (
                "needs 4 patients with some minutes rated 3 or 4, and has 3"
                in run("admin", "fit-model", out, *database, ok=False).stderr
            )
        patient, (routine, epochs) = (
            patients.add(small_clinic.database, "t", f"P{seed}", "UTC", []),
            small_dyskinesia(VISIT, seed),
        )
        uploads.store_epochs(small_clinic.database, patient, "gateway", epochs)
        for number, rating in enumerate(rated_visit(routine)):
            ratings.put(small_clinic.database, "t", patient, str(number), rating)
    assert "on people that it did not see" in run("admin", "fit-model", out, *database).stdout
    model = load_model(out)
    assert (model.name, "4 patients" in model.origin, model.thresholds["leg"]) == (
        "clinic-1",
        True,
        MODEL.thresholds["leg"],
    )
    assert 45 < model.thresholds["wrist"].movement_mg < 75


def test_a_patient_with_a_model_of_the_first_release_can_be_fitted():
    epochs = stretch(at(f"{VISIT} 10:00"), ("calm", 20), (2, 20))
    (day,) = report_of(epochs, model=first_default()).days
    given = [
        Rating(at(f"{VISIT} 10:00"), at(f"{VISIT} 10:20"), "body", 0),
        Rating(at(f"{VISIT} 10:20"), at(f"{VISIT} 10:40"), "body", 3),
    ]
    result = fit([RatedDay.of("", day, given)], MODEL, "fitted", VISIT, by_person=False)
    assert result.refusal == ""
    assert result.model.thresholds["wrist"].movement_mg < 90


def test_a_fit_calls_no_large_movement_calm_that_was_not_rated_so():
    rows = np.zeros(36, ROW)
    rows["part"], rows["own"], rows["detector"], rows["grader"] = np.repeat(["wrist", "wrist", "leg"], 12), True, 4, 300
    rows["grade"], rows["size_mg"] = np.repeat([0, 3, 0], 12), np.repeat([20, 500, 15], 12)
    rows["chorea"] = True
    fitted = thresholds.fitted(rows, MODEL)
    assert fitted["wrist"].movement_mg == MODEL.thresholds["wrist"].movement_mg
    assert fitted["leg"] == MODEL.thresholds["leg"]
