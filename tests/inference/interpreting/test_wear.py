from dataclasses import replace
from datetime import timedelta
from functools import cache

import numpy as np
import pytest

from inference.measuring.measure import measure_stream
from tests import signals
from tests.days import at, report_of, stretch


@cache
def lying(posture):
    return signals.epochs_of(np.roll(signals.table(30), posture, axis=1))[0]


def day_with(start, minutes, temperatures_c=None, *, then_lies_still=0):
    """Worn and awake for 10.5 daytime hours but for this stillness, which cools evenly between `temperatures_c`."""
    epochs = {epoch.start: epoch for epoch in stretch(at("2026-06-01 01:00"), ("calm", 17.5 * 60))}
    warmth = np.linspace(*temperatures_c, 2 * minutes).tolist() if temperatures_c else [None] * 2 * minutes
    for number, celsius in enumerate(warmth + [None] * 2 * then_lies_still):
        time, epoch = at(f"2026-06-01 {start}") + timedelta(seconds=30 * number), lying(number >= 2 * minutes)
        context = epoch.context.model_copy(update={"temperature_c": celsius})
        epochs[time] = epoch.model_copy(update={"start": time, "context": context})
    return report_of(list(epochs.values())).days[0]


@pytest.mark.parametrize(
    ("start", "minutes", "temperatures_c", "not_worn", "enough"),
    [
        ("12:00", 60, None, 60, False),
        ("12:00", 40, None, 0, True),
        ("03:00", 60, None, 0, True),
        ("03:00", 95, None, 95, True),
        ("12:00", 60, (33, 33.4), 0, True),
        ("12:00", 100, (33, 32), 0, True),
        ("12:00", 100, (28.5, 28.5), 0, False),
        ("03:00", 60, (0, 0), 0, True),
        ("12:00", 200, (33, 33), 200, False),
        ("12:00", 60, (34, 29), 60, False),
        ("12:00", 35, (31, 22), 35, False),
        ("03:00", 20, (31, 23), 20, True),
        ("03:00", 20, (25, 24.5), 0, True),
    ],
)
def test_stillness_by_the_hour_and_the_temperature(start, minutes, temperatures_c, not_worn, enough):
    day = day_with(start, minutes, temperatures_c)
    assert (day.minutes["not_worn"], day.enough_wear) == (not_worn, enough)


def test_what_may_be_a_nap_is_drawn_as_one_but_is_not_counted_as_wear():
    day = day_with("12:00", 60, then_lies_still=20)
    assert (day.minutes["not_worn"], day.enough_wear, day.daytime_wear_minutes) == (0, False, 570)
    assert day.doubtful_minutes == 60


@pytest.mark.parametrize(("readings", "expected"), [([30, 31], 30.5), ([30, np.nan], 30), ([98.6], None)])
def test_an_epochs_temperature(readings, expected):
    samples = replace(signals.timed(signals.table(30)), temperature_c=np.resize(np.float32(readings), 3000))
    (epoch,) = measure_stream([samples[:1000], samples[1000:]], "wrist", [])
    assert epoch.context.temperature_c == expected
