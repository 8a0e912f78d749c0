from dataclasses import replace
from datetime import date

from inference.observations import Note
from inference.reporting import what_changed
from inference.reporting.comparison import Comparison
from tests.days import at, report_of
from tests.weeks import DOSE_MINUTES, NOON, at_the_peak, days_of, doses_on

BEFORE = range(1, 5)
AFTER = range(5, 9)


def period(numbers, *bouts, doses=DOSE_MINUTES, **options):
    return report_of(days_of(numbers, *bouts), doses_on(numbers, doses), **options)


def compared(before, after):
    return Comparison(before, after, (["wrist"], ["wrist"]))


def said(comparison):
    return " ".join(what_changed.sentences(comparison, what_changed.dose_changes(comparison)))


def test_the_dose_that_changed_is_named():
    comparison = compared(period(BEFORE, *at_the_peak(3, [450, NOON])), period(AFTER, *at_the_peak(3, [450])))
    assert said(comparison).startswith("Less dyskinesia: about 2 h 45 min a day (mostly grade 3) before, and about 1 h")
    assert "There was less after the 12:00 dose." in said(comparison)
    verdicts = [dose.verdict for dose in what_changed.dose_changes(comparison)]
    assert verdicts == ["No clear change", "Less", "None seen in either", "None seen in either"]


def test_dyskinesia_that_became_hidden_is_not_less():
    comparison = compared(period(BEFORE, *at_the_peak(3)), period(AFTER, *at_the_peak("chores")))
    assert said(comparison).startswith("Cannot tell whether dyskinesia changed.")
    assert {dose.verdict for dose in what_changed.dose_changes(comparison)} == {"Cannot tell"}


def test_dyskinesia_that_went_unseen_is_not_less():
    evenings = at_the_peak(3, [450, 1200])
    comparison = compared(period(BEFORE, *evenings), period(AFTER, *evenings, (None, 1140, 270)))
    assert said(comparison).startswith("Less dyskinesia was counted, but less could be judged")


def test_as_long_but_worse_is_a_change():
    comparison = compared(period(BEFORE, *at_the_peak("steady grade 2")), period(AFTER, *at_the_peak(3)))
    assert said(comparison).startswith("More dyskinesia at grade 3 or more")
    assert {dose.verdict for dose in what_changed.dose_changes(comparison)} == {"More"}


def test_more_stillness_is_said_beside_less_dyskinesia():
    comparison = compared(period(BEFORE, *at_the_peak(3)), period(AFTER, *at_the_peak("still")))
    assert "Time hardly moving rose by about" in said(comparison)


def test_a_dose_that_was_moved_is_paired_and_a_new_one_is_not():
    comparison = compared(period(BEFORE, doses=[450, NOON]), period(AFTER, doses=[450, NOON + 30, 1080]))
    assert [dose.time for dose in what_changed.dose_changes(comparison)] == ["07:30", "12:30 (was 12:00)", "18:00"]


def test_levodopa_is_not_the_same_on_every_day_if_some_have_none_logged():
    after = report_of(days_of(range(5, 10)), doses_on([5, 6, 7]))
    levodopa = compared(period(BEFORE), after).differences[-1]
    assert levodopa.means == ["400 mg", "400 mg, on 3 of 5 days"]
    assert levodopa.range == "Some days have no figure"


def test_time_left_out_is_given_for_each_period():
    def hour_of(day):
        return [Note(at(f"{day} 10:00"), at(f"{day} 11:00"), "", True).slots]

    before = period(BEFORE, left_out=hour_of(date(2026, 6, 2)))
    after = period(AFTER, left_out=hour_of(date(2026, 6, 6)))
    assert compared(before, after).warnings == [
        "Before: A clinician left 60 min of worn time out of these figures.",
        "After: A clinician left 60 min of worn time out of these figures.",
    ]


def test_two_days_are_too_few_to_tell():
    before = period(BEFORE, *at_the_peak(3))
    comparison = compared(replace(before, days=before.days[:2]), period(AFTER, *at_the_peak(3, [NOON])))
    assert said(comparison).startswith("Too few days to tell whether dyskinesia changed")
