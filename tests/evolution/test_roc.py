import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score, roc_curve

from evolution import roc

rows = st.lists(st.tuples(st.integers(-3, 3) | st.floats(-1e6, 1e6) | st.just(np.nan), st.booleans()), max_size=60)


@given(rows)
def test_auc_and_curve_equal_scikit_learns_ties_and_missing_scores_included(rows):
    scores, positive = map(np.array, zip((0.0, True), (0.0, False), *rows, strict=True))
    filled = np.nan_to_num(scores, nan=-1e9)
    assert roc.auc(scores, positive) == pytest.approx(roc_auc_score(positive, filled), abs=1e-12)
    np.testing.assert_allclose(
        roc.curve(scores, positive)[:2], roc_curve(positive, filled, drop_intermediate=False)[:2]
    )
    best, sign = roc.best_way_up(scores, positive)
    assert best == pytest.approx(roc.auc(sign * scores, positive))
    assert best >= roc.auc(-sign * scores, positive) - 1e-12
    if cut := roc.best_cut(scores, positive):
        called = scores > cut.threshold
        assert (called[positive].mean(), 1 - called[~positive].mean()) == pytest.approx(
            (cut.sensitivity, cut.specificity)
        )


def test_bands_come_from_people_and_not_from_segments():
    rng = np.random.default_rng(0)
    positive, people = np.arange(12) % 2 == 0, np.arange(12).astype(str)
    scores = rng.normal(size=12) + positive
    once = roc.with_bands(scores, positive, people)
    assert (
        roc.with_bands(*(np.repeat(v, 50) for v in (scores, positive, people)))["auc_interval"] == once["auc_interval"]
    )
    assert once["auc_interval"][0] < once["auc"] < once["auc_interval"][1]
