"""The answer about each kind of week, as the summary gives it."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from inference.concluding.digest import digest_of
from inference.concluding.record import check_ratings
from inference.doses import Dose, Entry, Schedule
from inference.observations import Note, Rating
from inference.reporting import answer
from inference.reporting.dose_words import after_dose
from inference.reporting.summary import answer_of, summarise, usual_dose_row
from tests.days import at, old, report_of, stretch
from tests.weeks import NOON, at_start_and_end, at_the_peak, day_of, days_of, doses_on, week_of

FIVE_DAYS = range(1, 6)


def kind(report):
    return answer_of(report)["kind"]


def rows(report):
    return {row["time"]: row for row in map(usual_dose_row, report.conclusion.usual_doses)}


def column(report, key):
    return [row[key] for row in rows(report).values()]


def left_out(start, end):
    return Note(at(start), at(end), "", True).slots


def test_one_dose_of_four_is_named():
    summary = summarise(week_of(*at_the_peak(3, [NOON])))
    assert summary["answer"] == {
        "kind": "dyskinesia",
        "sentence": "About 1 h 20 min of dyskinesia a day, mostly grade 3. It followed the 12:00 dose on 5 of 5 days, "
        "from about 40 min after it (peak-dose). None was seen after the other three.",
    }
    assert [row["days_with_dyskinesia"] for row in summary["usual_doses"]] == [0, 5, 0, 0]
    assert summary["usual_doses"][1] == {
        "time": "12:00",
        "days": 5,
        "days_with_dyskinesia": 5,
        "days_with_grade_4": 0,
        "days_cannot_tell": 0,
        "onset_minutes": pytest.approx(40, abs=2),
        "minutes": pytest.approx(80, abs=3),
        "timing": "peak",
        "worst_grade": 3,
    }


def test_mild_dyskinesia_is_an_answer():
    report = week_of(*at_the_peak(2))
    assert kind(report) == "dyskinesia"
    assert "grade 2" in answer.of_report(report)
    assert "all four doses" in answer.of_report(report)


def test_days_with_grade_4_are_counted():
    epochs = days_of([1, 2], *at_the_peak(4, [NOON])) + days_of([3, 4, 5], *at_the_peak(3, [NOON]))
    report = report_of(epochs, doses_on(FIVE_DAYS))
    assert column(report, "days_with_grade_4") == [0, 2, 0, 0]
    assert "mostly grade 3, up to grade 4" in answer.of_report(report)


def test_the_start_and_end_of_a_dose_are_not_its_peak():
    report = week_of(*at_start_and_end(3))
    assert column(report, "timing") == ["start_and_end"] * 4
    assert "at the start and end of all four doses" in answer.of_report(report)


def test_dyskinesia_at_any_time_follows_no_dose():
    starts = (500, 1100, 640, 1290, 800, 900, 1000)
    epochs = [epoch for number, start in enumerate(starts, 1) for epoch in day_of(number, (3, start, 70))]
    report = report_of(epochs, doses_on(range(1, 8)))
    assert "It followed no dose in particular" in answer.of_report(report)
    assert column(report, "onset_minutes") == [None] * 4


def test_dyskinesia_all_day_is_not_blamed_on_a_dose():
    report = week_of((3, 420, 990))
    assert "no dose stands out" in answer.of_report(report)
    assert column(report, "timing") == ["other"] * 4


def test_with_no_doses_the_answer_is_by_time_of_day():
    report = report_of(days_of(FIVE_DAYS, (3, 13 * 60, 90)))
    assert "It came mostly between 13:00 and 14:30 on 5 of 5 days. No times of doses" in answer.of_report(report)


def test_times_are_local():
    report = week_of(*at_the_peak(3, [NOON]), zone="Europe/London")
    assert "the 13:00 dose" in answer.of_report(report)


def test_stray_minutes_are_no_finding_and_have_no_onset():
    report = week_of(*[(3, dose + 45, 3) for dose in (450, 720, 960)])
    assert report.days[0].findings["dyskinesia"] > 0
    assert kind(report) == "none_seen"
    assert "people without Parkinson's have as many as 20" in answer.of_report(report)
    assert column(report, "onset_minutes") == [None] * 4
    assert after_dose(report.conclusion, report.doses[0]).verdict == "None seen"


def test_far_more_stray_minutes_than_volunteers_have_are_not_none_seen():
    report = week_of(*[(3, minute, 3) for minute in range(440, 1380, 50)])
    assert report.conclusion.spells == []
    assert answer.of_report(report).startswith("Cannot tell: about 55 min a day of scattered movement")


def test_short_mild_spells_could_be_a_meal():
    report = week_of(("steady grade 2", NOON + 30, 25))
    assert kind(report) == "cannot_tell"
    assert "often after the 12:00 dose, may be dyskinesia of up to grade 2, or a meal" in answer.of_report(report)


@pytest.mark.parametrize("doses", [[NOON], [450, NOON, 960, 1200]])
def test_large_movement_that_is_set_aside_is_never_none_seen(doses):
    report = week_of(*at_the_peak("chores", doses))
    assert kind(report) == "cannot_tell"
    assert "large, sustained movement" in answer.of_report(report)
    assert "would settle it" in answer.of_report(report)
    assert rows(report)["12:00"]["days_cannot_tell"] == 5


def test_dyskinesia_beside_large_movement_may_be_more():
    report = week_of(*at_the_peak(3, [NOON]), *at_the_peak("chores", [960]))
    assert kind(report) == "dyskinesia"
    assert "There may be more" in answer.of_report(report)
    assert "None was seen after two others" in answer.of_report(report)


def test_a_dose_with_six_minutes_assessed_is_not_none_seen():
    dose = Dose(at("2026-06-01 12:00"))
    report = report_of(stretch(at("2026-06-01 12:40"), ("calm", 6)), [dose])
    assert after_dose(report.conclusion, dose).verdict == "Cannot tell: too little assessed"
    assert answer.of_report(report).startswith("Cannot tell: only 6 min could be assessed.")


def test_a_dose_after_which_the_band_is_always_off_leaves_a_doubt():
    report = week_of((None, 460, 150))
    assert kind(report) == "cannot_tell"
    assert "too little was assessed after the 07:30 dose" in answer.of_report(report)


def test_much_time_left_out_is_given_as_the_reason():
    afternoons = [left_out(f"2026-06-0{day} 12:00", f"2026-06-0{day} 16:30") for day in FIVE_DAYS]
    report = week_of(*at_the_peak(3, [NOON]), left_out=afternoons)
    assert answer.of_report(report).startswith("Cannot tell: a clinician left out about 4 h 30 min a day.")
    assert len(report.counted_days) == 5


def test_the_old_rules_cannot_give_none_seen():
    report = report_of(old(days_of(FIVE_DAYS)), doses_on(FIVE_DAYS))
    assert kind(report) == "cannot_tell"
    assert "older lidwatch's rules" in answer.of_report(report)


@pytest.mark.parametrize(("grade", "expected"), [(0, "none_seen"), (1, "none_seen"), (3, "cannot_tell")])
def test_ratings_that_we_miss_leave_a_doubt(grade, expected):
    report = week_of()
    rating = Rating(at("2026-06-02 10:00"), at("2026-06-02 10:20"), "body", grade)
    check = check_ratings([rating], [digest_of(report.days[1], report.model)])
    assert kind(replace(report, rating_check=check)) == expected


def test_ratings_that_we_find_leave_none():
    report = week_of(*at_the_peak(3, [NOON]))
    rating = Rating(at("2026-06-02 13:00"), at("2026-06-02 13:20"), "body", 3)
    check = check_ratings([rating], [digest_of(report.days[1], report.model)])
    assert check.found == 20
    assert replace(report, rating_check=check).conclusion.doubts == []


def test_usual_times_are_found_from_doses_that_wander():
    shifts = (-14, 9, 2, 20, -4)
    doses = [dose for day, shift in enumerate(shifts, 1) for dose in doses_on([day], (480 + shift, 840 + shift))]
    extra = doses_on([3], [1100])
    other_drug = [replace(dose, drug="amantadine") for dose in doses_on(FIVE_DAYS, [600])]
    assert list(rows(report_of(days_of(FIVE_DAYS), doses + extra + other_drug))) == ["08:00", "14:00"]


def test_a_schedule_names_the_doses_and_one_that_is_never_logged_is_not_cleared():
    entries = [Entry(time, "levodopa", 100) for time in ("07:00", "11:45", "16:00")]
    report = report_of(days_of(FIVE_DAYS, *at_the_peak(3, [NOON, 960])), doses_on(FIVE_DAYS, (450, NOON)))
    report = replace(report, schedules=[Schedule(date(2026, 5, 1), entries)])
    assert column(report, "days") == [5, 5, 0]
    assert rows(report)["11:45"]["minutes"] == pytest.approx(80, abs=3)
    assert "of it came at other times" in answer.of_report(report)


def test_a_late_dose_is_followed_past_midnight():
    nights = [stretch(at(f"2026-06-0{day} 23:30"), ("calm", 40), (3, 80), ("calm", 60)) for day in FIVE_DAYS]
    epochs = days_of(FIVE_DAYS) + [epoch for night in nights for epoch in night]
    report = report_of(epochs, doses_on(FIVE_DAYS, [1410]))
    assert rows(report)["23:30"]["days_with_dyskinesia"] == 5
    assert rows(report)["23:30"]["onset_minutes"] == pytest.approx(40, abs=2)


def test_a_morning_does_not_thin_the_mean_day():
    now = at("2026-06-06 08:00")
    epochs = [epoch for epoch in days_of(range(1, 7), *at_the_peak(3, [NOON])) if epoch.start < now]
    doses = [dose for dose in doses_on(range(1, 7)) if dose.time < now]
    report = replace(report_of(epochs, doses), as_of=now + timedelta(minutes=1))
    assert answer.of_report(report).startswith("About 1 h 20 min of dyskinesia a day")
    assert column(report, "days_cannot_tell") == [0, 0, 0, 0]


def test_days_that_mix_two_schedules_give_the_answer_since_the_change():
    epochs = days_of([1, 2, 3], *at_the_peak(3)) + days_of([4, 5, 6])
    report = report_of(epochs, doses_on(range(1, 7)))
    first = Schedule(date(2026, 5, 1), [Entry("12:00", "levodopa", 150)])
    second = Schedule(date(2026, 6, 4), [Entry("12:00", "levodopa", 100)])
    assert answer.schedule_change(replace(report, schedules=[first]).since_change) == ""
    warning = answer.schedule_change(replace(report, schedules=[second, first]).since_change)
    assert "Since the change on Thu 4 Jun: No dyskinesia was seen on 3 days" in warning
