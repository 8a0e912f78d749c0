from collections import Counter
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from inference.interpreting.track import Track
from inference.reporting.report import make_report
from inference.reporting.summary import summarise
from tests.signals import GRAVITY, MODEL, awake, chorea, epochs_of, rhythm, table, walk

MINUTE, HOUR = 60, 3600


def summary_of(**bands):
    tracks = {site: Track.of(epochs_of(acc, site)) for site, acc in bands.items()}
    return summarise(make_report(tracks, [], MODEL, ZoneInfo("UTC")))


def seen(summary, site="wrist"):
    return [e["grade"] if e["state"] == "assessed" else e["state"] for e in summary["epochs"] if e["site"] == site]


def minutes(summary):
    return {key: value for key, value in summary["days"][0]["minutes"].items() if value and key != "no_data"}


def sleeper(*still_minutes):
    """Lies quite still, and turns over between the stretches."""
    return np.concatenate([np.roll(table(m * MINUTE, n), n, axis=1) for n, m in enumerate(still_minutes)])


@pytest.mark.parametrize(
    ("acc", "expected"),
    [
        (table(180), 0),
        (chorea(180, 50), 0),
        (chorea(180, 120), 2),
        (chorea(180, 250), 3),
        (chorea(180, 500), 4),
        (walk(180), "walking"),
        (rhythm(180, 5, 420), "tremor"),
        (rhythm(180, 2.5, 180, direction=[0.8, 0.6, 0]), 0),
        (chorea(180) * [1, 0, 1] + [0, -400, 0], "unreliable"),
        (table(180) * 1.5, "unreliable"),
        (table(180) * 0.5, "unreliable"),
        (chorea(180) - GRAVITY, "unreliable"),
        (table(180) * 0 + GRAVITY, "unreliable"),
        (table(180) * 0, "no_data"),
    ],
    ids=lambda value: None if isinstance(value, np.ndarray) else str(value),
)
def test_each_kind_of_movement(acc, expected):
    assert seen(summary_of(wrist=acc)) == [expected] * 6


def test_a_worn_band_with_no_events_is_assessed_with_no_scores():
    epoch = summary_of(wrist=table(30))["epochs"][0]
    assert (epoch["state"], epoch["grade"], epoch["scores"]) == (
        "assessed",
        0,
        dict.fromkeys(["eq1", "eq2", "eq1_8hz", "eq2_8hz"]),
    )


@pytest.mark.parametrize("lead_s", [0, 5, 15, 25])
def test_two_minutes_show_wherever_they_fall(lead_s):
    summary = summary_of(wrist=np.concatenate([awake(300 + lead_s), chorea(120), awake(300 - lead_s)]))
    (episode,) = summary["episodes"]
    assert 1.5 <= episode["minutes"] <= 2.5


def test_a_single_odd_epoch_does_not_show():
    assert set(seen(summary_of(wrist=np.concatenate([awake(120), chorea(30, 500), awake(120)])))) == {0}
    assert set(seen(summary_of(wrist=np.concatenate([chorea(120), chorea(30, 500), chorea(120)])))) == {3}
    assert set(seen(summary_of(wrist=np.concatenate([chorea(120), awake(30), chorea(120)])))) == {3}


def test_brief_bursts_do_not_score_as_ceaseless_movement():
    acc = np.concatenate([part for n in range(6) for part in (chorea(6, 400, n), table(24))])
    summary = summary_of(wrist=acc)
    assert all(epoch["scores"]["eq2"] > 200 for epoch in summary["epochs"])
    assert set(seen(summary)) == {0}


def test_clipping_is_flagged_and_hides_no_grade():
    summary = summary_of(wrist=np.clip(chorea(180, 1200), -2000, 2000))
    assert seen(summary) == [4] * 6
    assert all(epoch["clipped"] for epoch in summary["epochs"])
    assert not any(epoch["clipped"] for epoch in summary_of(wrist=chorea(180, 1200))["epochs"])


def test_a_sleeper_still_for_an_hour_is_not_a_table():
    assert minutes(summary_of(wrist=sleeper(65, 20, 70, 40))) == {"asleep": 195}
    assert minutes(summary_of(wrist=table(3 * HOUR))) == {"not_worn": 180}
    assert minutes(summary_of(wrist=np.concatenate([awake(600), table(20 * MINUTE), awake(600)]))) == {"below_3": 40}


def test_lost_epochs_do_not_turn_a_table_into_a_sleeper():
    acc = table(2 * HOUR)
    acc[300_000:306_000] = acc[501_000:504_000] = 0
    assert Counter(seen(summary_of(wrist=acc))) == {"not_worn": 237, "no_data": 3}


def test_dyskinesia_in_the_night_is_not_slept_through():
    summary = summary_of(wrist=np.concatenate([sleeper(45), chorea(10 * MINUTE), sleeper(45)]))
    assert minutes(summary) == {"asleep": 90, "grade_3": 10}


def test_one_still_limb_is_not_sleep():
    assert minutes(summary_of(wrist=awake(45 * MINUTE), leg=table(45 * MINUTE))) == {"below_3": 45}


@pytest.mark.parametrize("site", ["leg", "trunk"])
def test_walking_below_counts_for_the_wrist(site):
    assert seen(summary_of(wrist=chorea(180), **{site: walk(180)})) == ["walking"] * 6


def test_the_highest_grade_stands_for_the_patient():
    summary = summary_of(
        left_wrist=chorea(180, 500), right_wrist=rhythm(180, 5, 400), trunk=chorea(180), head=awake(180)
    )
    assert minutes(summary) == {"grade_4": 3}
    assert summary["episodes"][0]["sites"] == ["trunk", "left_wrist"]


def test_a_band_that_is_off_silences_nothing():
    summary = summary_of(wrist=table(100 * MINUTE), leg=np.concatenate([awake(90 * MINUTE), chorea(10 * MINUTE)]))
    assert set(seen(summary)) == {"not_worn"}
    assert minutes(summary) == {"below_3": 90, "grade_3": 10}


def test_a_band_left_behind_on_a_walk_is_not_worn():
    summary = summary_of(wrist=table(15 * MINUTE), trunk=np.concatenate([awake(10 * MINUTE), walk(5 * MINUTE)]))
    assert set(seen(summary)) == {"not_worn"}


def test_an_epoch_that_the_model_never_scored_is_not_calm():
    epochs = [epoch.model_copy(update={"scores": {"other": 1.0}}) for epoch in epochs_of(chorea(120))]
    summary = summarise(make_report({"wrist": Track.of(epochs)}, [], MODEL, ZoneInfo("UTC")))
    assert seen(summary) == ["no_data"] * 4


def test_chorea_that_pauses_is_still_found():
    acc = chorea(300)
    for start in (4000, 10_000, 13_000, 22_000):
        acc[start : start + 1200] = table(12)
    summary = summary_of(wrist=acc)
    assert sum(epoch["scores"]["eq1"] < 2.8 for epoch in summary["epochs"]) >= 3
    assert seen(summary) == [3] * 10


@pytest.mark.parametrize(
    "added", [rhythm(180, 5, 280), rhythm(180, 1.5, 600, direction=[0.8, 0.6, 0])], ids=["tremor", "swing"]
)
def test_chorea_under_a_rhythm_is_never_calm(added):
    assert 0 not in seen(summary_of(wrist=chorea(180, 300) + added - GRAVITY))


def test_tremor_on_one_side_does_not_hide_the_other_sides_calm():
    shaking = rhythm(180, 5, 300)
    assert minutes(summary_of(left_wrist=shaking, right_wrist=awake(180))) == {"below_3": 3}
    assert minutes(summary_of(left_wrist=shaking, trunk=awake(180))) == {"tremor": 3}


@pytest.mark.parametrize("every_s", [30, 45, 120])
@pytest.mark.parametrize("shake_s", [3, 5])
def test_shakes_of_a_few_seconds_are_not_tremor(every_s, shake_s):
    acc = table(360)
    for start in range(2700, 35_000, every_s * 100):
        acc[start : start + shake_s * 100] = rhythm(shake_s, 5, 500)
    assert summary_of(wrist=acc)["days"][0]["any_tremor_minutes"] == 0


def test_tremor_that_pauses_and_is_knocked_is_still_tremor():
    acc = np.concatenate([part for _ in range(6) for part in (rhythm(20, 5, 200), table(10))])
    acc[7000:7005] += 1500
    assert seen(summary_of(wrist=acc)) == ["tremor"] * 6
