"""The wheel for Linux on x86-64, where there is no compiler."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.command import run
from tests.elsewhere.compared import BITS, QUICK_TRAINING, bits_here, built_wheel, write_recordings
from wheels.tools import ROOT

pytestmark = pytest.mark.system


def test_it_installs_runs_the_demo_chooses_avx2_and_gives_the_same_bits(tmp_path):
    def call(program, *arguments):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        environment["PATH"] = str(tmp_path / "env/bin")
        return subprocess.check_output([tmp_path / "env/bin" / program, *arguments], cwd=tmp_path, env=environment)

    wheel = built_wheel("x86-64", tmp_path)
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    call("pip", "install", "--no-compile", "--constraint", ROOT / "constraints.txt", wheel)
    call("lidwatch", "demo", "--once", "--out", "out")
    assert json.loads((tmp_path / "out/summary.json").read_text())["days"][0]["minutes"]["grade_4"] > 0

    recordings = write_recordings(tmp_path / "recordings")
    theirs = json.loads(call("python", BITS, recordings))
    ours = bits_here(recordings)
    assert theirs["kernel"] == "_scoring.abi3.so"
    assert set(theirs["has_avx2"]) == {" avx2 " in Path("/proc/cpuinfo").read_text()}
    assert theirs["as_installed"] == ours["as_installed"]
    assert theirs["without_avx2"] == ours["as_installed"]

    run("simulate", "--cohort", 5, "--out", tmp_path / "cohort")
    run("train", "cohort/labels.csv", *QUICK_TRAINING, "--out", "ours/mine.toml", cwd=tmp_path)
    call("lidwatch", "train", "cohort/labels.csv", *QUICK_TRAINING, "--out", "theirs/mine.toml")
    assert (tmp_path / "theirs/mine.toml").read_text() == (tmp_path / "ours/mine.toml").read_text()
