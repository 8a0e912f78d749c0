from datetime import date

import numpy as np

from firmware_sim.routine import plan
from firmware_sim.wearer import Wearer
from inference.measuring.samples import join


def minutes(seed, first, last, site="right_wrist"):
    return join(list(Wearer(plan(seed, date(2026, 6, 1)), seed).movement(site, first, last)))


def test_movement_depends_on_the_seed_and_not_on_how_it_is_asked_for():
    whole = minutes(1, 780, 792)
    np.testing.assert_allclose(minutes(1, 783, 785).acc_mg, whole.acc_mg[18_000:30_000], atol=1e-3)
    assert np.abs(minutes(2, 780, 792).acc_mg - whole.acc_mg).mean() > 50


def test_a_day_has_all_that_the_truth_can_name():
    routine = plan(3, date(2026, 6, 1))
    assert set(routine.truth()) == {"asleep", "below_3", "grade_3", "grade_4", "tremor", "walking"}
    assert routine.off["left_wrist"].sum() > 90
    onset = int(np.flatnonzero(routine.grade)[0])
    assert 30 <= onset - (routine.doses[0].time - routine.start).seconds / 60 <= 45


def test_chorea_has_the_size_that_is_assumed_and_turns_the_limb():
    first = int(np.flatnonzero(plan(1, date(2026, 6, 1)).grade == 4)[0]) + 1
    samples = minutes(1, first, first + 1)
    power, hz = 2 * (np.abs(np.fft.rfft(samples.acc_mg, axis=0, norm="forward")) ** 2).sum(axis=1), np.arange(3001) / 60
    assert 450 < np.sqrt(power[(hz >= 0.25) & (hz < 3.5)].sum()) < 600
    assert 0.4 < np.sqrt(power[hz >= 8].sum() / power[(hz >= 0.5) & (hz < 3.5)].sum()) < 0.6  # As real wrists have
    assert samples.gyro_dps.std() > 50
