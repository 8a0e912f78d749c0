from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inference import Classifier, load_classifier
from inference.epoch import Context
from inference.interpreting.track import CONTEXT, Track
from inference.measuring.measure import AT_ONCE, measure, measure_stream
from inference.measuring.resample import resample
from inference.measuring.samples import US, Samples, split_by_epoch
from tests import oracle, signals
from tests.signals import MODEL, NOON_US, timed


def tones(time_us, *hz):
    waves = sum(100 * np.sin(2 * np.pi * f * (time_us - NOON_US) / US + f) for f in hz)
    return signals.GRAVITY + np.outer(waves, [0.2, 0.3, 1])


def sampled_at(rate_hz, jitter=0.0):
    steps = np.arange(int(30 * rate_hz) - 1) + 0.5
    steps += np.random.default_rng(0).uniform(-jitter, jitter, len(steps))
    return NOON_US + np.rint(steps * US / rate_hz).astype(np.int64)


def error_mg(run, *hz):
    return np.abs(run.xyz - tones(run.start_us + 10_000 * np.arange(len(run.xyz)), *hz))


@pytest.mark.parametrize("jitter", [0, 0.2])
@pytest.mark.parametrize("rate_hz", [20, 25, 50, 64, 98, 100, 102, 104, 200, 833])
def test_any_rate_gives_the_same_signal(rate_hz, jitter):
    time_us = sampled_at(rate_hz, jitter)
    (run,), coverage = resample(time_us, tones(time_us, 1.1, 4.3))
    assert coverage > 0.99
    assert error_mg(run, 1.1, 4.3)[80:-80].max() < (5 if jitter else 1)
    assert error_mg(run, 1.1, 4.3).max() < 25


@pytest.mark.parametrize(("rate_hz", "hz"), [(104, 51), (128, 60), (200, 97), (400, 102), (1000, 301)])
def test_what_100_hz_cannot_hold_does_not_alias(rate_hz, hz):
    time_us = sampled_at(rate_hz)
    (run,), _ = resample(time_us, tones(time_us, 2, hz))
    assert error_mg(run, 2)[20:-20].max() < 1


def test_samples_already_on_the_grid_are_untouched():
    acc = np.rint(signals.chorea(30))
    assert measure(timed(acc), "wrist", MODEL.classifiers).scores["eq1_8hz"] == MODEL.detector.score(acc)


def test_a_gap_is_neither_filled_nor_scored_across():
    acc = np.rint(signals.chorea(30))
    acc[1500:] *= 1.5
    epoch = measure(timed(acc)[np.r_[:1400, 1500:3000]], "wrist", MODEL.classifiers)
    outputs = [v for part in (acc[:1400], acc[1500:]) for v in oracle.outputs(part, *oracle.EQUATIONS["eq2"])]
    assert epoch.scores["eq2"] == pytest.approx(np.mean(outputs), rel=1e-9)
    assert epoch.coverage == pytest.approx(29 / 30, abs=1e-4)


@pytest.mark.parametrize(("rate_hz", "missing", "runs"), [(100, 4, 1), (100, 5, 2), (20, 1, 1), (20, 2, 2), (25, 1, 1)])
def test_where_jitter_ends_and_a_gap_begins(rate_hz, missing, runs):
    samples = timed(signals.table(4), rate_hz=rate_hz)[np.r_[:200, 200 + missing : 400]]
    assert len(resample(samples.time_us, samples.acc_mg)[0]) == runs


@pytest.mark.parametrize(
    ("rate_hz", "rows", "measured"),
    [(100, 2700, True), (100, 2699, False), (20, 540, True), (12.5, 375, False), (100, 1, False)],
)
def test_an_epoch_needs_nine_tenths_of_its_samples(rate_hz, rows, measured):
    epoch = measure(timed(signals.chorea(30)[:rows], rate_hz=rate_hz), "wrist", MODEL.classifiers)
    assert (epoch.context is not None) == (epoch.scores["eq1"] is not None) == measured


def test_rows_of_zeros_are_no_samples():
    acc = signals.chorea(30)
    acc[1000:1600] = 0
    assert measure(timed(acc), "wrist", MODEL.classifiers).coverage == 0.8


STREAM = timed(signals.chorea(100), NOON_US + 7_654_321, rate_hz=104)[np.r_[:4000, 4100:10_000]]


@given(st.lists(st.integers(0, len(STREAM)), max_size=30))
def test_how_a_stream_is_cut_changes_nothing(cuts):
    chunks = [STREAM[first:last] for first, last in pairwise([0, *sorted(cuts), len(STREAM)])]
    whole = list(measure_stream([STREAM], "wrist", MODEL.classifiers))
    assert len(whole) == 4
    assert list(measure_stream(chunks, "wrist", MODEL.classifiers)) == whole


def classifier_of(sensor, encoding, expression, **more):
    input = {"sensor": sensor, "encoding": encoding, "unit": "dps" if sensor == "gyroscope" else "g", **more}
    document = {"format": "lidwatch-classifier", "version": 1, "name": f"{sensor}_{encoding}", "provenance": {}}
    return Classifier({**document, "expression": expression, "input": input}, "a test")


EVERY_KIND = [
    *MODEL.classifiers,
    load_classifier("eq3"),
    classifier_of("accelerometer", "samples", "w0 * w3", window=4),
    classifier_of("accelerometer", "long_term_spectrum", "f0 / f2", window=8),
    classifier_of("gyroscope", "short_term_spectrum", "f1", window=8),
    classifier_of("gyroscope", "directional_changes", "da0 * dt1", window=2, threshold=0.05),
]


@pytest.mark.parametrize("faults", [False, True])
@pytest.mark.parametrize("rate_hz", [100, 104])
def test_an_epoch_among_others_is_as_it_is_alone(rate_hz, faults):
    samples = timed(signals.chorea(30 * (AT_ONCE + 9)), NOON_US + 2_000_000, rate_hz)
    samples = replace(samples, gyro_dps=samples.acc_mg[::-1] / 10)
    if faults:
        samples.acc_mg[8000:16_000] = 0  # More than a whole epoch of filler
        samples.gyro_dps[20_000:28_000] = np.nan
        samples = samples[np.r_[:31_000, 31_100:40_000, 50_000:50_001, 60_000 : len(samples)]]
    alone = [measure(piece, "wrist", EVERY_KIND) for piece in split_by_epoch(samples)]
    assert list(measure_stream([samples], "wrist", EVERY_KIND)) == alone
    assert None not in alone[1].scores.values()
    assert {len(epoch.scores) for epoch in alone} == ({7, 9} if faults else {9})
    assert any(epoch.coverage == 0 for epoch in alone) == faults


def test_a_file_without_a_gyroscope_does_not_hide_that_of_the_next():
    samples = timed(signals.chorea(150))
    chunks = [samples[:4500], replace(samples, gyro_dps=samples.acc_mg / 10)[4500:]]
    assert [len(epoch.scores) for epoch in measure_stream(chunks, "wrist", EVERY_KIND)] == [7, 7, 9, 9, 9]


@given(st.lists(st.sampled_from([1, 2, 100, 9000, 10_000, 49_000, 51_000]), min_size=1, max_size=6), st.integers(0, 99))
def test_no_pattern_of_timestamps_breaks_measuring(pattern, seed):
    time_us = np.cumsum(np.resize(pattern, 20_000))
    time_us = NOON_US + time_us[time_us < 30 * US]
    acc = signals.GRAVITY + np.random.default_rng(seed).normal(0, 100, (len(time_us), 3))
    assert 0 <= measure(Samples(time_us, acc.astype(np.float32)), "wrist", MODEL.classifiers).coverage <= 1


@given(st.lists(st.sampled_from([1, 50, 700, 3000, 10_000, 30_000, 49_000]), min_size=1, max_size=9), st.integers(0, 8))
def test_no_pattern_of_timestamps_makes_a_still_band_move(pattern, first):
    time_us = np.cumsum(np.resize([*pattern, 5000], 60_000)[first:])
    time_us = NOON_US + time_us[time_us < 30 * US]
    acc = signals.GRAVITY + np.random.default_rng(0).normal(0, 2, (len(time_us), 3))
    context = measure(Samples(time_us, acc.astype(np.float32)), "wrist", []).context
    assert context.movement_mg < 15


@pytest.mark.parametrize("bunch", [2, 3, 4])
def test_rows_stamped_as_they_arrive_in_bunches_keep_their_movement(bunch):
    even, rows = timed(signals.chorea(30)), np.arange(3000)
    bunched = replace(even, time_us=NOON_US + rows // bunch * bunch * 10_000 + rows % bunch * 50)
    expected, measured = (measure(samples, "wrist", []).context for samples in (even, bunched))
    assert measured.movement_mg == pytest.approx(expected.movement_mg, rel=0.03)


@pytest.mark.parametrize("wild", [1e9, -3e38, np.inf])
@pytest.mark.parametrize("row", [0, 700])
def test_a_wild_rotation_is_no_sample(wild, row):
    samples = timed(signals.chorea(15), rate_hz=50)
    scores = []
    for value in (np.nan, wild):
        gyro = samples.acc_mg / 10
        gyro[row, 1] = value
        scores.append(measure(replace(samples, gyro_dps=gyro), "wrist", EVERY_KIND).scores)
    assert scores[0] == scores[1]


def test_context_has_the_values_of_a_known_signal():
    context = signals.epochs_of(signals.rhythm(30, 2, 400))[0].context
    assert context.mean_mg == pytest.approx(signals.GRAVITY, abs=1)
    assert context.arm_angles_deg == pytest.approx([60] * 6, abs=1)
    assert context.movement_mg == pytest.approx(400 / 2**0.5, rel=0.02)
    assert context.periodicity == pytest.approx(1 - 0.5 / 6, abs=0.02)
    assert context.vertical_share > 0.98
    shaking = signals.epochs_of(signals.rhythm(30, 5, 400))[0].context
    assert shaking.tremor_mg == pytest.approx(400 / 2**0.5, rel=0.02)
    assert min(shaking.tremor_share, shaking.fast_share) > 0.99


def test_a_track_holds_each_measure_under_its_own_name():
    epoch = signals.an_epoch()
    assert CONTEXT.names == tuple(Context.model_fields)
    for name, value in epoch.context:
        assert Track.of([epoch]).context[name][0] == pytest.approx(
            np.nan if value is None else value, rel=1e-6, nan_ok=True
        )
