from datetime import timedelta

import numpy as np

from inference.doses import Dose
from inference.reporting.dose_pattern import dose_pattern
from tests.days import at, report_of, stretch


def days_of(count, parts, drug=None):
    mornings = [at("2026-06-01 07:00") + timedelta(day) for day in range(count)]
    epochs = [epoch for morning in mornings for epoch in stretch(morning, *parts())]
    return report_of(epochs, [Dose(m + timedelta(hours=h), "", drug) for m in mornings for h in (0.5, 5, 9.5)])


def after_each_dose():
    return [("calm", 70), ("mild", 70), ("calm", 130)] * 3


def test_mild_chorea_after_each_dose_stands_out_from_shifted_doses():
    pattern = dose_pattern(days_of(5, after_each_dose))
    assert pattern.doses == 15
    assert pattern.stands_out is True
    assert pattern.level_mg[6] > pattern.chance_level_mg[1, 6] > pattern.level_mg[0]


def test_the_same_movement_before_each_dose_does_not():
    assert dose_pattern(days_of(5, lambda: [("mild", 40), ("calm", 200), ("mild", 30)] * 3)).stands_out is False


def test_nor_does_a_day_that_never_varies():
    assert dose_pattern(days_of(3, lambda: [("mild", 800)])).p == 1


def test_bouts_at_random_seldom_do():
    rng = np.random.default_rng(0)

    def bouts():
        return [(rng.choice(["calm", "mild", "walk"]).item(), 40) for _ in range(20)]

    found = [dose_pattern(days_of(3, bouts)).p for _ in range(12)]
    assert sum(p <= 0.025 for p in found) <= 1
    assert 0.25 < np.median(found) < 0.75


def test_too_few_days_or_no_levodopa_is_cannot_tell():
    for report in (days_of(2, after_each_dose), days_of(3, after_each_dose, "amantadine")):
        assert dose_pattern(report).stands_out is None
