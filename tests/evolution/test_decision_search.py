"""Evolving a decision: its fitness, and `train --decision`."""

import numpy as np
import pytest

from evolution.decision.examples import Aims, Examples, Stretch
from evolution.decision.search import DecisionGrid, evolve_decision
from evolution.engine import Budget
from evolution.runner import Runner
from inference import InputError
from inference.interpreting.decision import INPUTS, Decision
from inference.interpreting.model import load_model
from tests import signals
from tests.command import refusal, run

AIMS = Aims({"rest": 0.1, "work": 0.1}, {"chorea": 1})
QUICK = ("--runs", 2, "--population", 60, "--generations", 15, "--workers", 1)


def stretch_of(kind, count, rng, **means):
    """Epochs whose inputs lie near 1, but for those that are named."""
    centres = np.array([means.get(name, 1) for name in INPUTS])
    inputs = centres[:, None] * rng.lognormal(0, 0.15, (len(INPUTS), count))
    return Stretch(kind, count, inputs, inputs)


def found(**values_by_kind):
    """The fitness of an expression that has these values."""
    rng = np.random.default_rng(0)
    examples = Examples.of([stretch_of(kind, len(values), rng) for kind, values in values_by_kind.items()], AIMS)
    values = np.concatenate([values_by_kind[kind] for kind in examples.columns])
    return examples.found(np.array([values, values], dtype=float))


def test_the_worst_kind_of_activity_sets_the_threshold():
    """Pooled with all the rest, the work's false alarms would be few enough."""
    assert found(rest=[0] * 1000, work=[5] * 10, chorea=[3, 4, 6, 7]) == 0.5


def test_a_kind_may_have_its_share_of_false_alarms():
    assert found(rest=[0] * 10, work=[0] * 9 + [9], chorea=[3, 4, 6, 7]) == 1


def test_a_constant_finds_nothing():
    assert found(rest=[2] * 10, work=[2] * 10, chorea=[2] * 10) == 0


def test_an_expression_that_overflows_finds_nothing():
    assert found(rest=[0] * 10, work=[0] * 10, chorea=[1, np.inf]) == 0


def test_dyskinesia_that_a_rule_set_aside_counts_as_missed():
    rng = np.random.default_rng(0)
    half_set_aside = stretch_of("chorea", 5, rng)._replace(epochs=10)
    examples = Examples.of([half_set_aside, stretch_of("rest", 10, rng)], AIMS)
    assert examples.found(np.tile(examples.positive * 1.0, (2, 1))) == 0.5


def three_kinds(seed):
    """No one input tells chorea from both other kinds."""
    rng = np.random.default_rng(seed)
    return [
        stretch_of("chorea", 200, rng),
        stretch_of("rest", 200, rng, floor=0.3),
        stretch_of("work", 200, rng, turn=3),
    ]


def evolved(seed, workers=1):
    runner = Runner(2, seed, workers=workers)
    return evolve_decision(three_kinds(1), three_kinds(2), AIMS, DecisionGrid(), Budget(100, 30), runner)


def test_evolution_finds_a_decision_that_holds_on_new_examples():
    decision = Decision(evolved(1), "a test")
    examples = Examples.of(three_kinds(3), AIMS)
    graded = examples.graded(examples.values(decision.program), decision.threshold)
    assert graded["chorea"] > 0.95
    assert max(graded["rest"], graded["work"]) < 0.17


def test_a_seed_gives_one_decision_whatever_the_workers():
    assert evolved(1) == evolved(1, workers=2)
    assert evolved(1) != evolved(2)


@pytest.fixture(scope="module")
def twisting_patients(tmp_path_factory):
    """Six people whose dyskinesia twists the limb, which the default sets aside, and whose own movement is gestures."""
    folder = tmp_path_factory.mktemp("twisting")
    lines = ["file,subject,site,grade,start_s,end_s,activity"]
    for person in range(6):
        acc_mg = np.concatenate([signals.gestures(480, person), signals.housework(480, person)])
        signals.write_csv(folder / f"{person}.csv", signals.timed(acc_mg[::4], rate_hz=25))
        lines.append(f"{person}.csv,sim-{person},wrist,0,0,480,talking")
        lines.append(f"{person}.csv,sim-{person},wrist,3,480,960,talking")
    (folder / "labels.csv").write_text("\n".join(lines))
    return folder / "labels.csv"


def test_a_researcher_evolves_a_model_that_finds_what_the_default_misses(twisting_patients, tmp_path):
    out = tmp_path / "ours.toml"
    printed = run("train", twisting_patients, "--decision", "--out", out, *QUICK).stdout
    model = load_model(out)
    assert model.decision.table.expression in printed
    assert not model.calibrated
    (line,) = [line for line in printed.splitlines() if "rated grade 3" in line]
    ours, epochs, by_default = [int(word.strip(";")) for word in line.split()[3:] if word[0].isdigit()]
    assert ours >= 0.8 * epochs
    assert by_default <= 0.2 * epochs
    assert "Cannot tell how far that holds for others" in printed

    judged = run("evaluate", twisting_patients, "--model", out, "--unseen", "--out", tmp_path).stdout
    assert "in 2 people" in judged


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--decision", "--threshold", 0.1], "a decision has inputs of its own"),
        (["--decision", "--positive", "3"], "a decision has inputs of its own"),
        (["--decision", "--false-alarms", 5], "give a share from 0 to 0.5"),
        (["--decision", "--grid", "99x1"], "--grid is"),
        (["--false-alarms", 0.1], "add --decision"),
    ],
)
def test_options_that_do_not_fit_are_refused(twisting_patients, tmp_path, options, words):
    assert words in refusal("train", twisting_patients, "--out", tmp_path / "ours.toml", *options)


def test_ratings_of_rest_alone_cannot_teach_a_decision():
    rng = np.random.default_rng(0)
    too_small_to_grade = stretch_of("rest", 0, rng)._replace(epochs=200)
    stretches = [stretch_of("chorea", 200, rng), too_small_to_grade]
    with pytest.raises(InputError, match="add recordings of meals"):
        evolve_decision(stretches, stretches, AIMS, DecisionGrid(), Budget(10, 1), Runner(1, 1, workers=1))


def test_ratings_that_miss_the_recordings_are_refused(twisting_patients, tmp_path):
    late = twisting_patients.with_name("late.csv")
    late.write_text(twisting_patients.read_text().replace(",480,960,", ",5000,6000,"))
    assert "too little data" in refusal("train", late, "--decision", "--out", tmp_path / "ours.toml")
