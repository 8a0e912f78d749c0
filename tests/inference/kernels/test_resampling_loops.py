"""The compiled loops of resampling, each against NumPy or SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

from inference.kernels import _resample
from inference.measuring.resample import _HALF_KERNEL

pytestmark = pytest.mark.usefixtures("each_path")
seeds = st.integers(0, 99)


def noise(rows, seed):
    return np.random.default_rng(seed).normal(300, 100, (rows, 3)).astype(np.float32)


@given(st.integers(2, 120), st.floats(0, 0.99), st.floats(0.2, 9), st.booleans(), seeds)
def test_the_filter_is_a_windowed_sinc(rows, first, step, half_turn, seed):
    xyz, count, reach = noise(rows, seed), int((rows - 1 - first) / step) + 1, 16 * max(step / 0.88, 1)
    margin = int(reach) + 1
    padded = np.pad(
        xyz.astype(float), ((margin, margin), (0, 0)), "reflect", reflect_type="odd" if half_turn else "even"
    )
    away = np.abs(np.arange(-margin, rows + margin) - (first + step * np.arange(count))[:, None]) / reach
    weights = np.sinc(16 * away) * np.i0(6 * np.sqrt(1 - away.clip(0, 1) ** 2)) * (away < 1)
    filtered = _resample.convolve(xyz, first, step, count, _HALF_KERNEL, reach, half_turn)
    np.testing.assert_allclose(filtered, weights @ padded / weights.sum(axis=1, keepdims=True), atol=0.05)


@given(st.lists(st.floats(0.25, 5), min_size=1, max_size=60), st.integers(2, 100), seeds)
def test_the_spline_is_scipys(steps, count, seed):
    knots, xyz = np.cumsum([0, *steps]) * (count - 1) / sum(steps), noise(len(steps) + 1, seed)
    expected = CubicSpline(knots, xyz, bc_type="natural")(np.arange(count))
    np.testing.assert_allclose(_resample.spline(knots, xyz, count), expected, atol=1e-3)


@given(st.lists(st.sampled_from([1, 9999, 10_000, 10_001]) | st.integers(1, 2**31 - 1), min_size=1, max_size=50))
def test_the_median_and_the_longest_step(steps):
    assert _resample.steps(np.cumsum([5, *steps])) == (sorted(steps)[len(steps) // 2], max(steps))


@given(st.integers(-100, 100), st.lists(st.sampled_from([1, 1, 1, 2, 7, 30, 10**12]), max_size=200), st.integers(1, 60))
def test_edges_fall_where_the_span_changes(first, steps, span):
    times = first + np.cumsum(steps, dtype=np.int64)
    assert _resample.edges_of(times, span) == [*np.unique(times // span, return_index=True)[1], len(times)]


@pytest.mark.parametrize("bad", [(0, 0, 0), (1, np.nan, 1), (1, 1, -np.inf), (-2e6, 0, 0)])
@pytest.mark.parametrize("rows", [1, 2, 8, 21])
def test_a_row_that_is_no_sample_is_seen_wherever_it_is(bad, rows):
    assert _resample.surely_real(noise(rows, 0), 1e6)
    for row in range(rows):
        xyz = noise(rows, 0)
        xyz[row] = bad
        assert not _resample.surely_real(xyz, 1e6)
