"""Runs the working tree's probe against a side, in a process of its own."""

import gzip
import json
import os
import subprocess
import sys
from functools import partial
from importlib.metadata import distributions
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.same_results import cache
from benchmarks.same_results.errors import CannotCompare
from benchmarks.same_results.sides import Side

LONGEST_S = 1800  # A probe that takes longer has hung.
RESULTS = "results.json.gz"


class Prober:
    """Gets the results of a part from a side. A result is a text, and its name says what the input was."""

    def __init__(self, tree: Path, inputs: Path, scratch: Path, *, everything: bool) -> None:
        self._tree = tree
        self._inputs = inputs
        self._scratch = scratch
        self._everything = everything
        libraries = sorted(f"{library.name} {library.version}" for library in distributions())
        self._conditions = [
            cache.digest_of(tree, "benchmarks/same_results/**/*.py"),
            cache.digest_of(inputs, "**/*"),
            str(everything),
            sys.version,
            *libraries,
        ]

    def results(self, side: Side, part: str) -> dict[str, str]:
        """The results of probing the side now."""
        with TemporaryDirectory(dir=self._scratch) as folder:
            self._probe(side, part, Path(folder))
            return _read(Path(folder))

    def cached_results(self, side: Side, part: str) -> dict[str, str]:
        """The results of an earlier run with the same code, probe, inputs and libraries, or else new ones."""
        folder = cache.entry(part, [side.digest, *self._conditions], partial(self._probe, side, part))
        return _read(folder)

    def _probe(self, side: Side, part: str, out: Path) -> None:
        with TemporaryDirectory(dir=self._scratch) as name:
            # The probe names every file from this folder, so that both sides are given the same arguments.
            folder = Path(name)
            for each in self._inputs.iterdir():
                (folder / each.name).symlink_to(each)

            environment = side.environment()
            environment["PYTHONPATH"] += os.pathsep + str(self._tree)
            environment["TMPDIR"] = name
            command = [sys.executable, "-P", "-m", "benchmarks.same_results.probe"]
            command += [part, str(side.folder), str(out / RESULTS)]
            if self._everything:
                command.append("--all")
            try:
                run = subprocess.run(
                    command, cwd=folder, env=environment, input="", capture_output=True, text=True, timeout=LONGEST_S
                )
            except subprocess.TimeoutExpired:
                raise CannotCompare(f"the probe of {part} hung on {side.name}") from None

        if run.returncode != 0 or not (out / RESULTS).exists():
            last_lines = "\n".join(run.stderr.splitlines()[-25:])
            raise CannotCompare(f"the probe of {part} failed on {side.name} (status {run.returncode}):\n{last_lines}")


def _read(folder: Path) -> dict[str, str]:
    results: dict[str, str] = json.loads(gzip.decompress((folder / RESULTS).read_bytes()))
    return results
