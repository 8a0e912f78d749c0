"""The compiled context against its definition in docs/method.md, written out in float64 with NumPy's FFT."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inference.measuring.measure import measure
from inference.measuring.resample import resample
from tests import signals
from tests.signals import NOON_US, timed

pytestmark = pytest.mark.usefixtures("each_path")


def upper_median(values, axis):
    return np.sort(values, axis).take(values.shape[axis] // 2, axis)


def clipped_share(acc):
    at_rail = np.zeros(len(acc), dtype=bool)
    for values in acc.T:
        for extreme in (values.min(), values.max()):
            near = np.abs(values - extreme) < 0.5
            at_rail |= near & (abs(extreme) >= 1900 and near.sum() >= 3)
    return at_rail.mean()


def periodicity(slow):
    peaks = power = 0
    for window in np.split(slow, 5):
        lags = np.array([np.correlate(signal, signal, "full")[119:] for signal in window.T])
        both = lags[:3].sum(axis=0) + lags[3] * lags[:3, 0].sum() / lags[3, 0]
        peaks, power = peaks + both[8:49].max(), power + both[0]
    return np.clip(peaks / power, 0, 1)


def repetition(slow):
    lags = np.array([sum(np.correlate(axis, axis, "full")[119:] for axis in w.T[:3]) for w in np.split(slow, 5)])
    return np.clip(lags[:, 16:56].max(axis=1).sum() / lags[:, 0].sum(), 0, 1)


def turn_deg(runs):
    grid = np.zeros((3000, 3))
    for run in runs:
        grid[(run.start_us - NOON_US) // 10_000 :][: len(run.xyz)] = run.xyz
    seconds = grid.reshape(30, 100, 3).sum(axis=1)
    postures = np.column_stack([np.convolve(axis, np.hanning(7)[1:-1], "valid") for axis in seconds.T])
    postures /= np.linalg.norm(postures, axis=1, keepdims=True)
    return np.sort(np.degrees(np.arccos((postures[3:] * postures[:-3]).sum(axis=1).clip(-1, 1))))[14]


def defined_context(samples):
    acc, (runs, _) = samples.acc_mg.astype(float), resample(samples.time_us, samples.acc_mg)
    levelled = np.zeros((3000, 4))
    for run in runs:
        rows = np.column_stack([run.xyz, np.linalg.norm(run.xyz.astype(float), axis=1)])
        levelled[(run.start_us - NOON_US) // 10_000 :][: len(rows)] = rows - np.linspace(rows[0], rows[-1], len(rows))
    spectrum, hz = np.fft.rfft(levelled, axis=0, norm="forward"), np.arange(1501) / 30
    in_slow, in_fast, power = (hz >= 0.5) & (hz < 3.5), (hz >= 3.5) & (hz < 8), np.abs(spectrum) ** 2
    slow = np.fft.irfft(spectrum * in_slow[:, None], axis=0, norm="forward")[::5]
    total, tremor = power[in_slow | in_fast, :3].sum(), np.convolve(power[in_fast, :3].sum(axis=1), np.ones(31)).max()
    fifths = np.concatenate([run.xyz for run in runs])[::5].astype(float)
    x, y, z = upper_median(fifths[: len(fifths) // 6 * 6].reshape(6, -1, 3), axis=1).T
    windows_mg, covariance = (slow[:, :3] ** 2).sum(axis=1).reshape(15, 40).mean(axis=1) ** 0.5, np.cov(slow[:, :3].T)
    return {
        "arm_angles_deg": np.degrees(np.arctan2(z, np.hypot(x, y))),
        "mean_mg": acc.mean(axis=0),
        "variance_mg2": acc.var(axis=0),
        "min_mg": acc.min(axis=0),
        "max_mg": acc.max(axis=0),
        "clipped_share": clipped_share(acc),
        "movement_mg": np.median(windows_mg),
        "periodicity": periodicity(slow),
        "vertical_share": min(power[in_slow, 3].sum() / power[in_slow, :3].sum(), 1),
        "fast_share": power[in_fast, :3].sum() / total,
        "tremor_share": tremor / total,
        "tremor_mg": (2 * tremor) ** 0.5,
        "size_mg": windows_mg.mean(),
        "floor_mg": np.percentile(windows_mg, 10),
        "turn_deg": turn_deg(runs),
        "repetition": repetition(slow),
        "pace_hz": np.average(hz[in_slow], weights=power[in_slow, :3].sum(axis=1)),
        "line_share": np.linalg.norm(covariance) / covariance.trace(),
    }


def assert_as_defined(samples):
    expected = defined_context(samples)
    context = measure(samples, "wrist", []).context.model_dump()
    assert context.pop("temperature_c") is None
    assert context.pop("rate_hz") == round(1e6 / np.median(np.diff(samples.time_us)))
    for name, value in context.items():
        last_digit = 0.01 if "mg" in name or "turn" in name else 0.001 if "deg" in name or "hz" in name else 0.0001
        np.testing.assert_allclose(value, expected[name], rtol=2e-6, atol=0.6 * last_digit, err_msg=name)


MOVEMENTS = {
    "table": signals.table(30),
    "chorea": signals.chorea(30),
    "walk": signals.walk(30),
    "tremor": signals.rhythm(30, 5.3, 200) + signals.band_noise(3000, 0.1, 40, 60),
    "clipped": signals.chorea(30, 3000).clip(-1995, 2005),
    "ties": np.rint(signals.awake(30) / 64) * 64,
}


@pytest.mark.parametrize("name", MOVEMENTS)
def test_each_measure_is_as_defined(name):
    assert_as_defined(timed(MOVEMENTS[name]))


@pytest.mark.parametrize("name", MOVEMENTS)
@given(first=st.integers(0, 90), gap=st.integers(100, 2800), length=st.integers(0, 100), last=st.integers(2900, 3000))
def test_so_it_is_with_gaps(name, first, gap, length, last):
    assert_as_defined(timed(MOVEMENTS[name])[np.r_[first:gap, gap + length : last]])


@pytest.mark.parametrize("rate_hz", [20, 50, 104, 400])
def test_so_it_is_at_other_rates(rate_hz):
    acc = signals.GRAVITY + signals.band_noise(30 * rate_hz, 0.2, 9, 900, rate_hz=rate_hz)
    assert_as_defined(timed(acc, NOON_US + 1234, rate_hz))


@pytest.mark.parametrize("level", [signals.GRAVITY, [0.1, 2047.9, -33.3]])
@pytest.mark.parametrize("rate_hz", [50, 100, 104])
def test_a_stuck_sensor_has_no_movement_at_all(level, rate_hz):
    context = measure(timed(np.tile(level, (30 * rate_hz, 1)), NOON_US + 77, rate_hz), "wrist", []).context
    assert context.variance_mg2 == (0, 0, 0)
    assert context.movement_mg == context.periodicity == context.tremor_share == context.vertical_share == 0
