import json
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from inference import InputError, encode, load_classifier
from tests import oracle, signals

names = st.sampled_from(list(oracle.EQUATIONS))
seeds = st.integers(0, 2**32)


def test_the_reference_vectors(data):
    vectors = json.loads((data / "vectors.json").read_text())
    for case in vectors["encode"]:
        assert encode(case["series"], case["threshold"]).tolist() == case["events"]
    for case in vectors["score"]:
        acc = np.loadtxt(data / case["file"], delimiter=",", skiprows=1 + case["first_row"], max_rows=case["rows"])
        for name, expected in case["scores"].items():
            for dtype in (np.int16, np.float64):
                score = load_classifier(name).score(acc[:, 1:4].astype(dtype))
                assert score == pytest.approx(np.nan if expected is None else expected, rel=1e-9, nan_ok=True)


def test_a_downturn_ends_on_a_rise():
    assert encode([100, 120, 110, 90, 80, 83, 84, 100, 94]).tolist() == [[1, 20], [3, -40], [3, 20]]


@given(st.lists(st.integers(0, 60) | st.floats(0, 4000), max_size=200), st.floats(0.001, 0.9))
def test_the_encoder_equals_the_oracle(series, threshold):
    events = encode(series, threshold)
    assert events.shape[1] == 2
    assert events.tolist() == oracle.encode(series, threshold)


@given(names, seeds, st.integers(0, 1500), st.sampled_from([0, 2, 30, 300, 20_000]), st.sampled_from("hfdiH"))
def test_scores_equal_the_oracle(name, seed, rows, size, dtype):
    noise = np.random.default_rng(seed).normal(0, size, (rows, 3))
    acc = np.clip(noise + signals.GRAVITY * (seed % 4 > 0), 0 if dtype == "H" else -32768, 32767).astype(dtype)
    expected = oracle.score(acc, *oracle.EQUATIONS[name])
    assert load_classifier(name).score(acc) == pytest.approx(expected, rel=1e-9, nan_ok=True)


@given(names, seeds)
def test_turning_the_band_changes_no_score(name, seed):
    acc, classifier = signals.chorea(10, seed=seed), load_classifier(name)
    turned = Rotation.random(rng=seed).apply(acc)
    assert classifier.score(turned) == pytest.approx(classifier.score(acc), rel=1e-9)


@pytest.mark.parametrize("name", oracle.EQUATIONS)
def test_each_epoch_is_scored_by_itself(name):
    acc = np.concatenate([signals.chorea(60), signals.table(30), signals.walk(45)]).astype(np.int16)
    expected = [oracle.score(acc[first : first + 3000], *oracle.EQUATIONS[name]) for first in range(0, 12_000, 3000)]
    assert np.isnan(expected[2])
    np.testing.assert_allclose(load_classifier(name).score_epochs(np.asfortranarray(acc)), expected, rtol=1e-9)


def turns_taken_during(work):
    """How often this thread runs while another does `work`. It gets a turn only when that one lets go of the GIL."""
    worker = threading.Thread(target=work)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    turns = 0
    try:
        worker.start()
        while worker.is_alive():
            turns += 1
            time.sleep(0.0001)
    finally:
        sys.setswitchinterval(interval)
    return turns


def test_the_kernel_releases_the_gil():
    acc = np.tile(signals.chorea(300).astype(np.int16), (400, 1))
    work = partial(load_classifier("eq1").score_epochs, acc)
    # NumPy gives a few turns as it makes the arrays. A busy machine may give none, hence the tries.
    assert any(turns_taken_during(work) > 30 for _ in range(50))


@pytest.mark.parametrize("acc", [np.zeros(9), np.zeros((3, 9)), [[1, 2, np.nan]], [["a", "b", "c"]], [[1], [1, 2]]])
def test_unusable_arrays_are_refused(acc):
    with pytest.raises(InputError, match="acc_mg"):
        load_classifier("eq1").score(acc)


def test_a_missing_kernel_is_one_clear_line():
    script = (
        "import sys; sys.modules['inference.kernels._scoring'] = None; sys.argv = ['lidwatch', 'analyse', 'x']\n"
        "from lidwatch.cli import main; main()"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert "compiled kernel is missing" in line
