"""How `benchmarks.same_results` judges two sets of results. tests/system/test_same_results.py runs the command."""

import json
import tempfile

import pytest

from benchmarks.same_results import report
from benchmarks.same_results.errors import CannotCompare


def test_comparing_nothing_is_a_failure():
    with pytest.raises(CannotCompare, match="gave no results"):
        report.compare_part("pages", {}, {})


def test_a_result_that_only_one_side_gives_is_a_difference(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert not report.compare_part("pages", {"kept": "a", "lost": ""}, {"kept": "a"})
    assert "  lost\n      only the earlier commit gives this result\n" in capsys.readouterr().out


def test_the_diff_of_one_long_line_shows_only_what_changed():
    before = {f"day {number}": number for number in range(5000)}
    after = before | {"day 4000": -1}
    diff = report.short_diff(json.dumps(before), json.dumps(after))
    assert diff[2:4] == ['- "day 4000": 4000,', '+ "day 4000": -1,']
    assert len(diff) == 6
