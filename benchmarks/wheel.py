"""The x86-64 wheel's kernels against those that were compiled in this checkout. The two take turns.

python -m benchmarks.wheel
"""

import json
import os
import subprocess
import sys
import timeit
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.parts import device_files
from benchmarks.parts.real_day import START_S, real_day
from evolution.engine import Budget, Task, evolve
from evolution.inputs import species_for
from evolution.tapping.metabolism import Metabolism
from evolution.tapping.network import Batch
from inference import load_classifier
from inference.interpreting.model import load_model
from inference.kernels import _scoring
from inference.measuring.measure import measure, measure_stream
from inference.measuring.samples import US, Samples, split_by_epoch
from inference.measuring.windows import windows_of
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions
from wheels.building import build
from wheels.targets import TARGETS
from wheels.tools import ROOT

ROUNDS = 5


def measuring_jobs(day):
    classifiers = load_model().classifiers
    at_100_hz = Samples(START_S * US + np.arange(len(day)) * US // 100, day.astype(np.float32))
    at_104_hz = Samples(START_S * US + np.arange(len(day)) * US // 104, at_100_hz.acc_mg)
    equation_1 = load_classifier("eq1")
    return {
        "Measuring a band-day at 100 Hz": lambda: list(measure_stream([at_100_hz], "wrist", classifiers)),
        "The same from 104 Hz": lambda: list(measure_stream([at_104_hz], "wrist", classifiers)),
        "An epoch at a time": lambda: [measure(epoch, "wrist", classifiers) for epoch in split_by_epoch(at_104_hz)],
        "`score_epochs`": lambda: equation_1.score_epochs(day),
    }


def evolving_jobs(day):
    species = species_for("directional_changes")
    sizes = [[_scoring.magnitude(epoch, 1.0)] for epoch in day[: 600 * 3000].reshape(-1, 3000, 3)]
    labels = np.arange(300) // 3 % 2 == 0
    sets = [(windows_of(species.input, part), labels) for part in (sizes[:300], sizes[300:])]
    task = Task(species, Budget(200, 20, patience=50), *sets)
    rng = np.random.default_rng(1)
    networks = [Metabolism().random(rng) for _ in range(30)]
    batch = Batch.of((np.linalg.norm(day[: 48 * 900].astype(float), axis=1).reshape(48, 900) / 2000).clip(0, 1))
    return {
        "A run of evolution": lambda: evolve(task, 1, 0),
        "Metabolic networks": lambda: [network.run(batch) for network in networks],
    }


def print_own_times(folder):
    """Time whichever lidwatch this process has imported."""
    day = np.load(folder / "day.npy")
    jobs = measuring_jobs(day) | evolving_jobs(day)
    jobs["Reading a day of .cwa"] = lambda: sum(map(len, Recording(folder / "day.cwa", ReadOptions())))
    times = {name: min(timeit.repeat(job, number=1, repeat=3)) for name, job in jobs.items()}
    print(json.dumps({"kernel": _scoring.__file__, "times": times}))


def times_of(packages, folder):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(packages), str(ROOT)])}
    printed = subprocess.check_output([sys.executable, "-P", __file__, folder], env=environment)
    found = json.loads(printed)
    assert Path(found["kernel"]).is_relative_to(packages)
    return found["times"]


def compare(folder):
    day = real_day()
    np.save(folder / "day.npy", day)
    with (folder / "day.cwa").open("wb") as file:
        device_files.write_cwa(file, np.split(day, 24))
    (wheel,) = build([TARGETS["x86-64"]], folder)
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "wheel")
    of_wheel = []
    of_checkout = []
    for _ in range(ROUNDS):
        of_wheel.append(times_of(folder / "wheel", folder))
        of_checkout.append(times_of(ROOT, folder))
    for name in of_wheel[0]:
        ratio = min(times[name] for times in of_checkout) / min(times[name] for times in of_wheel)
        print(f"{name}: the wheel is {ratio:.2f} times as fast")


if __name__ == "__main__":
    if sys.argv[1:]:
        print_own_times(Path(sys.argv[1]))
    else:
        with TemporaryDirectory() as name:
            compare(Path(name))
