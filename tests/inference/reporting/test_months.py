"""Months of days: their gaps, changes and averages, and the sentences that lead them."""

from datetime import date
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference.concluding.record import RatingCheck
from inference.doses import Entry, Schedule
from inference.reporting.months import medication_words, ranges
from inference.reporting.months.changes import GivenModel
from tests.months import IN_UTC, KINDS, day, months, schedule

QUARTER = (None, 77)
LEVODOPA = [Entry("08:00", "levodopa", 100), Entry("14:00", "levodopa", 100)]
PATCH = Entry(None, "rotigotine", 4)


def changes_of(view):
    return [(change.date, change.sentence) for change in view.changes]


@pytest.mark.parametrize(
    ("days", "words"), [(7, "7 days"), (13, "13 days"), (77, "11 weeks"), (119, "17 weeks"), (365, "12 months")]
)
def test_a_gap_says_its_length(days, words):
    [gap] = months(("some", 3), (None, days), ("some", 3)).gaps
    assert gap.words == f"No recording for {words}"


def test_under_a_week_without_a_band_is_no_gap():
    [panel] = months(("some", 3), (None, 6), ("some", 3)).parts
    assert panel.footing == "6 of 12 days judged"


def test_a_long_recording_is_divided_by_calendar_month():
    labels = [panel.label for panel in months(("some", 65)).panels]
    assert labels == ["January 2024", "February 2024", "1 to 5 Mar 2024"]


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.sampled_from([None, None, *KINDS]), st.integers(1, 40)), min_size=1, max_size=6),
    st.sets(st.integers(-5, 200), max_size=4),
)
def test_every_date_is_shown_once_and_no_average_hides_a_gap_or_a_change(runs, change_days):
    view = months(*runs, schedules=[schedule(number, 300 + number) for number in change_days])
    assert [each for part in view.parts for each in part.dates] == view.dates.dates
    for panel in view.panels:
        averaged = [each.facts for each in panel.recorded if each.is_judged]
        assert len(panel) <= 31
        assert len({(facts.sites, facts.by_old_rules) for facts in averaged}) <= 1
        assert not any(panel.first < change.date <= panel.last for change in view.changes)
    for gap in view.gaps:
        assert not view.days.facts.keys() & gap.dates


@pytest.mark.parametrize(
    ("kind", "why"),
    [
        ("short", "Too little wear"),
        ("walking", "Too little assessed"),
        ("hidden", "Large movement could hide dyskinesia"),
        ("on a leg", "Not the usual bands"),
    ],
)
def test_a_day_that_could_not_be_judged_does_not_lower_the_average(kind, why):
    [panel] = months(("much", 3), (kind, 1), ("much", 3)).panels
    assert panel.recorded[3].why_not_judged == why
    assert panel.average == panel.recorded[0].facts.glance.dyskinesia


def test_today_is_not_averaged():
    [panel] = months(("much", 3), ("calm", 1), today=day(3)).panels
    assert panel.recorded[-1].words == "Not over, so not in the averages."
    assert panel.average == pytest.approx(320, abs=10)


@pytest.mark.parametrize(
    ("runs", "record", "figure"),
    [
        ([("calm", 5)], {}, "None seen"),
        ([("some", 5)], {}, "1 h 20 min a day"),
        ([("calm", 2)], {}, "Too few days"),
        ([("calm", 3), ("hidden", 4)], {}, "Cannot tell"),
        ([("old", 5)], {}, "Cannot tell"),
        ([("calm", 5)], {"rating_check": RatingCheck(rated=30, found=0)}, "Cannot tell"),
    ],
)
def test_a_panel_says_none_only_if_it_could_have_seen_some(runs, record, figure):
    [panel] = months(*runs, **record).panels
    assert panel.figure == figure


def test_changes_in_a_gap_are_kept_and_shown_with_the_next_recording():
    schedules = [schedule(-30, 100), schedule(20, 75), schedule(40, 75), schedule(500, 50)]
    view = months(("some", 7), QUARTER, ("short, on a leg", 1), ("on a leg", 6), schedules=schedules)
    assert changes_of(view) == [
        (day(20), "Medication: levodopa from 400 to 300 mg a day."),
        (day(84), "Bands: leg (was wrist)."),
    ]
    assert [opening.change_dates for opening in view.openings()] == [[], [day(20), day(84)]]


def test_a_change_of_rules_is_marked():
    view = months(("old", 4), ("some", 4))
    assert changes_of(view) == [(day(4), "Model: default (was default with the old rules).")]


def test_a_model_that_judges_every_day_is_marked_but_divides_nothing():
    view = months(("some", 8), models_given=[GivenModel(day(4), "default")])
    assert changes_of(view) == [(day(4), "Model: default was given, and judges earlier days too.")]
    assert len(view.panels) == 1


def test_a_move_is_marked():
    view = months(("some", 8), zones=IN_UTC.changed(ZoneInfo("Europe/London"), day(4)))
    assert changes_of(view) == [(day(4), "Time zone: Europe/London (was UTC).")]


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (LEVODOPA, LEVODOPA, ""),
        (LEVODOPA, [*LEVODOPA, PATCH], "started rotigotine 4 mg (all day)"),
        ([*LEVODOPA, PATCH], LEVODOPA, "stopped rotigotine"),
        ([PATCH], [PATCH._replace(amount_mg=6)], "rotigotine from 4 to 6 mg a day"),
        (
            LEVODOPA,
            [*LEVODOPA, Entry("20:00", "levodopa", 50)],
            "levodopa from 200 to 250 mg a day, in 3 doses (was 2)",
        ),
        (LEVODOPA, [LEVODOPA[0], Entry("13:00", "levodopa", 100)], "levodopa at 13:00 (was 14:00)"),
        (
            LEVODOPA[:1],
            [Entry("08:00", "Stalevo", 100)],
            "now Stalevo 100 mg (08:00), in place of levodopa 100 mg (08:00)",
        ),
        (
            LEVODOPA[:1],
            [Entry("08:00", "Stalevo", 75)],
            "levodopa from 100 to 75 mg a day, now Stalevo 75 mg (08:00)",
        ),
    ],
)
def test_a_change_of_schedule_says_what_changed(before, after, words):
    assert medication_words.what_changed(Schedule(day(0), before), Schedule(day(1), after)) == words


@pytest.mark.parametrize(
    ("earlier", "latest", "words"),
    [
        ("much", "some", "That is less than on 1 to 7 Jan 2024 (about 5 h 15 min a day)."),
        ("calm", "some", "That is more than on 1 to 7 Jan 2024 (no spells)."),
        ("some", "some", "That is no clear change from 1 to 7 Jan 2024"),
        ("much", "hidden", "It cannot be told whether that is a change"),
        ("much", "some, and some hidden", "but less could be judged."),
        ("much", "on a leg", "The bands have changed since 1 to 7 Jan 2024"),
    ],
)
def test_the_lead_claims_a_change_only_where_it_can(earlier, latest, words):
    first, second, *_ = months((earlier, 7), QUARTER, (latest, 7)).lead.sentences
    assert first.startswith("25 to 31 Mar 2024: ")
    assert words in second


def test_the_lead_of_an_unbroken_recording_looks_back_to_the_last_change():
    lead = months(("much", 60), ("some", 60), schedules=[schedule(0, 150), schedule(60, 100)]).lead
    assert lead.earlier.label == "16 to 29 Feb 2024"
    assert lead.latest.label == "16 to 29 Apr 2024"


def test_the_lead_warns_when_its_days_mix_two_schedules():
    lead = months(("much", 20), schedules=[schedule(0, 150), schedule(19, 100)]).lead
    assert lead.caveats == ["7 to 20 Jan 2024 mixes the days before and after what changed on 20 Jan 2024."]


@pytest.mark.parametrize(
    ("last", "count", "first"),
    [
        (date(2026, 6, 30), 3, date(2026, 4, 1)),
        (date(2026, 3, 30), 1, date(2026, 2, 28)),
        (date(2026, 1, 14), 24, date(2024, 1, 15)),
    ],
)
def test_a_length_counts_calendar_months(last, count, first):
    assert ranges.months_up_to(last, count).first == first
