"""Large movement is graded or set aside, and alike on every device."""

from dataclasses import replace
from datetime import timedelta
from itertools import product
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly

from benchmarks.parts import cohort
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream
from inference.reporting.report import make_report
from inference.reporting.summary import summarise
from tests.released.test_messages import assert_closed_sets
from tests.signals import (
    GRAVITY,
    MODEL,
    NOON,
    awake,
    band_noise,
    chorea,
    epochs_of,
    housework,
    reaching,
    rhythm,
    rough,
    table,
    timed,
    walk,
)

LEVEL = [0.8, 0.6, 0]  # Across gravity


def summary_of(rate_hz=100, model=MODEL, **bands):
    slower = {
        site: timed(resample_poly(acc, rate_hz, 100, padtype="line"), rate_hz=rate_hz) for site, acc in bands.items()
    }
    tracks = {site: Track.of(measure_stream([samples], site, model.classifiers)) for site, samples in slower.items()}
    return summarise(make_report(tracks, [], model, ZoneInfo("UTC")))


def seen(summary, site="wrist"):
    epochs = [epoch for epoch in summary["epochs"] if epoch["site"] == site]
    return ["active" if e["active"] else e["grade"] if e["state"] == "assessed" else e["state"] for e in epochs]


@pytest.mark.parametrize("rate_hz", [100, 50, 32, 25, 20])
@pytest.mark.parametrize("roughness", [0, 0.55, 0.9])
@pytest.mark.parametrize(("rms_mg", "grade"), [(110, 2), (250, 3), (500, 4)])
def test_one_grade_at_every_rate_and_roughness(rate_hz, roughness, rms_mg, grade):
    assert seen(summary_of(rate_hz, wrist=rough(chorea(180, rms_mg), roughness * rms_mg))) == [grade] * 6


def test_the_slowest_chorea_is_graded():
    assert seen(summary_of(wrist=table(180) + band_noise(18_000, 0.25, 1.2, 250))) == [3] * 6


@pytest.mark.parametrize(
    "acc",
    [
        reaching(chorea(180)),
        housework(180),
        rhythm(180, 0.8, 400, LEVEL),
        rhythm(180, 2.5, 600, LEVEL),
        table(180) + band_noise(18_000, 3.5, 8, 350),
        chorea(180) + rhythm(180, 5, 600) - GRAVITY,
    ],
    ids=["twisting", "housework", "ironing", "clapping", "quick", "under a tremor"],
)
def test_large_movement_that_is_not_graded_is_active(acc):
    summary = summary_of(wrist=acc)
    assert seen(summary) == ["active"] * 6
    assert {(epoch["state"], epoch["grade"]) for epoch in summary["epochs"]} == {("walking", None)}
    assert summary["days"][0]["active_minutes"] == summary["days"][0]["minutes"]["walking"] == 3
    assert_closed_sets(summary)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rms_mg", [250, 500])
def test_large_twisting_chorea_is_graded_or_active(rms_mg, seed):
    assert set(seen(summary_of(wrist=reaching(chorea(300, rms_mg, seed), seed)))) <= {3, 4, "active"}


def test_what_fails_the_detector_is_active():
    blind = {part: each.model_copy(update={"detect": 99}) for part, each in MODEL.thresholds.items()}
    assert seen(summary_of(model=replace(MODEL, thresholds=blind), wrist=chorea(120))) == ["active"] * 4


def test_a_minute_is_too_short_to_grade_but_is_not_calm():
    summary = summary_of(wrist=np.concatenate([awake(60), chorea(60), awake(60)]))
    assert seen(summary) == [0, 0, "active", "active", 0, 0]


@settings(max_examples=40)
@given(
    low_hz=st.floats(0.25, 2.5), width_hz=st.floats(0.8, 3), rms_mg=st.floats(250, 900), roughness=st.floats(0, 0.9),
    shape=st.tuples(*[st.floats(0.1, 1)] * 3), twists=st.booleans(), seed=st.integers(0, 99),
)  # fmt: skip
def test_no_ceaseless_movement_as_large_as_grade_3_is_calm(low_hz, width_hz, rms_mg, roughness, shape, twists, seed):
    movement = band_noise(12_000, low_hz, low_hz + width_hz, 1, seed) * shape
    acc = rough(table(120) + movement * rms_mg / np.sqrt(movement.var(axis=0).sum()), roughness * rms_mg)
    assert not {0, 2, "asleep"} & set(seen(summary_of(wrist=reaching(acc, seed) if twists else acc)))


def test_a_body_that_sways_at_its_work_is_not_walking_and_hides_no_grade():
    swaying = dict.fromkeys(["trunk", "leg"], rhythm(180, 0.8, 180, LEVEL))
    (day,) = summary_of(wrist=awake(180), **swaying)["days"]
    assert day["minutes"]["walking"] == 0
    assert day["grade_2_minutes"] == 0
    assert summary_of(wrist=chorea(180), **swaying)["days"][0]["minutes"]["grade_3"] == 3


def test_a_mild_grade_at_one_band_does_not_draw_anothers_activity_as_calm():
    summary = summary_of(wrist=housework(180), leg=chorea(180, 120))
    assert (seen(summary, "leg"), summary["days"][0]["active_minutes"]) == ([2] * 6, 3)


def test_a_slow_walk_with_a_faint_rhythm_is_walking():
    assert seen(summary_of(wrist=rhythm(180, 1.5, 105) + band_noise(18_000, 0.7, 3.5, 115))) == ["walking"] * 6


def test_a_walk_takes_nothing_from_the_chorea_beside_it():
    assert seen(summary_of(wrist=np.concatenate([chorea(120), walk(60)]))) == [3] * 4 + ["walking"] * 2


def test_real_life_of_the_people_that_the_model_was_made_on(data):
    """A guard against slips. docs/accuracy.md has the figures that count."""
    fitting, _ = cohort.split(cohort.real_cases())

    def kinds(cases, *activities):
        rows = [row for case in cases for row in cohort.analyse(case)]
        return [row["kind"] for row in rows if row["activity"] in activities]

    at_home = kinds(
        [c for c in fitting if c.activity in ("home_routine", "folding_clothes")], "home_routine", "folding_clothes"
    )
    assert len(at_home) > 150
    assert sum(kind.startswith("grade") for kind in at_home) <= 0.05 * len(at_home)
    assert kinds([c for c in fitting if c.source == "weda"], "older_walking").count("grade_3") == 0
    ironing = kinds(cohort.worn_together([c for c in fitting if c.source == "imwsha"]), "ironing")
    assert len(ironing) >= 5
    assert "walking" not in ironing


def test_movement_too_slow_for_the_size_is_active():
    assert seen(summary_of(wrist=table(180) + band_noise(18_000, 0.25, 0.45, 300))) == ["active"] * 6


@pytest.mark.parametrize("site", ["wrist", "trunk", "leg"])
def test_steps_with_a_wandering_cadence_are_never_graded(site):
    cadence_hz = 1.6 * np.exp(band_noise(30_000, 0.1, 1, 0.6)[:, 0])
    bounce = np.outer(350 * np.sin(2 * np.pi * np.cumsum(cadence_hz) / 100), GRAVITY / 1000)
    assert set(seen(summary_of(**{site: chorea(300, 250) + bounce}), site)) <= {"active", "walking"}


@pytest.mark.parametrize(
    ("changes", "acc"),
    [({"grade_2": 20, "detect": 99}, chorea(180, 500)), ({"movement_mg": 240}, housework(180))],
    ids=["a mild grade", "a large size"],
)
def test_a_calibrated_model_calls_no_large_movement_calm(changes, acc):
    model = replace(MODEL, thresholds={part: t.model_copy(update=changes) for part, t in MODEL.thresholds.items()})
    assert seen(summary_of(model=model, wrist=acc)) == ["active"] * 6


def test_setting_epochs_aside_leaves_no_neighbour_calm():
    (epoch,) = epochs_of(chorea(30, 300))
    for scores in product([(3.0, 120.0), (3.0, 70.0), (1.0, 120.0)], repeat=5):
        epochs = [
            epoch.model_copy(
                update={"start": NOON + timedelta(seconds=30 * n), "scores": {"eq1_8hz": one, "eq2_8hz": two}}
            )
            for n, (one, two) in enumerate(scores)
        ]
        assert not make_report({"wrist": Track.of(epochs)}, [], MODEL, ZoneInfo("UTC")).days[0].minutes["below_3"]
