"""`benchmarks.same_results` is run in a repository of its own, whose one commit is a copy of the working tree."""

import os
import re
import subprocess
import sys

import pytest

from benchmarks.same_results import checkout, kernels
from benchmarks.same_results.probe import PACKAGES

pytestmark = pytest.mark.system

# This is added at the end of the reader, so that it outlasts rewrites of it.
SAMPLES_MOVED = """
_sound_iter = Recording.__iter__
def _faulty_iter(self):
    import dataclasses
    for block in _sound_iter(self):
        if self.path.name == "ax6.cwa":
            block = dataclasses.replace(block, acc_mg=block.acc_mg + 1)
        yield block
Recording.__iter__ = _faulty_iter
"""


def git(repository, *arguments):
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    subprocess.run(["git", *author, *arguments], cwd=repository, check=True, capture_output=True)


@pytest.fixture(scope="module")
def committed(tmp_path_factory):
    repository = checkout.copy_working_tree(tmp_path_factory.mktemp("same-results") / "repository")
    for package in PACKAGES:
        kernels.copy(checkout.ROOT / package, repository / package)
    git(repository, "init")
    git(repository, "add", "--all")
    git(repository, "commit", "--message", "Copy the working tree")
    return repository


@pytest.fixture
def repository(committed):
    yield committed
    git(committed, "reset", "--hard")


def compare(repository, *arguments):
    environment = os.environ | {
        "PYTHONPATH": str(repository),
        "XDG_CACHE_HOME": str(repository.parent / "cache"),
        "TMPDIR": str(repository.parent),
    }
    environment.pop("LIDWATCH_DATA", None)
    command = [sys.executable, "-m", "benchmarks.same_results", *arguments]
    return subprocess.run(command, cwd=repository, env=environment, capture_output=True, text=True)


def append(path, text):
    path.write_text(path.read_text() + text)


def test_an_unchanged_copy_is_the_same(repository):
    run = compare(repository, "--only", "samples,epochs")
    assert run.returncode == 0, run.stdout + run.stderr
    assert run.stdout.count("results are the same\n") == 2
    assert "LIDWATCH_DATA is not set" in run.stdout


def test_one_mg_in_one_file_is_noticed(repository):
    append(repository / "inference/recordings/reader.py", SAMPLES_MOVED)
    run = compare(repository, "--only", "samples,epochs")
    assert run.returncode == 1, run.stdout + run.stderr
    assert re.search(r"samples: 1 of \d+ results differ\n  made-up/ax6.cwa\n", run.stdout)
    assert re.search(r"epochs: 1 of \d+ results differ\n  made-up/ax6.cwa\n", run.stdout)
    assert "+acc_mg: " in run.stdout


def test_one_page_is_noticed_and_every_other_is_the_same(repository):
    page = repository / "server/pages/templates/account/password.html"
    page.write_text(page.read_text().replace("</form>", "</form>planted"))
    run = compare(repository, "--only", "pages")
    assert run.returncode == 1, run.stdout + run.stderr
    assert re.search(r"pages: 1 of \d+ results differ\n  the clinic: GET /password\n", run.stdout)
    assert "</form>planted" in run.stdout


def test_a_probe_that_crashes_is_a_failure(repository):
    append(repository / "inference/recordings/reader.py", "\nraise RuntimeError('planted')\n")
    run = compare(repository, "--only", "samples")
    assert run.returncode == 2
    assert "the probe of samples failed on the working tree" in run.stderr
    assert "RuntimeError: planted" in run.stderr


def test_code_from_elsewhere_is_a_failure(repository):
    """Without its own copy of the package, the working tree gets the installed one."""
    git(repository, "rm", "-r", "lidwatch")
    run = compare(repository, "--only", "samples")
    assert run.returncode == 2
    assert "which is not this side's code" in run.stderr


def test_a_name_that_is_no_commit_is_refused_in_one_line(repository):
    run = compare(repository, "no-such-commit")
    assert run.returncode == 2
    assert run.stderr == "error: 'no-such-commit' is not a commit of this repository; see git log\n"
