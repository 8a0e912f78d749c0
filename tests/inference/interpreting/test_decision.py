"""The evolved expression decides whether movement is chorea, and the grader's score how severe it is."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inference.interpreting.decision import EVENT_INPUTS, INPUTS, Decision, DecisionTable, inputs_read_by
from inference.interpreting.lanes import Reason
from inference.reporting import reasons
from inference.reporting.epochs_csv import epochs_csv
from inference.reporting.summary import summarise
from inference.spans import medians_around
from tests import signals
from tests.days import at, old, report_of, stretch

NOON = at("2026-06-01 12:00")


def decision(expression, threshold=0):
    return Decision(DecisionTable(expression=expression, threshold=threshold), "a test")


def with_decision(expression, threshold=0):
    return replace(signals.MODEL, own_decision=decision(expression, threshold))


def column(key, epochs, **options):
    return [epoch[key] for epoch in summarise(report_of(epochs, **options))["epochs"]]


def grades_of(acc_mg):
    return column("grade", signals.epochs_of(acc_mg))


def with_score(epochs, score):
    return [epoch.model_copy(update={"scores": epoch.scores | {"eq2_8hz": score}}) for epoch in epochs]


def test_the_kernel_gives_the_expressions_value():
    inputs = np.random.default_rng(0).uniform(0.1, 3, (len(INPUTS), 700))
    named = dict(zip(INPUTS, inputs, strict=True))
    expected = np.minimum(named["floor"] / named["fast"], named["eq1"]) - named["turn"] * 0.5
    np.testing.assert_allclose(decision("min(floor / fast, eq1) - turn * 0.5").values(inputs), expected)


def test_a_value_that_overflows_is_no_chorea():
    epochs = stretch(NOON, (3, 5))
    assert set(column("grade", epochs, model=with_decision("size * 1e300 * 1e300"))) == {None}


def test_the_models_expression_decides():
    epochs = stretch(NOON, ("chores", 10))
    assert set(column("reason", epochs)) == {"large_movement"}
    assert set(column("reason", epochs, model=with_decision("turn", 1))) == {"chorea"}


def test_no_rule_grades_what_the_expression_refuses():
    epochs = stretch(NOON, (2, 10), (4, 10))
    assert set(column("grade", epochs, model=with_decision("0"))) == {0, None}


def test_the_default_expression_reads_the_events_scores():
    assert set(EVENT_INPUTS) & set(inputs_read_by(signals.MODEL.decision.program))


@pytest.mark.parametrize(("score", "grade"), [(60, None), (250, 3), (550, 4)])
def test_severity_follows_the_graders_score(score, grade):
    """Movement this large is set aside, and not called mild, if its score is too low for grade 3."""
    epochs = with_score(stretch(NOON, (4, 10)), score)
    assert set(column("grade", epochs, model=with_decision("1"))) == {grade}


@pytest.mark.parametrize(("score", "grade"), [(120, 2), (250, 3)])
def test_the_score_parts_grades_2_and_3_at_one_size(score, grade):
    epochs = with_score(signals.epochs_of(signals.chorea(600, 160)), score)
    assert set(column("grade", epochs, model=with_decision("1"))) == {grade}


def test_the_size_backs_it_up_where_movement_is_horizontal():
    down = signals.GRAVITY / np.linalg.norm(signals.GRAVITY)
    movement = signals.band_noise(30_000, 0.7, 3.5, 250)
    horizontal = movement - np.outer(movement @ down, down)
    epochs = signals.epochs_of(signals.table(300) + horizontal)
    assert max(epoch.scores["eq2_8hz"] for epoch in epochs) < signals.MODEL.thresholds["wrist"].grade_3
    assert set(column("grade", epochs, model=with_decision("1"))) == {3}


def test_mild_chorea_that_pauses_and_wanes_is_grade_2():
    assert column("grade", stretch(NOON, ("calm", 10), (2, 20), ("calm", 10)))[22:58] == [2] * 36


def test_two_minutes_of_mild_movement_are_not_enough():
    assert set(column("grade", stretch(NOON, ("calm", 10), (2, 2), ("calm", 10)))) == {0}


@pytest.mark.parametrize("lead_s", [0, 5, 15, 25])
def test_two_minutes_of_grade_4_show_among_gestures(lead_s):
    acc_mg = np.concatenate([signals.gestures(600 + lead_s), signals.chorea(120, 500), signals.gestures(600 - lead_s)])
    assert 3 <= grades_of(acc_mg).count(4) <= 5


def test_gestures_with_lulls_get_no_grade():
    assert not any(column("grade", stretch(NOON, ("gestures", 30))))


def test_chorea_is_found_over_the_same_gestures():
    chorea_mg = signals.waning(signals.chorea(1200, 110)) - signals.GRAVITY
    grades = grades_of(signals.gestures(1200) + chorea_mg)
    assert sum(map(bool, grades)) >= 0.8 * len(grades)


def test_no_grade_1_is_claimed():
    (day,) = summarise(report_of(stretch(NOON, ("mild", 20))))["days"]
    assert day["grade_1_minutes"] is None
    assert day["grade_2_minutes"] == 0


@pytest.mark.parametrize(
    ("kind", "minutes", "reason"),
    [
        ("calm", 5, "too_small"),
        (2, 1, "too_brief"),
        ("gestures", 10, "not_chorea"),
        (3, 5, "chorea"),
        ("chores", 5, "large_movement"),
        ("walk", 5, "steps"),
        ("tremor", 5, "tremor"),
        ("table", 40, "sleep_posture"),
        ("table", 100, "put_down"),
    ],
)
def test_each_epoch_says_what_decided_it(kind, minutes, reason):
    found = column("reason", stretch(NOON, (kind, minutes)))
    assert max(found, key=found.count) == reason


def test_the_reasons_that_come_from_elsewhere():
    epochs = stretch(NOON, (3, 2))
    slot = epochs[0].slot
    assert column("reason", old(epochs)) == ["old_rules"] * 4
    assert column("reason", epochs, left_out=[(slot, slot + 1)])[:2] == ["left_out", "chorea"]
    assert column("reason", [epochs[0].model_copy(update={"scores": {}})]) == ["not_scored"]
    assert column("reason", signals.epochs_of(signals.table(10))) == ["too_few_samples"]


def test_the_timeline_takes_the_reason_of_the_band_that_decides():
    epochs = stretch(NOON, ("calm", 10), site="trunk") + stretch(NOON, (3, 5), ("chores", 5))
    (day,) = report_of(epochs).days
    assert day.timeline.reason[1440] == Reason.CHOREA
    assert day.timeline.reason[1459] == Reason.LARGE_MOVEMENT


def test_the_csv_has_the_reason():
    report = report_of(stretch(NOON, ("walk", 2)))
    rows = csv.DictReader(epochs_csv(report).splitlines())
    assert [row["reason"] for row in rows] == ["steps"] * 4


def test_every_reason_has_words():
    assert set(reasons.IN_WORDS) == set(Reason)


@given(st.lists(st.sampled_from([np.nan, 0.0, 1.0, 2.5, 7.0]), min_size=1, max_size=20), st.integers(1, 5))
def test_a_median_needs_enough_known_values(values, least):
    table = np.array([values, np.negative(values)])
    medians = medians_around(table, np.arange(len(values)), length=5, least=least)
    for place in range(len(values)):
        known = [value for value in values[max(place - 2, 0) : place + 3] if not np.isnan(value)]
        expected = np.median(known) if len(known) >= least else np.nan
        np.testing.assert_array_equal(medians[:, place], [expected, -expected])
