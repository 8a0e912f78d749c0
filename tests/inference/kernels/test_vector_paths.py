"""Each path that is chosen at run time gives what the plain one gives. Lanes need eight epochs of int16."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from inference import load_classifier
from inference.kernels import _stillness
from inference.measuring.measure import measure_stream
from tests import oracle, signals


def awkward_epochs(seed):
    rng = np.random.default_rng(seed)
    on_z = np.array([0, 0, 1])
    epochs = [
        signals.chorea(30, seed=seed),
        signals.walk(30),
        signals.table(30),
        np.zeros((3000, 3)),
        np.outer(rng.choice([950, 1000, 1050, 1900, 2000, 2100], 3000), on_z),  # Exactly on the threshold
        np.outer(np.tile([500, 1500], 1500), on_z),  # A turn at every sample
        rng.integers(-3, 4, (3000, 3)),  # Ties, and magnitudes of 0
        rng.integers(-32768, 32768, (3000, 3)),  # Squares that overflow an int32
        rng.choice([-32768, 0, 32767], (3000, 3)),
        *(signals.GRAVITY + rng.normal(0, size, (3000, 3)) for size in rng.uniform(10, 4000, 8)),
    ]
    return [epochs[place].astype(np.int16) for place in rng.permutation(len(epochs))]


@pytest.mark.parametrize(("seed", "name"), list(enumerate(oracle.EQUATIONS)))
def test_lanes_and_the_plain_path_equal_the_oracle(seed, name, without_avx2):
    epochs, classifier = awkward_epochs(seed), load_classifier(name)
    acc, expected = np.concatenate(epochs), [oracle.score(epoch, *oracle.EQUATIONS[name]) for epoch in epochs]
    scores = classifier.score_epochs(acc)
    np.testing.assert_allclose(scores, expected, rtol=1e-9)
    np.testing.assert_array_equal(without_avx2(lambda: classifier.score_epochs(acc)), scores)


@pytest.mark.parametrize(("rate_hz", "jitter_us"), [(100, 0), (100, 900), (50, 0), (104, 300), (400, 0)])
def test_an_epoch_is_the_same_on_any_processor(rate_hz, jitter_us, without_avx2):
    acc = np.concatenate([signals.chorea(30), signals.walk(30), signals.table(30), signals.awake(55)])
    samples = signals.timed(acc, rate_hz=rate_hz)
    samples.time_us[:] += np.random.default_rng(0).integers(0, jitter_us + 1, len(acc))

    def epochs():
        return list(measure_stream([samples], "wrist", signals.MODEL.classifiers))

    assert without_avx2(epochs) == epochs()


@given(st.lists(st.integers(-5, 5) | st.floats(-90, 90, width=32), min_size=9, max_size=60), st.sampled_from([1, 3, 9]))
def test_the_rolling_median_equals_numpys(values, length):
    values = np.array(values, dtype=np.float32)
    expected = np.median(sliding_window_view(values, length), axis=1)
    np.testing.assert_array_equal(_stillness.rolling_median(values, length), expected)
