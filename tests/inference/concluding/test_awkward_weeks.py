"""Weeks whose doses, wear or dyskinesia are less tidy than the usual four doses a day."""

from dataclasses import replace

import pytest

from inference.reporting import answer
from inference.reporting.dose_words import usual_dose_rows
from tests.days import at, report_of, stretch
from tests.weeks import DOSE_MINUTES, NOON, at_the_peak, days_of, doses_on, week_of

WEEK = range(1, 8)
FORTNIGHT = range(1, 15)
TWO_HOURLY = range(450, 1171, 120)
THREE_HOURLY = range(450, 1171, 180)


def said(epochs, doses):
    return answer.of_report(report_of(epochs, doses))


@pytest.mark.parametrize(
    ("doses", "spells"),
    [
        (DOSE_MINUTES, [(20, 45), (180, 45)]),
        (TWO_HOURLY, [(10, 25), (90, 17)]),
        (THREE_HOURLY, [(10, 25), (125, 30)]),
    ],
)
def test_the_start_and_end_are_not_called_peak_however_far_apart_the_doses(doses, spells):
    bouts = [(3, dose + after, minutes) for dose in doses for after, minutes in spells]
    sentence = said(days_of(WEEK, *bouts), doses_on(WEEK, doses))
    assert "(a diphasic pattern)" in sentence
    assert "peak" not in sentence


def test_a_late_spell_that_runs_past_the_next_dose_is_not_diphasic():
    bouts = [(3, dose + 90, 60) for dose in TWO_HOURLY]
    assert "toward the end of all seven doses" in said(days_of(WEEK, *bouts), doses_on(WEEK, TWO_HOURLY))


def test_doses_that_moved_keep_their_peak():
    later = [minute + 90 for minute in DOSE_MINUTES]
    epochs = days_of(WEEK, *at_the_peak(3, [NOON])) + days_of(range(8, 15), *at_the_peak(3, [NOON + 90]))
    sentence = said(epochs, doses_on(WEEK) + doses_on(range(8, 15), later))
    assert "It followed the 12:00 and 13:30 doses on 7 of 7 days" in sentence
    assert sentence.endswith("(peak-dose). None was seen after the other doses.")


def test_a_few_bad_days_are_not_spread_over_the_rest():
    epochs = days_of(range(1, 12)) + days_of([12, 13, 14], *at_the_peak(3))
    sentence = said(epochs, doses_on(FORTNIGHT))
    assert sentence.startswith("About 5 h 15 min of dyskinesia on 3 of 14 days")
    assert "It followed all four doses on 3 of 14 days" in sentence


def test_one_day_of_hours_at_grade_4_is_no_meal():
    epochs = days_of(range(1, 14)) + days_of([14], (4, 600, 300))
    assert said(epochs, doses_on(FORTNIGHT)).startswith("About 5 h of dyskinesia on 1 of 14 days, mostly grade 4.")


def test_dyskinesia_after_rescue_doses_alone_is_put_down_to_them():
    rescues = {2: 600, 5: 840, 9: 1080, 12: 610}
    epochs = days_of(set(FORTNIGHT) - set(rescues))
    doses = doses_on(FORTNIGHT)
    for day, minute in rescues.items():
        epochs += days_of([day], (3, minute + 35, 70))
        doses += doses_on([day], [minute])
    sentence = said(sorted(epochs, key=lambda epoch: epoch.start), sorted(doses))
    assert "It followed 4 of the 4 doses that were logged at no usual time" in sentence


def test_days_with_no_doses_logged_are_not_other_times():
    report = report_of(days_of(FORTNIGHT, *at_the_peak(3, [NOON])), doses_on([1, 2, 3]))
    assert "other times" not in answer.of_report(report)
    assert answer.caveats_of(report) == ["Doses were logged on only 3 of 14 days."]


def test_a_short_spell_after_the_same_dose_every_day_is_not_stray():
    assert answer.of_report(week_of((3, NOON + 50, 12), days=7)).startswith("Cannot tell")


def test_an_onset_while_the_band_was_off_is_not_given():
    report = week_of((3, 470, 120), (None, 420, 105))
    assert report.conclusion.usual_doses[0].is_followed
    assert report.conclusion.usual_doses[0].onset_minutes is None


def unfinished(until, *bouts):
    now = at(f"2026-06-01 {until}")
    epochs = [epoch for epoch in days_of([1], *bouts) if epoch.start < now]
    return replace(report_of(epochs, doses_on([1], [450, NOON])), as_of=now)


def test_a_peak_that_is_still_to_come_gives_no_timing():
    assert "It came after the 12:00 dose" in answer.of_report(unfinished("12:52", (3, NOON + 20, 90)))


def test_a_dose_just_taken_is_not_called_unlogged():
    assert usual_dose_rows(unfinished("12:40").conclusion)[1].dyskinesia == "Too early to tell"


def test_a_short_recording_with_severe_minutes_is_not_cleared():
    assert "showed no dyskinesia" in said(stretch(at("2026-06-01 10:00"), ("calm", 67)), [])
    assert "showed no dyskinesia" not in said(stretch(at("2026-06-01 10:00"), ("calm", 60), (4, 7)), [])


def test_a_recording_with_no_date_has_no_time_of_day():
    report = report_of(stretch(at("2000-01-01"), ("calm", 30), (3, 60), ("calm", 200)), elapsed=True)
    assert answer.of_report(report).endswith("Times count from the start of the recording, which has no date.")
