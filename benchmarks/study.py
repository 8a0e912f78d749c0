"""`lidwatch study` with one worker and with two, and its memory as a study grows. It needs 4 GB of scratch disk.

python -m benchmarks.study
"""

import os
import shutil
import subprocess
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks.parts.peak import LIDWATCH
from benchmarks.parts.real_day import real_day
from benchmarks.reading import write_week

WEEKS = 8
MANY_WEEKS = 64
ROUNDS = 3


def write_weeks(folder, day):
    """Each participant's day begins at another point of the same real recordings."""
    for number in range(WEEKS):
        path = folder / f"P{number}/wrist.cwa"
        path.parent.mkdir(parents=True)
        write_week(path, "cwa", np.roll(day, 100_003 * number, axis=0))


def link_weeks(folder, weeks):
    """A larger study, of the same files over again."""
    for number in range(MANY_WEEKS):
        path = folder / f"P{number}/wrist.cwa"
        path.parent.mkdir(parents=True)
        path.hardlink_to(weeks / f"P{number % WEEKS}/wrist.cwa")


def started(folder, out, *options, cores=None):
    def keep_to_cores():
        if cores:
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    command = [*LIDWATCH, "study", folder, "--out", out, *options]
    return psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, preexec_fn=keep_to_cores)


def seconds(folder, out, *options, cores=None, afresh=True):
    if afresh:
        shutil.rmtree(out, ignore_errors=True)
    began = time.perf_counter()
    assert started(folder, out, *options, cores=cores).wait() == 0
    return time.perf_counter() - began


def peak_megabytes(folder, out, *options):
    """Of all its processes together, looked at 20 times a second."""
    shutil.rmtree(out, ignore_errors=True)
    process = started(folder, out, *options)
    peak = 0
    while process.poll() is None:
        try:
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.05)
    assert process.returncode == 0
    return peak / 1e6


def print_times(weeks, out):
    one_core = []
    one_worker = []
    two_cores = []
    for _ in range(ROUNDS):
        one_core.append(seconds(weeks, out, cores=1))
        one_worker.append(seconds(weeks, out, "--workers", "1", cores=2))
        two_cores.append(seconds(weeks, out, cores=2))
    ours = median(two_cores)
    for peer, times in {"one core": one_core, "one worker on two cores": one_worker}.items():
        theirs = median(times)
        print(f"Two cores against {peer}: {theirs / ours:.2f} times as fast, {ours:.1f} s against {theirs:.1f}")
    print(f"A second run with no change: {seconds(weeks, out, afresh=False) / ours:.2f} of the first one's time")


def print_memory(weeks, many_weeks, out):
    for folder, count, workers in ((weeks, WEEKS, 1), (weeks, WEEKS, 2), (many_weeks, MANY_WEEKS, 2)):
        megabytes = peak_megabytes(folder, out, "--epochs", "--workers", str(workers))
        print(f"{count} weeks with --epochs --workers {workers}: {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        scratch = Path(name)
        write_weeks(scratch / "weeks", real_day())
        link_weeks(scratch / "many", scratch / "weeks")
        os.sync()
        print_times(scratch / "weeks", scratch / "out")
        print_memory(scratch / "weeks", scratch / "many", scratch / "out")
