"""A day's cached minutes of spells, and its strip."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference.concluding.digest import digest_of
from inference.concluding.glance import CELL_MINUTES, Tone, glance_of
from tests.days import at, report_of, stretch

LONDON = "Europe/London"


def glances(report):
    return [glance_of(day, digest_of(day, report.model)) for day in report.days]


def tone_at(glance, hour):
    return Tone(glance.strip[round(60 * hour) // CELL_MINUTES])


@settings(max_examples=25)
@given(st.lists(st.tuples(st.sampled_from([2, 3, 4, "chores", "calm", "walk", None]), st.integers(2, 25)), max_size=6))
def test_a_days_minutes_are_the_answers_even_where_a_spell_crosses_midnight(parts):
    report = report_of(stretch(at("2026-06-01 22:40"), ("calm", 60), *parts, ("calm", 60)))
    for glance, day in zip(glances(report), report.conclusion.days, strict=True):
        assert glance.dyskinesia == day.amounts.dyskinesia
        assert glance.severe == day.amounts.severe
        assert glance.large_movement == day.amounts.large_movement
        assert glance.assessed == day.amounts.assessed


def test_the_last_few_minutes_of_a_spell_count_on_the_next_day():
    _, next_day = glances(report_of(stretch(at("2026-06-01 23:00"), (3, 64), ("calm", 60))))
    assert next_day.dyskinesia == pytest.approx(4, abs=1)


@pytest.mark.parametrize(
    ("kind", "tone"),
    [
        (4, Tone.GRADE_4),
        (3, Tone.GRADE_3),
        ("steady grade 2", Tone.MILDER),
        ("chores", Tone.LARGE_MOVEMENT),
        ("walk", Tone.NOT_JUDGED),
        ("tremor", Tone.NOT_JUDGED),
        ("calm", Tone.NO_SPELL),
        (None, Tone.UNMEASURED),
    ],
)
def test_each_kind_of_time_has_its_tone(kind, tone):
    [glance] = glances(report_of(stretch(at("2026-06-01 09:00"), ("calm", 60), (kind, 60), ("calm", 60))))
    assert tone_at(glance, 10.5) == tone


def test_time_that_was_left_out_is_not_calm():
    first = int(at("2026-06-01 10:00").timestamp()) // 30
    report = report_of(stretch(at("2026-06-01 09:00"), ("calm", 180)), left_out=[(first, first + 120)])
    assert tone_at(glances(report)[0], 10.5) == Tone.NOT_JUDGED


def test_a_cell_that_is_mostly_missing_is_not_calm():
    [glance] = glances(report_of(stretch(at("2026-06-01 09:00"), ("calm", 62), (None, 3), ("calm", 60))))
    assert tone_at(glance, 10) == Tone.UNMEASURED


@pytest.mark.parametrize("day", [date(2026, 3, 29), date(2026, 10, 25)])
def test_a_strip_keeps_to_the_local_clock_when_the_clocks_change(day):
    epochs = stretch(at(f"{day} 11:00", LONDON), ("calm", 60), (3, 30), ("calm", 60))
    [glance] = glances(report_of(epochs, zone=LONDON))
    assert [tone_at(glance, hour) for hour in (11.5, 12.25, 13)] == [Tone.NO_SPELL, Tone.GRADE_3, Tone.NO_SPELL]


def test_the_hour_that_the_clocks_skip_is_unmeasured():
    [glance] = glances(report_of(stretch(at("2026-03-29 00:00"), ("calm", 180)), zone=LONDON))
    assert [tone_at(glance, hour) for hour in (0.5, 1.5, 2.5)] == [Tone.NO_SPELL, Tone.UNMEASURED, Tone.NO_SPELL]
