"""Grade 2 is counted wherever it was looked for, and is never 0 where it was not."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from inference.reporting import wording
from inference.reporting.burden import Burden
from inference.reporting.change import EARLIER_DAYS, change_of
from inference.reporting.comparison import Comparison
from inference.reporting.report import NO_THERMOMETER
from inference.reporting.summary import summarise
from lidwatch.commands.analyse.report_output import print_tables
from tests.days import at, old, report_of, stretch, with_temperature
from tests.mild_days import MILD_MINUTES, mild_day, mild_stretch
from tests.signals import MODEL

NOON = at("2026-06-01 12:00")
TODAY = date(2026, 6, 20)
DAY = Burden(0, 0, 720, 720, 0, 0, 800, {"left_wrist": 1}, "default", "new")


def without_grade_2(*parts):
    """The default model, with no grade 2 at these parts of the body."""
    thresholds = dict(MODEL.thresholds)
    for part in parts:
        thresholds[part] = thresholds[part].model_copy(update={"movement_2_mg": None, "grade_2": None})
    return replace(MODEL, thresholds=thresholds)


def test_the_summary_counts_it_and_keeps_its_other_meanings():
    summary = summarise(report_of(mild_day(1), [NOON]))
    (day,) = summary["days"]
    (dose,) = summary["doses"]
    assert day["grade_2_minutes"] == MILD_MINUTES
    assert day["minutes_by_hour"]["grade_2"] == [0] * 12 + [60] * 5 + [0] * 7
    assert summary["average"]["grade_2_minutes"] == MILD_MINUTES
    assert dose["grade_2_minutes"] == 240
    assert day["minutes"]["below_3"] >= MILD_MINUTES
    assert dose["grade_3_or_more_minutes"] == 0
    assert dose["onset_minutes"] is None
    assert summary["episodes"] == []


@pytest.mark.parametrize(
    ("sent", "model"),
    [(old, MODEL), (list, without_grade_2(*MODEL.thresholds)), (list, without_grade_2("wrist"))],
    ids=["old epochs", "no grade 2", "none at the wrist"],
)
def test_it_is_null_where_it_was_not_looked_for(sent, model):
    report = report_of(sent(mild_day(1)), [at("2026-06-01 01:00"), NOON], model=model)
    summary = summarise(report)
    assert summary["days"][0]["grade_2_minutes"] is None
    assert summary["days"][0]["minutes_by_hour"]["grade_2"] is None
    assert summary["average"]["grade_2_minutes"] is None
    assert [dose["grade_2_minutes"] for dose in summary["doses"]] == [None, None]
    assert wording.mean_grade_2(report) == "Not judged"
    assert report.cannot_see[1].startswith("Not graded: grades 1 and 2")


def test_an_old_day_does_not_thin_the_mean():
    assert report_of(old(mild_day(1)) + mild_day(2)).mean_grade_2_minutes == MILD_MINUTES


def test_a_day_that_is_partly_old_has_a_least_figure_and_no_part_in_the_mean():
    report = report_of(old(stretch(at("2026-06-01 06:00"), ("still", 60))) + mild_day(1))
    (day,) = summarise(report)["days"]
    assert day["grade_2_minutes"] == MILD_MINUTES
    assert day["minutes_by_hour"]["grade_2"][6:9] == [None, 0, 0]
    assert wording.mild_time(report, 2, report.days[0].timeline) == "≥ 5 h"
    assert report.mean_grade_2_minutes is None


@pytest.mark.parametrize("fitted_to", [None, "clinic", "patient"])
def test_a_calibrated_model_still_calls_it_an_estimate(fitted_to):
    report = report_of(mild_stretch(NOON, 10), model=replace(MODEL, calibrated=True, fitted_to=fitted_to))
    assert "grade 2" in report.model_notice.lower()
    assert "estimate" in report.model_notice


def grade_2_row(before, after):
    comparison = Comparison(report_of(before), report_of(after), (["wrist"], ["wrist"]))
    (row,) = [row for row in comparison.differences if row.label == "Dyskinesia at grade 2, estimated"]
    return row


def test_periods_are_compared_on_it():
    assert grade_2_row(mild_day(1, 60), mild_day(2)).means == ["1 h", "5 h"]


def test_an_old_period_is_no_change():
    row = grade_2_row(old(mild_day(1)), mild_day(2))
    assert row.means == ["Not judged", "5 h"]
    assert row.verdict == "Not judged"


def change(latest, *earlier):
    """Each day is its minutes at grade 3 or more, and at grade 2."""
    burdens = [replace(DAY, dyskinesia=severe, grade_2=mild) for severe, mild in (latest, *earlier)]
    return change_of(burdens[0], {TODAY - timedelta(n): burdens[n] for n in range(1, len(burdens))})


@pytest.mark.parametrize(
    ("latest", "usual", "verdict", "with_grade_2"),
    [
        ((0, 300), (0, 20), "more", True),
        ((0, 20), (0, 300), "less", True),
        ((200, 100), (0, 300), "more", False),
        ((0, 300), (200, 100), "less", False),
        ((0, 400), (60, 20), "more", True),
        ((0, 300), (0, 300), "unclear", False),
        ((0, 300), (0, None), "unclear", False),
    ],
)
def test_a_change_counts_it(latest, usual, verdict, with_grade_2):
    earlier_days = [usual] * 6
    found = change(latest, *earlier_days)
    assert found.verdict == verdict
    assert found.with_grade_2 == with_grade_2
    assert found.usual_grade_2 == usual[1]


@pytest.mark.parametrize("episodes", [0.3, 1, 3])
def test_days_that_differ_by_chance_seldom_read_as_change_with_it_counted(episodes):
    random = np.random.default_rng(1)
    counts = random.poisson([episodes, 3 * episodes], (400, EARLIER_DAYS + 1, 2))
    patients = random.gamma(2 * counts, 15).tolist()  # Episodes of about half an hour
    assert np.mean([change(*days).is_clear for days in patients]) <= 0.05


def test_the_printed_report_has_it_for_each_day_and_dose(capsys):
    print_tables(report_of(old(mild_day(1)) + mild_day(2), [at("2026-06-02 12:00")]))
    printed = " ".join(capsys.readouterr().out.split())
    assert "of it, grade 2, estimated Not judged 300" in printed
    assert printed.startswith("About 2 h 30 min of dyskinesia a day, mostly grade 2.")
    assert "0 240 240 240" in printed
    assert NO_THERMOMETER in printed


@pytest.mark.parametrize(
    ("kind", "temperature_c", "said"),
    [("still", None, True), ("table", None, True), ("still", 0, True), ("still", 32, False), ("walk", None, False)],
)
def test_stillness_with_no_thermometer_is_a_notice_and_no_warning(kind, temperature_c, said):
    report = report_of([with_temperature(epoch, temperature_c) for epoch in stretch(NOON, (kind, 40))])
    assert (NO_THERMOMETER in report.notices) == said
    assert ("a band put down" in wording.still_footing(report)) == said
    assert report.warnings == []
