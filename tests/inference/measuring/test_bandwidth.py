import numpy as np
import pytest
from scipy import signal

from inference import Classifier, InputError, load_classifier
from inference.measuring.windows import limited
from tests import signals

pytestmark = pytest.mark.usefixtures("each_path")
ROUGH = signals.rough(signals.chorea(30), 200).astype(np.float32)


@pytest.mark.parametrize("bandwidth_hz", [1, 8, 45])
def test_the_filter_is_butterworths_and_starts_afresh_with_each_run(bandwidth_hz):
    sections, edges = signal.butter(8, bandwidth_hz, fs=100, output="sos"), np.array([0, 1, 1, 1200, 3000])
    runs = [run.astype(float) for run in np.split(ROUGH, edges[1:-1]) if len(run)]
    expected = np.concatenate([signal.sosfilt(sections, run - run[0], axis=0) + run[0] for run in runs])
    np.testing.assert_allclose(limited(ROUGH, bandwidth_hz, edges), expected, atol=0.02)


@pytest.mark.parametrize("name", ["eq1", "eq2"])
def test_the_limited_classifiers_are_the_published_ones_on_the_filtered_signal(name):
    published, ours = load_classifier(name), load_classifier(f"{name}_8hz")
    assert ours.score(ROUGH) == published.score(limited(ROUGH, 8)) != published.score(ROUGH)


@pytest.mark.parametrize("epochs", [0, 1, 32, 33])
def test_each_epoch_is_filtered_alone(epochs):
    classifier, acc = load_classifier("eq2_8hz"), signals.chorea(30 * epochs + 7).astype(np.int16)
    assert classifier.score_epochs(acc).tolist() == [classifier.score(acc[3000 * n :][:3000]) for n in range(epochs)]


@pytest.mark.parametrize("bandwidth_hz", [0, 50, "8"])
def test_a_bandwidth_that_cannot_be(bandwidth_hz):
    document = load_classifier("eq2")._document
    with pytest.raises(InputError, match="bandwidth_hz"):
        Classifier(document | {"input": document["input"] | {"bandwidth_hz": bandwidth_hz}}, "mine")
