import csv
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest
from numpy.typing import NDArray

from firmware_sim import cohort
from firmware_sim.block import MINUTE
from firmware_sim.routine import SIX_SITES, Activity, Routine, plan
from firmware_sim.wearer import Wearer
from inference.epoch import Site
from inference.interpreting.movement import hardly_moving
from inference.interpreting.signs import Contexts
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream
from inference.measuring.samples import RATE_HZ, US, Samples, join
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions
from inference.spans import Mask, spans

DAY = date(2026, 6, 1)
ROUTINE = plan(1, DAY)
ORDINARY = ROUTINE.during(Activity.REST, Activity.BURST) & (ROUTINE.grade == 0)
LARGE_MG = 150


@pytest.fixture(scope="module")
def wearer() -> Wearer:
    return Wearer(ROUTINE, 1)


@pytest.fixture(scope="module")
def wrist(wearer: Wearer) -> Contexts:
    """The day's epochs at the right wrist."""
    return measured(wearer, "right_wrist")


def measured(wearer: Wearer, site: Site) -> Contexts:
    return Track.of(measure_stream(wearer.movement(site), site, [])).context


def within(epochs: Contexts, minutes: Mask) -> Contexts:
    return epochs[np.repeat(minutes, 2)]


def samples_of(wearer: Wearer, first: int, last: int, site: Site = "right_wrist") -> Samples:
    return join(list(wearer.movement(site, first, last)))


def rms_mg(samples: Samples, low_hz: float, high_hz: float) -> float:
    """The three-axis RMS in a band."""
    spectrum = np.fft.rfft(samples.acc_mg, axis=0, norm="forward")
    hz = np.fft.rfftfreq(len(samples), 1 / RATE_HZ)
    in_band = spectrum[(hz >= low_hz) & (hz < high_hz)]
    return float(np.sqrt(2 * (np.abs(in_band) ** 2).sum()))


def steady(grade: int, minutes: int) -> Routine:
    """Chorea of one grade, in someone who hardly moves otherwise."""
    return replace(
        ROUTINE,
        activity=np.full(minutes, Activity.STILL, dtype=np.int8),
        grade=np.full(minutes, grade, dtype=np.int8),
        off={site: np.zeros(minutes, dtype=bool) for site in SIX_SITES},
    )


@pytest.mark.parametrize("site", ["left_wrist", "right_wrist", "left_leg"])
def test_movement_does_not_depend_on_how_it_is_asked_for(site: Site) -> None:
    routine, _ = cohort.session(1)  # It has a change of activity or grade every two minutes.
    whole = samples_of(Wearer(routine, 1), 0, len(routine), site)
    another = Wearer(routine, 1)
    by_minute = join([samples_of(another, minute, minute + 1, site) for minute in range(len(routine))])
    np.testing.assert_array_equal(by_minute.time_us, whole.time_us)
    np.testing.assert_allclose(by_minute.acc_mg, whole.acc_mg, atol=1e-3)
    np.testing.assert_allclose(by_minute.gyro_dps, whole.gyro_dps, atol=1e-2)


def test_movement_depends_on_the_seed(wearer: Wearer) -> None:
    ours = samples_of(wearer, 780, 792)
    theirs = samples_of(Wearer(ROUTINE, 2), 780, 792)
    assert np.abs(theirs.acc_mg - ours.acc_mg).mean() > 50


def test_a_day_has_all_that_the_truth_can_name() -> None:
    routine = plan(3, DAY)
    assert set(routine.truth()) == {"asleep", "below_3", "grade_3", "grade_4", "tremor", "walking"}
    assert routine.off["left_wrist"].sum() > 90
    onset = int(np.flatnonzero(routine.grade >= 2)[0])
    assert 30 <= onset - (routine.doses[0].time - routine.start).seconds / 60 <= 45


def test_ordinary_time_has_short_bursts_and_lulls(wrist: Contexts) -> None:
    epochs = within(wrist, ORDINARY)
    large = epochs["size_mg"] > LARGE_MG
    burst_epochs = [last - first for first, last in spans(large)]
    assert 0.06 < large.mean() < 0.2
    assert np.median(burst_epochs) <= 3
    assert 0.06 < hardly_moving(epochs).mean() < 0.25


def test_ordinary_time_has_busier_and_quieter_spells(wrist: Contexts) -> None:
    log_size = np.log(within(wrist, ORDINARY)["size_mg"])
    two_minutes_apart = np.corrcoef(log_size[:-4], log_size[4:])[0, 1]
    assert 0.1 < two_minutes_apart < 0.5


def test_the_routine_tells_which_ordinary_minutes_are_large(wrist: Contexts) -> None:
    bursts = ROUTINE.during(Activity.BURST)
    assert (within(wrist, bursts)["size_mg"] > LARGE_MG).mean() > 0.9
    assert (within(wrist, ORDINARY & ~bursts)["size_mg"] > LARGE_MG).mean() < 0.07


@pytest.mark.parametrize("site", ["head", "trunk", "right_leg"])
def test_the_rest_of_the_body_moves_less_than_the_wrist(wearer: Wearer, wrist: Contexts, site: Site) -> None:
    size_mg = within(measured(wearer, site), ORDINARY)["size_mg"].mean()
    assert 0.1 < size_mg / within(wrist, ORDINARY)["size_mg"].mean() < 0.5


def test_housework_has_lulls_and_turns_the_limb(wrist: Contexts) -> None:
    epochs = within(wrist, ROUTINE.during(Activity.HOUSEWORK))
    assert np.median(epochs["size_mg"]) > LARGE_MG
    assert np.median(epochs["floor_mg"] / epochs["size_mg"]) < 0.55
    assert np.median(epochs["turn_deg"]) > 18


@pytest.mark.parametrize("activity", [Activity.MEAL, Activity.HOUSEWORK, Activity.WALK])
def test_no_activity_is_a_plateau(wrist: Contexts, activity: Activity) -> None:
    epochs = within(wrist, ROUTINE.during(activity) & (ROUTINE.grade == 0))
    low_mg, high_mg = np.percentile(epochs["size_mg"], [10, 90])
    assert high_mg / low_mg > 1.3


@pytest.fixture(scope="module")
def students(data: Path) -> Contexts:
    """The epochs of real wrists around exams, while they were worn."""
    parts = []
    for row in csv.DictReader((data / "life/exams-worn.csv").read_text().splitlines()):
        samples = join(list(Recording(data / "life" / row["file"], ReadOptions(), "wrist")))
        from_us = datetime.fromisoformat(row["worn_from"]).timestamp() * US
        until_us = datetime.fromisoformat(row["worn_until"]).timestamp() * US
        worn = samples[(samples.time_us >= from_us) & (samples.time_us < until_us)]
        parts.append(Track.of(measure_stream([worn], "wrist", [])).context)
    return np.concatenate(parts)


@pytest.mark.parametrize("measure", ["size_mg", "movement_mg", "floor_mg", "turn_deg"])
def test_ordinary_time_resembles_real_wrists(wrist: Contexts, students: Contexts, measure: str) -> None:
    percentiles = [25, 50, 75, 90]
    simulated = np.percentile(within(wrist, ORDINARY)[measure], percentiles)
    real = np.nanpercentile(students[measure], percentiles)
    np.testing.assert_allclose(simulated, real, rtol=0.4)


@pytest.mark.parametrize("measure", ["fast_share", "pace_hz", "line_share", "vertical_share"])
def test_ordinary_movement_has_the_typical_real_texture(wrist: Contexts, students: Contexts, measure: str) -> None:
    simulated = np.median(within(wrist, ORDINARY)[measure])
    assert simulated == pytest.approx(np.nanmedian(students[measure]), rel=0.2)


def minute_sizes_mg(epochs: Contexts) -> NDArray[np.float32]:
    return epochs["size_mg"].reshape(-1, 2).mean(axis=1)


def test_chorea_builds_and_fades_over_an_episode(wearer: Wearer, wrist: Contexts) -> None:
    peak = int(np.flatnonzero(ROUTINE.grade == 4)[0])
    ((first, last),) = [(first, last) for first, last in spans(ROUTINE.grade >= 2) if first < peak < last]
    sevenths = np.array_split(minute_sizes_mg(wrist)[first:last], 7)
    means_mg = np.array([part.mean() for part in sevenths])
    assert (np.diff(means_mg[:3]) > 0).all()
    assert (np.diff(means_mg[-3:]) < 0).all()
    steps = np.abs(np.diff(np.log(wearer.chorea_mg[first:last])))
    assert steps.max() < np.log(1.4)  # From one grade's typical size to the next's is twice or more.


@pytest.mark.parametrize(("grade", "least_mg", "most_mg"), [(2, 60, 160), (3, 170, 310), (4, 340, 700)])
def test_chorea_keeps_to_the_sizes_of_its_grade(grade: int, least_mg: int, most_mg: int) -> None:
    wearer = Wearer(replace(ROUTINE, activity=np.full_like(ROUTINE.activity, Activity.STILL)), 1)
    minutes = np.flatnonzero(ROUTINE.grade == grade)
    assert wearer.chorea_mg[minutes].min() >= least_mg
    assert wearer.chorea_mg[minutes].max() <= most_mg
    felt_mg = [rms_mg(samples_of(wearer, minute, minute + 1), 0.25, 3.5) for minute in minutes[::4]]
    assert np.median(felt_mg / wearer.chorea_mg[minutes[::4]]) == pytest.approx(1, abs=0.1)


def test_chorea_waxes_and_wanes_within_a_grade() -> None:
    sizes_mg = minute_sizes_mg(measured(Wearer(steady(3, 80), 1), "right_wrist"))
    low_mg, high_mg = np.percentile(sizes_mg[10:-10], [10, 90])
    assert 1.2 < high_mg / low_mg < 1.8


def test_chorea_pauses_briefly_now_and_then() -> None:
    samples = samples_of(Wearer(steady(3, 60), 1), 0, 60)
    by_second_mg = samples.acc_mg.reshape(-1, RATE_HZ, 3).std(axis=1).sum(axis=1)
    pauses = spans(by_second_mg < 0.3 * np.median(by_second_mg))
    assert 20 < len(pauses) < 80
    assert max(last - first for first, last in pauses) <= 5


@pytest.mark.parametrize(("scale", "expected_mg"), [(1, 500), (1 / 3, 167)])
def test_two_minutes_of_chorea_have_the_grades_typical_size(scale: float, expected_mg: int) -> None:
    samples = samples_of(Wearer(steady(4, 2), 1, chorea_scale=scale), 0, 2)
    assert len(samples) == 2 * MINUTE
    assert rms_mg(samples, 0.25, 3.5) == pytest.approx(expected_mg, rel=0.25)


def test_chorea_is_rough_and_turns_the_limb() -> None:
    samples = samples_of(Wearer(steady(4, 2), 1), 0, 2)
    assert 0.4 < rms_mg(samples, 8, 50) / rms_mg(samples, 0.5, 3.5) < 0.6  # As real wrists have
    assert samples.gyro_dps.std() > 50
