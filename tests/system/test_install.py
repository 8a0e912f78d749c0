"""The product as it is installed, run outside the checkout."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.system
ROOT = Path(__file__).parents[2]


def call(*command, cwd):
    result = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def source(tmp_path):
    """A repository of the working tree as it stands, without what git ignores."""
    for name in call("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "source" / name)
    for step in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m all"):
        call("git", *step.split(), cwd=tmp_path / "source")
    return tmp_path / "source"


def demo_runs_from(requirement, folder):
    call(sys.executable, "-m", "venv", "env", cwd=folder)
    call("env/bin/pip", "install", "--constraint", ROOT / "constraints.txt", requirement, cwd=folder)
    call("env/bin/lidwatch", "demo", "--once", "--out", "out", cwd=folder)
    return json.loads((folder / "out/summary.json").read_text())["days"][0]["minutes"]["grade_4"] > 0


def test_a_wheel_built_from_the_sdist(source, tmp_path):
    call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", cwd=source)  # The sdist, then a wheel from it
    assert demo_runs_from(next((tmp_path / "dist").glob("*.whl")), tmp_path)


def test_a_git_url(source, tmp_path):
    assert demo_runs_from(f"git+{source.as_uri()}", tmp_path)
