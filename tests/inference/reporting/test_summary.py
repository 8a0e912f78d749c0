import csv
import io
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from inference.reporting.dose_pattern import dose_pattern
from inference.reporting.epochs_csv import epochs_csv
from inference.reporting.patterns import hours_of, typical_day
from inference.reporting.summary import summarise
from tests.days import at, report_of, stretch
from tests.signals import MODEL


@pytest.mark.parametrize(
    ("zone", "day", "length", "odd_hour"),
    [
        ("Europe/London", "2026-03-29", 1380, 1),
        ("Europe/London", "2026-10-25", 1500, 1),
        ("America/Santiago", "2026-09-06", 1380, 0),
        ("Asia/Kathmandu", "2026-06-01", 1440, 0),
    ],
)
def test_a_day_runs_from_local_midnight_to_local_midnight(zone, day, length, odd_hour):
    report = report_of(stretch(at(day, zone), ("calm", length), (3, 5)), zone=zone)
    first, second = summarise(report)["days"]
    assert first["date"] == day
    assert first["minutes"]["below_3"] == sum(first["minutes"].values()) == length
    assert second["minutes"]["grade_3"] == 5
    assert hours_of(report.days[0])["length"][odd_hour] == length - 1380


def test_an_episode_across_midnight_is_one_episode_and_two_days_minutes():
    epochs = stretch(at("2026-06-01 23:40"), ("calm", 19.5), (3, 10.5), (4, 5), ("calm", 5))
    summary = summarise(report_of(epochs))
    episode = {"start": "2026-06-01T23:59:30Z", "minutes": 15.5, "peak_grade": 4, "sites": ["wrist"]}
    assert summary["episodes"] == [episode]
    assert [day["minutes"]["grade_3"] for day in summary["days"]] == [0.5, 10]
    alone = summarise(report_of(epochs, dates=[date(2026, 6, 1)]))
    assert (alone["episodes"], alone["days"]) == ([episode], summary["days"][:1])


def test_a_lull_joins_an_episode_and_a_gap_does_not():
    epochs = stretch(at("2026-06-01 12:00"), (3, 5), ("calm", 2), (3, 5), (None, 1), (3, 5), ("calm", 2.5), (3, 5))
    assert [episode["minutes"] for episode in summarise(report_of(epochs))["episodes"]] == [12, 5, 5]


def test_what_followed_each_dose():
    epochs = stretch(at("2026-06-01 22:00"), ("calm", 40), (3, 30), ("walk", 10), ("calm", 50), (4, 20))
    doses = [at(f"2026-06-01 {time}") for time in ("08:00", "22:00", "23:00", "23:30")]
    keys = ("already_present", "onset_minutes", "grade_3_or_more_minutes", "assessed_minutes", "window_minutes")
    assert [[dose[key] for key in keys] for dose in summarise(report_of(epochs, doses))["doses"]] == [
        [False, None, 0, 0, 240],
        [False, 40, 20, 60, 60],
        [True, None, 10, 20, 30],
        [False, 40, 20, 60, 240],
    ]


def test_days_with_too_little_wear_are_marked_and_left_out():
    epochs = stretch(at("2026-06-04 12:00"), (4, 599.5))
    for day, minutes in ((1, 0), (2, 15), (3, 60)):
        epochs += stretch(at(f"2026-06-0{day} 08:00"), ("calm", 240), (3, minutes), ("calm", 360 - minutes))
    report = report_of(epochs, [at(f"2026-06-0{day} 11:30") for day in (1, 2, 3, 4)])
    summary = summarise(report)
    assert [day["enough_wear"] for day in summary["days"]] == [True, True, True, False]
    assert summary["average"]["minutes"]["grade_3"] == 25
    assert summary["average"]["minutes"]["grade_4"] == 0
    assert summary["average"]["grade_3_or_more_percent_of_assessed"] == 4.2
    typical, pattern = typical_day(report.counted_days), dose_pattern(report)
    assert typical.shares["dyskinesia"][12] == pytest.approx(75 / 180)
    assert np.isnan(typical.level_mg[:, 3]).all()
    assert (pattern.doses, *pattern.shares["dyskinesia"][2:4]) == pytest.approx((3, 0, 2 / 3))


def test_nothing_assessed_is_no_figure_and_not_zero():
    (day,) = summarise(report_of(stretch(at("2026-06-01 12:00"), ("walk", 5))))["days"]
    assert day["grade_3_or_more_percent_of_assessed"] is None


def test_every_export_says_that_grades_are_estimated():
    report = report_of(stretch(at("2026-06-01 12:00"), (3, 2), ("walk", 0.5)))
    summary = summarise(report)
    assert (summary["model"], summary["calibrated"]) == ("default", False)
    assert all(words in " ".join(summary["notices"]) for words in ("estimated", "under-dosed", "not a certified"))
    rows = list(csv.DictReader(io.StringIO(epochs_csv(report))))
    assert [row["grade"] for row in rows] == ["3", "3", "3", "3", ""]
    assert {(row["model"], row["grade_basis"]) for row in rows} == {("default", "estimated: uncalibrated model")}


def test_an_onset_after_missing_data_is_not_claimed_as_seen():
    for before, seen in (("calm", True), (None, False)):
        report = report_of(stretch(at("2026-06-01 08:00"), (before, 60), (3, 5)), [at("2026-06-01 08:00")])
        assert [(dose["onset_minutes"], dose["onset_seen"]) for dose in summarise(report)["doses"]] == [(60, seen)]


def test_tablets_logged_a_minute_apart_share_what_followed():
    epochs = stretch(at("2026-06-01 08:00"), ("calm", 40), (3, 30), ("calm", 600))
    report = report_of(epochs, [at("2026-06-01 08:00"), at("2026-06-01 08:01")])
    assert [dose["grade_3_or_more_minutes"] for dose in summarise(report)["doses"]] == [30, 30]
    assert dose_pattern(report).doses == 1


@pytest.mark.parametrize(
    ("change", "start", "end"),
    [
        ({}, "Not graded: grade 1, and", "can pass for dyskinesia, grade 2 above all."),
        ({"movement_2_mg": None}, "Not graded: grades 1 and 2", "can pass for dyskinesia."),
        ({"grade_4": None}, "Not graded: grade 1, and", "This model shows grade 4 as 3."),
    ],
)
def test_the_stated_limits_follow_the_models_grades(change, start, end):
    thresholds = {**MODEL.thresholds, "wrist": MODEL.thresholds["wrist"].model_copy(update=change)}
    report = report_of(stretch(at("2026-06-01"), ("calm", 1)), model=replace(MODEL, thresholds=thresholds))
    assert report.cannot_see[1].startswith(start)
    assert report.cannot_see[1].endswith(end)
