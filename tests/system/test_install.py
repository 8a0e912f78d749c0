"""The product as it is installed, run outside the checkout."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from benchmarks.same_results.checkout import copy_working_tree

pytestmark = pytest.mark.system
ROOT = Path(__file__).parents[2]
TIED_TO_A_DEPENDENCY = {"dask", "polars-runtime-32", "psycopg-binary", "pydantic-core", "starlette"}


def call(*command, cwd, **options):
    result = subprocess.run(list(map(str, command)), cwd=cwd, **options, capture_output=True, text=True, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture
def source(tmp_path):
    """A repository of the working tree as it stands, without what git ignores."""
    copy_working_tree(tmp_path / "source")
    for step in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m all"):
        call("git", *step.split(), cwd=tmp_path / "source")
    return tmp_path / "source"


def demo_runs_from(requirement, folder):
    call(sys.executable, "-m", "venv", "env", cwd=folder)
    call("env/bin/pip", "install", "--constraint", ROOT / "constraints.txt", requirement, cwd=folder)
    return demo_runs_in(folder)


def demo_runs_in(folder):
    call("env/bin/lidwatch", "demo", "--once", "--out", "out", cwd=folder)
    return json.loads((folder / "out/summary.json").read_text())["days"][0]["minutes"]["grade_4"] > 0


def test_a_git_url(source, tmp_path):
    assert demo_runs_from(f"git+{source.as_uri()}", tmp_path)


def test_every_dependency_at_its_lower_bound(source, tmp_path):
    settings = tomllib.loads((source / "pyproject.toml").read_text())
    extras = [
        each for name, group in settings["project"]["optional-dependencies"].items() if name != "all" for each in group
    ]
    wanted = [*settings["build-system"]["requires"], *settings["project"]["dependencies"], *extras]
    assert all(">=" in each for each in wanted)
    lowest = [each.replace(">=", "==") for each in wanted]
    # What they need in turn stays pinned, so that a new release elsewhere cannot fail this.
    names = {re.match(r"[\w-]+", each)[0].lower() for each in wanted} | TIED_TO_A_DEPENDENCY
    pins = (ROOT / "constraints.txt").read_text().replace("_", "-").splitlines()
    (tmp_path / "pins.txt").write_text("\n".join(pin for pin in pins if pin.partition("==")[0].lower() not in names))
    call(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    call("env/bin/pip", "install", "--constraint", "pins.txt", *lowest, cwd=tmp_path)
    call("env/bin/pip", "install", "--no-deps", "--no-build-isolation", source, cwd=tmp_path)
    assert "--utc-offset" in call("env/bin/lidwatch", "train", "--help", cwd=tmp_path)
    assert demo_runs_in(tmp_path)


def test_the_kernels_are_compiled_once_for_the_demo_and_the_tests(source):
    said = call("make", ".venv/installed", f"PYTHON={sys.executable}", cwd=source)
    assert "Compiling the kernels" in said
    assert "warning" not in said.lower()
    built = {path: path.stat().st_mtime_ns for path in source.glob("*/kernels/*.so")}
    call("make", ".venv/dev-installed", f"PYTHON={sys.executable}", cwd=source, env=os.environ | {"CC": "false"})
    assert built
    assert built == {path: path.stat().st_mtime_ns for path in built}
    call(".venv/bin/pytest", "tests/inference/kernels/test_scoring.py", cwd=source)
