"""Today's code against the released commit, in one run. Prints the rows of docs/speed.md that have it as their peer.

python -m benchmarks.against_release [demo] [server]
"""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.parts import released

ROUNDS = 2


def demo_s(source):
    """pip's downloads are cached for both, and nothing else is."""
    env = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    began = time.monotonic()
    with subprocess.Popen(
        ["make", "demo"],
        cwd=source,
        env=env,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as make:
        while not (source / "out/chart.png").exists():
            assert make.poll() is None, "make demo failed"
            time.sleep(0.1)
        seconds = time.monotonic() - began
        os.killpg(make.pid, signal.SIGTERM)
    return seconds


def row(work, ours, theirs, unit):
    print(f"| {work} | {ours / theirs:.2f} of the release's: {ours:,.0f} {unit} against {theirs:,.0f} |", flush=True)


def demo(folder):
    """The quicker of each one's rounds, since a shared machine only ever adds time."""
    commits = "HEAD", released.COMMIT
    times = [[demo_s(released.unpack(each, folder / f"{each}-{n}")) for each in commits] for n in range(ROUNDS)]
    ours, theirs = np.min(times, axis=0)
    row("`make demo` from a fresh clone, to its chart", ours, theirs, "s")


def server(folder):
    """Each runs its own `benchmarks.load`, so each is sent what its own gateway would send."""
    sides = {"cwd": released.ROOT}, {"cwd": folder, "env": released.install(folder / "release")}
    said = [
        [
            subprocess.run(
                [sys.executable, "-m", "benchmarks.load"], **side, capture_output=True, text=True, check=True
            ).stdout
            for side in sides
        ]
        for _ in range(ROUNDS)
    ]

    def means(pattern):
        found = [
            [np.mean([float(n.replace(",", "")) for n in re.findall(pattern, text)]) for text in pair] for pair in said
        ]
        return np.mean(found, axis=0)

    ours, theirs = means(r"95th percentile (\d+)")
    row("A day's page with its chart, 95th percentile", ours, theirs, "ms")
    ours, theirs = means(r"live gateways send: ([\d,]+)")
    row("Live uploads on PostgreSQL", ours, theirs, "epochs/s")
    print(f"\nToday's last run:\n{said[-1][0]}")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for part in (demo, server):
            if part.__name__ in sys.argv or not sys.argv[1:]:
                part(Path(scratch))
