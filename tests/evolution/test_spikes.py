from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from evolution import roc, training
from evolution.engine import Budget, Result
from evolution.inputs import species_for
from evolution.judging import doubts
from evolution.judging.calibration import calibrate
from evolution.runner import Runner
from evolution.segments import scores_for
from inference import load_classifier, toml_file
from inference.measuring.classifier import Classifier
from lidwatch.commands.options import Reading
from lidwatch.commands.training.job_set_up import study_of
from lidwatch.commands.training.training_options import Sides
from tests.command import run

SPECIES = species_for("directional_changes")
POLE = "1 / (abs(abs(da0) - 400) + 0.0001)"
SOUND = "-mean(max(dt0, 2 * da0 / dt0), dt0 - da0)"


@cache
def study(labels):
    return study_of(labels, Sides(), Reading(), 1)


def frozen(expression):
    return {"expression": expression, "input": SPECIES.input.model_dump(exclude_none=True)}


def classifier(expression):
    return Classifier(training.document_of(frozen(expression), "mine", {}), "")


def test_rounding_ranks_nothing(labels):
    segments, _ = study(labels).sets["training"]
    scores = scores_for(classifier("-min(0.247, dt0)"), segments)
    assert len(set(scores)) > 1 == len(set(roc.levelled(scores)))
    apart = np.array([np.nan, 3, -np.inf, 1e-300, 0, np.inf, 3 + 1e-8, -1e308, 1e308])
    np.testing.assert_array_equal(roc.levelled(apart), apart)


@pytest.mark.parametrize(
    ("expression", "words"), [("-min(0.247, dt0)", "a constant"), ("abs(da0)", "a knock"), (POLE, "one window")]
)
def test_each_fault_is_named(labels, expression, words):
    assert any(words in doubt for doubt in doubts.of_trained(classifier(expression), study(labels)))


def test_what_is_trained_scores_knocks_under_dyskinesia(labels):
    document = training.train(study(labels), SPECIES, Budget(100, 15), Runner(3, 1, workers=1), "mine")
    mine, (segments, positive) = Classifier(document, ""), study(labels).sets["test"]
    assert document["provenance"]["auc"]["test"] > 0.8
    resting = np.random.default_rng(1).normal((0, 0, 1000), 4, (20, 3000, 3))
    for xyz, peak_mg in zip(resting, np.linspace(200, 3000, 20), strict=True):
        xyz[1500:1505, 2] += peak_mg * np.hanning(5)
    knocked = roc.ranked(mine.score_epochs(resting.reshape(-1, 3)))
    assert knocked.max() < np.median(scores_for(mine, segments)[positive])


def test_a_sound_run_is_chosen_over_a_spiky_one_with_a_better_auc(labels):
    results = [Result(0, frozen("abs(da0)"), 0.99, 0.99, 1), Result(1, frozen(SOUND), 0.95, 0.95, 1)]
    assert study(labels).best_of(results).run == 1
    assert doubts.of_trained(classifier(SOUND), study(labels)) == []


def test_calibration_doubts_a_spiky_detector_or_grader_and_not_the_published_pair(labels):
    segments = [segment for segments, _ in study(labels).sets.values() for segment in segments]
    model, _ = calibrate(segments, load_classifier("eq1_8hz"), load_classifier("eq2_8hz"), "ours")
    assert doubts.of_model(model, segments)[0] == []
    for role in ("detector", "grader"):
        warnings, _ = doubts.of_model(replace(model, **{role: classifier(POLE)}), segments)
        assert any("one window" in words and f"--{role}" in words for words in warnings)


def test_the_commands_warn(labels, tmp_path):
    hasty = ("--runs", 1, "--population", 2, "--generations", 1, "--workers", 1)
    assert "spike" in run("train", labels, *hasty, "--out", tmp_path / "mine.toml").stderr
    toml_file.write(tmp_path / "mine.toml", classifier("abs(da0)")._document)
    warned = run("calibrate", labels, "--detector", tmp_path / "mine.toml", "--out", tmp_path / "ours.toml").stderr
    assert "warning: mine can call rest with one spike positive" in warned
