"""The released commit, built from this repository's history, to run beside today's code."""

import os
import subprocess
import sys
from pathlib import Path

COMMIT = "8f29d5d"
ROOT = Path(__file__).parents[2]


def is_in_history():
    return subprocess.run(["git", "cat-file", "-e", COMMIT], cwd=ROOT, capture_output=True).returncode == 0


def unpack(commit, folder):
    folder.mkdir(parents=True)
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    return folder


def install(folder, *, optimised=True):
    """The environment in which Python, run from outside the checkout, imports the release. It shares our libraries."""
    source = unpack(COMMIT, folder / "source")
    if not optimised:  # It then builds in a third of the time.
        (source / "setup.py").write_text((source / "setup.py").read_text().replace("-O3", "-O1"))
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder / "installed", source]
    subprocess.run([*command, "--build-constraint", ROOT / "constraints.txt"], capture_output=True, check=True)
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder / "installed"), str(source)])}
