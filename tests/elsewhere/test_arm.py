"""The wheel for 64-bit ARM, in an ARM Python under QEMU. `make test-arm` runs this."""

import json
import shlex
import shutil
import subprocess

import pytest

from tests.command import run
from tests.elsewhere.compared import BITS, assert_nearly_the_same, bits_here, built_wheel, write_recordings
from tests.lidwatch.studies.made import DOSES, cwa, write
from wheels.targets import python_for
from wheels.tools import ROOT

pytestmark = pytest.mark.arm
PYTHON = "3.12"  # Later than the one that the wheel is built against, so that the stable ABI is put to the test
C_LIBRARY = "/usr/aarch64-linux-gnu"  # Debian's, as on a Raspberry Pi


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs the ARM Python, in which pip has installed the wheel and has been allowed to compile nothing."""
    qemu = shutil.which("qemu-aarch64")
    assert qemu, "QEMU is missing; on Debian, run: sudo apt install qemu-user"
    folder = tmp_path_factory.mktemp("arm")
    shutil.copytree(python_for("linux-aarch64", PYTHON), folder / "python", symlinks=True)
    # Python takes this script for itself, and so starts its other processes under QEMU too.
    script = folder / "python/bin/emulated"
    emulator = shlex.join([qemu, "-cpu", "cortex-a72", "-L", C_LIBRARY, "-0", str(script)])  # A Raspberry Pi 4's
    script.write_text(f'#!/bin/sh\nexec {emulator} {shlex.quote(str(script.with_name("python3")))} "$@"\n')
    script.chmod(0o755)

    def python(*arguments):
        return subprocess.check_output([script, "-I", *arguments], cwd=folder, text=True)

    python("-m", "ensurepip")
    pinned = ("--constraint", ROOT / "constraints.txt")
    python("-m", "pip", "install", "--no-compile", "--only-binary", ":all:", *pinned, built_wheel("arm", folder))
    assert python("-c", "import platform; print(platform.machine())") == "aarch64\n"
    return python


def test_it_measures_as_x86_64_does(python, tmp_path):
    recordings = write_recordings(tmp_path / "recordings")
    theirs = json.loads(python(BITS, recordings))
    assert_nearly_the_same(theirs["as_installed"], bits_here(recordings)["as_installed"])


def test_a_study_has_the_same_tables(python, tmp_path):
    trial = write(tmp_path / "trial", {"A/a.cwa": cwa(40, moving=True), "A/doses.csv": DOSES, "B/a.cwa": cwa(10)})
    python("-m", "lidwatch", "study", trial, "--out", tmp_path / "theirs")
    run("study", trial, "--out", tmp_path / "ours")
    for name in ("participants.csv", "days.csv", "doses.csv"):
        assert (tmp_path / "theirs" / name).read_text() == (tmp_path / "ours" / name).read_text()


def test_the_demo_sends_a_day_through_the_gateway(python, tmp_path):
    python("-m", "lidwatch", "demo", "--once", "--out", tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["days"][0]["minutes"]["grade_4"] > 0
