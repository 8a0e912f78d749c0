import json
import re

import numpy as np
import pytest

from tests import signals
from tests.command import refusal, run


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """From noon UTC, four minutes each of stillness, chorea, housework and walking."""
    acc_mg = np.concatenate([signals.table(240), signals.chorea(240, 220), signals.housework(240), signals.walk(240)])
    return signals.write_csv(tmp_path_factory.mktemp("explain") / "wrist.csv", signals.timed(acc_mg))


def explained(recording, tmp_path, *options):
    return run("explain", recording, "--out", tmp_path / "why.png", *options)


def test_a_clock_time_shows_the_inputs_the_value_the_rule_and_the_grade(recording, tmp_path):
    printed = explained(recording, tmp_path, "--at", "13:06", "--tz", "Europe/London").stdout
    assert "2026-06-01 13:06:00 BST" in printed
    assert "Grade: 3, estimated" in printed
    assert "Reason: chorea." in printed
    assert (tmp_path / "why.png").stat().st_size > 20_000

    table = signals.MODEL.decision.table
    rows = re.findall(r"^  (\w+) +(\S+) +(\S+)  [A-Z]", printed, re.MULTILINE)
    names = {name: float(brief) for name, _, brief in rows}
    names["mean"] = lambda a, b: (a + b) / 2
    for name, text in table.where.items():
        names[name] = eval(text, names)
    value = float(re.search(r"^Value +\S+ +(\S+)", printed, re.MULTILINE)[1])
    assert value == pytest.approx(eval(table.expression, names), rel=0.01)
    assert value > table.threshold


@pytest.mark.parametrize(("at", "row"), [("60", 2), ("2026-06-01 12:10:40", 21), ("12:14", 28)])
def test_it_gives_the_reason_that_analyse_gives(recording, tmp_path, at, row):
    summary = json.loads(run("analyse", recording, "--format", "json", "--out", tmp_path).stdout)
    assert f"Reason: {summary['epochs'][row]['reason']}." in explained(recording, tmp_path, "--at", at).stdout


def test_a_still_epoch_is_explained_although_it_has_no_events_to_draw(recording, tmp_path):
    result = explained(recording, tmp_path, "--at", "12:01")
    assert "eq2_8hz has no events" in result.stdout
    assert "eq2_8hz has no window in this epoch, so there is no picture" in result.stderr


def test_another_bands_walk_is_the_reason_if_that_band_is_given(recording, tmp_path):
    leg = signals.write_csv(tmp_path / "leg.csv", signals.timed(signals.walk(480)))
    assert "Reason: body_walking." in explained(recording, tmp_path, "--at", "12:06", "--with", leg).stdout


def test_the_first_releases_model_has_no_decision_to_show(recording, tmp_path):
    printed = explained(recording, tmp_path, "--at", "12:06", "--model", "default-v1").stdout
    assert "Reason: old_rules." in printed
    assert "The decision" not in printed


@pytest.mark.parametrize(
    ("at", "words"),
    [
        ("15:00", "runs from 12:00 to 12:15"),
        ("-5", "choose a time in it"),
        ("nan", "choose a time"),
        ("soon", "not a time"),
    ],
)
def test_a_time_that_is_not_in_the_recording_is_refused(recording, tmp_path, at, words):
    result = run("explain", recording, "--out", tmp_path / "why.png", "--at", at, ok=False)
    assert words in result.stderr.splitlines()[-1]


def test_a_missing_model_is_refused(recording):
    assert "no such model file" in refusal("explain", recording, "--model", "absent.toml")
