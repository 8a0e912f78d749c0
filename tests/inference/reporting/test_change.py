from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from inference.interpreting.day import DAY_EPOCHS
from inference.reporting.burden import Burden, burden_of
from inference.reporting.change import EARLIER_DAYS, change_of
from tests import signals
from tests.days import at, report_of, stretch

TODAY = date(2026, 6, 20)
DAY = Burden(0, 0, 720, 720, 0, 0, 800, {"left_wrist": 1}, "default", "new")


def change(*minutes, latest=None, earlier=None):
    """The latest first."""
    days = {TODAY - timedelta(n): replace(DAY, dyskinesia=each, **earlier or {}) for n, each in enumerate(minutes)}
    del days[TODAY]
    return change_of(replace(DAY, dyskinesia=minutes[0], **latest or {}), days)


@pytest.mark.parametrize(
    ("minutes", "verdict"),
    [
        ((200, 60, 50, 70, 55, 65), "more"),
        ((0, 60, 50, 70, 55, 65), "less"),
        ((200, 60, 10, 170, 0, 95), "unclear"),
        ((25, 0, 0, 0, 0, 0, 0), "unclear"),
        ((80, *[0] * 13, 60), "unclear"),
        ((80, *[0] * 14), "more"),
        ((200, 60, 60), "few_days"),
    ],
)
def test_a_change_must_stand_out_from_the_patients_own_days(minutes, verdict):
    assert change(*minutes).verdict == verdict


@pytest.mark.parametrize(
    ("earlier", "verdict"),
    [
        ({"worn": {"left_wrist": 1, "trunk": 0.4}}, "other_bands"),
        ({"worn": {"right_wrist": 1}}, "other_bands"),
        ({"worn": {"left_wrist": 1, "trunk": 0.05}}, "more"),
        ({"model": "fitted"}, "other_judge"),
        ({"rules": "old"}, "other_judge"),
        ({"daytime_wear": 300}, "few_days"),
    ],
)
def test_only_like_days_are_compared(earlier, verdict):
    assert change(200, 60, 50, 70, 55, 65, earlier=earlier).verdict == verdict


def test_less_time_assessed_is_not_less_dyskinesia():
    assert change(100, *[200] * 8).verdict == "less"
    assert change(100, *[200] * 8, latest={"assessed": 360}).verdict == "unclear"
    assert change(0, *[200] * 8, latest={"assessed": 200}).verdict == "little_assessed"


def test_a_change_stays_in_view_after_its_first_day():
    found = change(190, 210, 200, 180, 60, 50, 70, 55, 65)
    assert (found.verdict, found.since, found.usual, found.days) == ("more", TODAY - timedelta(3), 60, 5)


@pytest.mark.parametrize("episodes", [0.3, 1, 3, 6])
def test_simulated_days_that_differ_by_chance_seldom_read_as_change(episodes):
    counts = np.random.default_rng(1).poisson(episodes, (400, EARLIER_DAYS + 1))
    patients = np.random.default_rng(2).gamma(2 * counts, 15).tolist()  # Episodes of about half an hour
    assert np.mean([change(*days).is_clear for days in patients]) <= 0.04


def test_24_hours_across_midnight_and_a_change_of_the_clocks():
    epochs = stretch(at("2026-03-28 12:00"), (3, 20), ("calm", 500), (None, 680), ("calm", 200), (4, 40))
    early = stretch(at("2026-03-28 11:00"), (3, 30))
    report, end = report_of(early + epochs, zone="Europe/London"), epochs[-1].slot + 1
    burden = burden_of(report, end - DAY_EPOCHS, end)
    assert (burden.dyskinesia, burden.assessed, burden.unassessed, burden.daytime_wear) == (60, 760, 680, 760)
    assert (burden.enough, burden.worn, burden.rules) == (True, {"wrist": 1}, "new")
    mixed = report_of([*map(signals.as_released, epochs[:40]), *epochs[40:]])
    assert burden_of(mixed, end - DAY_EPOCHS, end).rules == "both"


@pytest.mark.parametrize("days_ago", range(2, 12))
def test_an_older_change_is_dated_from_its_first_day_or_not_shown(days_ago):
    after = [200 + day % 3 for day in range(days_ago)]
    before = [20] * (EARLIER_DAYS + 1 - days_ago)
    found = change(*after, *before)
    if days_ago <= 8:
        assert found.verdict == "more"
    if found.is_clear:
        assert found.since == TODAY - timedelta(days_ago - 1)
        assert found.usual == 20
