"""Sets a wheel against the build in this checkout."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks.parts import device_files
from tests import signals
from wheels.building import build
from wheels.targets import TARGETS

BITS = Path(__file__).with_name("bits.py")
QUICK_TRAINING = ("--runs", "1", "--population", "30", "--generations", "5", "--workers", "1")


def built_wheel(system, folder):
    (wheel,) = build([TARGETS[system]], folder)
    return wheel


def write_recordings(folder):
    """Simulated movement of several kinds, in each format that has a kernel of its own."""
    folder.mkdir()
    parts = [signals.chorea(120), signals.walk(60), signals.housework(60), signals.awake(60), signals.table(60)]
    acc_mg = np.concatenate(parts)
    for name in ("cwa", "bin", "gt3x", "edf", "avro"):
        (folder / name).write_bytes(device_files.made(getattr(device_files, f"write_{name}"), acc_mg))
    (folder / "ax6").write_bytes(device_files.made(device_files.write_cwa, acc_mg, layout="gyro"))
    for rate_hz in (32, 104):
        signals.write_csv(folder / f"{rate_hz} Hz", signals.timed(acc_mg, rate_hz=rate_hz))
    return folder


def bits_here(folder):
    return json.loads(subprocess.check_output([sys.executable, BITS, folder]))


def assert_nearly_the_same(theirs, ours):
    """Another system's mathematical library may round a logarithm or an angle the other way."""
    assert theirs.keys() == ours.keys()
    for name in ours:
        assert theirs[name]["samples"] == ours[name]["samples"], name
        numbers = [list(map(float.fromhex, each[name]["measures"])) for each in (theirs, ours)]
        np.testing.assert_allclose(*numbers, rtol=1e-6, atol=1e-9, err_msg=name)
