import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inference import InputError, load_classifier
from tests import oracle, signals

TEMPLATE = """format = "lidwatch-classifier"
version = 1
name = "mine"
expression = '''{expression}'''
[where]
{where}
[input]
sensor = "accelerometer"
encoding = "directional_changes"
unit = "mg"
threshold = 0.1
window = 2
[provenance]
source = "a test"
"""
ACC = signals.chorea(60)


def load(folder, expression="da0", where="", change=("", "")):
    path = folder / "mine.toml"
    path.write_text(TEMPLATE.format(expression=expression, where=where).replace(*change))
    return load_classifier(path)


BINARY = {
    "({} + {})": lambda a, b: a + b, "({} - {})": lambda a, b: a - b, "({} * {})": lambda a, b: a * b,
    "({} / {})": oracle.div, "mean({}, {})": oracle.mean, "min({}, {})": min, "max({}, {})": max,
    "abs({} - {})": lambda a, b: abs(a - b), "(-{} + {})": lambda a, b: b - a,
}  # fmt: skip
leaves = st.integers(0, 3).map(lambda i: (["dt0", "da0", "dt1", "da1"][i], lambda *w: w[i])) | st.sampled_from(
    [0, 1, 0.25, -3.5]
).map(lambda c: (str(c), lambda *w: c))


def joined(form, left, right):
    return form.format(left[0], right[0]), lambda *w: BINARY[form](left[1](*w), right[1](*w))


@given(st.recursive(leaves, lambda part: st.builds(joined, st.sampled_from(list(BINARY)), part, part), max_leaves=12))
def test_any_expression_runs_as_written(tmp_path, expression):
    text, function = expression
    assert load(tmp_path, text).score(ACC) == pytest.approx(oracle.score(ACC, function, 0.1, 2), rel=1e-9, abs=1e-9)


def test_names_may_come_in_any_order_and_be_used_often(tmp_path):
    where = "\n".join(f's{n} = "mean(s{n + 1}, s{n + 1})"' for n in range(60)) + '\ns60 = "abs(da0)"'
    assert load(tmp_path, "s0", where).score(ACC) == load(tmp_path, "abs(da0)").score(ACC)


def test_the_unit_scales_changes_and_not_durations(tmp_path):
    in_g = ('"mg"', '"g"')
    assert load(tmp_path, "abs(da0)", change=in_g).score(ACC) == pytest.approx(
        load(tmp_path, "abs(da0)").score(ACC) / 1000
    )
    assert load(tmp_path, "dt0", change=in_g).score(ACC) == load(tmp_path, "dt0").score(ACC)


def test_too_few_events_give_no_score(tmp_path):
    assert np.isnan(load(tmp_path, "1").score([[0, 0, z] for z in (1000, 1300, 1000, 1300)]))
    assert load(tmp_path, "1").score([[0, 0, z] for z in (1000, 1300, 1000, 1300, 1000)]) == 1


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"expression": "__import__('os').getcwd()"}, "not allowed"),
        ({"expression": "da0 ** 2"}, "not allowed"),
        ({"expression": "da0.real"}, "not allowed"),
        ({"expression": "min(da0)"}, "not allowed"),
        ({"expression": "True"}, "not allowed"),
        ({"expression": "1e999"}, "too large"),
        ({"expression": "da2"}, "unknown name 'da2'"),
        ({"expression": "(da0"}, "cannot parse"),
        ({"expression": "da0 # note\n + 1"}, "cannot parse"),
        ({"expression": ""}, "cannot parse"),
        ({"expression": "-" * 9000 + "1"}, "too deeply"),
        ({"expression": "a", "where": 'a = "b"\nb = "a"'}, "in terms of itself"),
        ({"where": 'da0 = "1"'}, "cannot name"),
        ({"change": ("version = 1", "version = 3")}, "upgrade lidwatch"),
        ({"change": ("version = 1", "")}, "version"),
        ({"change": ("threshold = 0.1", "threshold = 5")}, "input.threshold"),
        ({"change": ("window", "widow")}, "input.window"),
        ({"change": ("lidwatch-classifier", "lidwatch-model")}, "not a classifier"),
        ({"change": ("[input]", "[input")}, "not valid TOML"),
    ],
)
def test_a_bad_file_gets_one_line_that_names_it(tmp_path, fault, words):
    with pytest.raises(InputError, match=rf"^\S+mine.toml: .*{re.escape(words)}.*$"):
        load(tmp_path, **fault)
