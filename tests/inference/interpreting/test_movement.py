import numpy as np
import pytest

from benchmarks import curve
from benchmarks.parts import cohort
from inference.interpreting.movement import VOLUNTEERS_MG, level_mg
from inference.interpreting.track import Track
from inference.reporting.summary import summarise
from tests import signals
from tests.days import at, old, report_of, stretch


def level_of(acc):
    return float(level_mg(Track.of(signals.epochs_of(acc)).context)[0])


def test_more_movement_is_more_from_stillness_to_severe_chorea():
    levels = [level_of(signals.table(30)), *(level_of(signals.chorea(30, size)) for size in (10, 40, 120, 250, 500))]
    assert (np.diff(np.log(levels)) > 0.5).all()


def test_ceaseless_small_movement_lifts_it_and_a_large_gesture_does_not():
    gesture = signals.table(30)
    gesture[1000:1600] = signals.chorea(6, 400)
    assert level_of(signals.chorea(30, 40)) > 3 * level_of(gesture)


def test_severe_chorea_with_pauses_is_not_drawn_as_rest():
    pausing = signals.chorea(30, 400)
    pausing[:800] = signals.table(8)
    assert level_of(pausing) > VOLUNTEERS_MG["hand work"][1]


def test_every_worn_epoch_has_a_level_and_no_other():
    epochs = stretch(at("2026-06-01 09:00"), ("calm", 5), ("walk", 5), ("tremor", 5), ("table", 120), ("chores", 5))
    rows = summarise(report_of(epochs))["epochs"]
    assert {(row["state"], row["level"] is not None) for row in rows} == {
        ("assessed", True), ("walking", True), ("tremor", True), ("not_worn", False)
    }  # fmt: skip


def test_the_other_side_by_day_by_hour_and_after_a_dose():
    epochs = stretch(at("2026-06-01 09:00"), ("still", 20), ("tremor", 10), ("mild", 30), ("still", 5))
    summary = summarise(report_of(epochs, [at("2026-06-01 09:10")]))
    (day,), (dose,) = summary["days"], summary["doses"]
    assert (day["still_minutes"], day["minutes"]["below_3"], day["any_tremor_minutes"]) == (25, 55, 10)
    assert (day["minutes_by_hour"]["still"][9:11], day["minutes_by_hour"]["any_tremor"][9]) == ([20, 5], 10)
    assert (dose["still_minutes"], dose["any_tremor_minutes"]) == (15, 10)


@pytest.mark.parametrize(
    ("other", "still", "tremor"), [("still", 10, 0), ("mild", 0, 0), ("tremor", 0, 10), (None, 10, 0)]
)
def test_hardly_moving_takes_every_worn_band_and_tremor_any(other, still, tremor):
    start = at("2026-06-01 09:00")
    epochs = stretch(start, ("still", 10), site="left_wrist") + stretch(start, (other, 10), site="right_wrist")
    (day,) = summarise(report_of(epochs))["days"]
    assert (day["still_minutes"], day["any_tremor_minutes"]) == (still, tremor)


def test_an_old_day_has_a_curve_that_is_marked_as_approximate():
    epochs = stretch(at("2026-06-01 09:00"), ("still", 5), ("mild", 5))
    then, now = summarise(report_of(old(epochs))), summarise(report_of(epochs))
    assert [each["days"][0]["level_is_approximate"] for each in (then, now)] == [True, False]
    assert ["approximate" in str(each["notices"]) for each in (then, now)] == [True, False]
    assert 0.5 < then["epochs"][-1]["level"] / now["epochs"][-1]["level"] < 2


def test_small_chorea_stands_out_from_real_seated_hands(data):
    seated = [case for case in cohort.split(cohort.real_cases())[0] if case.source == "ha24"]
    rest = [case for case in seated if case.activity in cohort.REST]
    real, resting, small = (
        np.concatenate([curve.weeks.track_of(case).context for case in cases])
        for cases in (seated, rest, cohort.simulated(rest, [curve.SMALL], ["noise"], every_roughness=True))
    )
    assert curve.separation(small, resting) >= 0.95
    assert curve.separation(small, real) >= 0.8
