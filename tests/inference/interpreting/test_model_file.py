import shutil

import pytest

from inference import InputError, toml_file
from inference.interpreting.model import load_model, model_from
from tests.days import at, report_of, stretch

DEFAULT = toml_file.locate("default", kind="model").read_text()


def load(folder, old, new):
    assert old in DEFAULT
    (folder / "model.toml").write_text(DEFAULT.replace(old, new))
    return load_model(folder / "model.toml")


def test_thresholds_go_by_site(tmp_path):
    model = load(tmp_path, "[thresholds.leg]\n", "[thresholds.leg]\ndetect = 99\n")
    epochs = [e for site in ("left_leg", "wrist") for e in stretch(at("2026-06-01 12:00"), (3, 5), site=site)]
    assert report_of(epochs, model=model).episodes[0].sites == ("wrist",)


def test_a_classifier_is_found_beside_the_model(tmp_path):
    shutil.copy(toml_file.locate("eq4", kind="classifier"), tmp_path / "mine.toml")
    assert load(tmp_path, '"eq2_8hz"', '"mine.toml"').grader.name == "eq4"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("grade_3 = ", "grade_3 = 9", "above the one before"),
        ("[thresholds.leg]", "[thresholds.foot]", "thresholds.leg"),
        ("calibrated = false", 'calibrated = "no"', "calibrated: it must be true or false"),
        ('name = "', 'name = "Our ', "name: a name has up to 64 .* no spaces"),
        ("movement_mg = ", "movement_mg = -", "movement_mg: it must be at least 0;"),
        ("calibrated = false", "calibrated = false\ncolour = 1", "colour: there is no such key"),
        ('"eq1_8hz"', '"absent.toml"', "no such classifier"),
        ("version = 3", "version = 7", "upgrade"),
    ],
)
def test_a_bad_model_is_refused(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, old, new)


def test_a_model_carries_its_decision_through_a_file(tmp_path):
    toml_file.write(tmp_path / "copy.toml", load_model().document())
    assert load_model(tmp_path / "copy.toml").own_decision.table == load_model().decision.table


@pytest.mark.parametrize(
    ("decision", "words"),
    [
        ({"expression": "flor", "threshold": 0}, "decision: unknown name 'flor'; the inputs are eq1, eq2"),
        ({"expression": "floor ** 2", "threshold": 0}, "decision: .* is not allowed"),
        ({"expression": "floor"}, "decision.threshold: it is missing"),
    ],
)
def test_a_bad_decision_is_refused(decision, words):
    with pytest.raises(InputError, match=words):
        model_from(load_model().document() | {"decision": decision}, "model.toml")


def test_an_earlier_version_cannot_hold_a_decision():
    with pytest.raises(InputError, match="write version = 3"):
        model_from(load_model().document() | {"version": 2}, "model.toml")


def test_an_earlier_version_needs_its_detectors_threshold():
    document = load_model("default-v1").document()
    del document["thresholds"]["leg"]["detect"]
    with pytest.raises(InputError, match=r"thresholds\.leg\.detect: it is missing"):
        model_from(document, "model.toml")
