"""Builds the two versions of the product that are compared."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from benchmarks.parts import released
from benchmarks.same_results import cache, checkout, kernels
from benchmarks.same_results.probe import PACKAGES


@dataclass(frozen=True)
class Side:
    """One version of the product. Its folder holds the packages with their compiled kernels, and nothing else."""

    name: str
    folder: Path
    digest: str

    def environment(self) -> dict[str, str]:
        """The environment in which Python imports this side, and prints the same on any terminal."""
        settings = {}
        for name, value in os.environ.items():
            if not name.startswith(("LIDWATCH_", "PYTHON", "FORCE_COLOR", "TTY_")):
                settings[name] = value
        settings["PYTHONPATH"] = str(self.folder)
        settings["PYTHONHASHSEED"] = "0"
        settings["PYTHONUTF8"] = "1"
        settings["OPENBLAS_NUM_THREADS"] = "1"
        settings["COLUMNS"] = "120"
        settings["TZ"] = "UTC"
        return settings


def build_both(commit: str, tree: Path, scratch: Path) -> tuple[Side, Side]:
    """The side of `commit`, and the side of `tree`, which is a copy of the working tree."""
    unpacked = released.unpack(commit, scratch / "commit")
    if kernels.have_same_sources(unpacked, tree) and kernels.checkout_has_all(tree):
        # The same sources cannot give different results, so one build serves both, even if it is an old one.
        earlier_kernels = checkout.ROOT
        working_kernels = checkout.ROOT
    else:
        earlier_kernels = kernels.compiled_from(unpacked)
        working_kernels = kernels.compiled_from(tree)
    earlier = _assemble(commit[:7], unpacked, earlier_kernels, scratch / "earlier")
    working = _assemble("the working tree", tree, working_kernels, scratch / "working")
    return earlier, working


def _assemble(name: str, sources: Path, compiled: Path, folder: Path) -> Side:
    for package in PACKAGES:
        if (sources / package).is_dir():
            shutil.copytree(sources / package, folder / package)
            kernels.copy(compiled / package, folder / package)
    return Side(name, folder, cache.digest_of(folder, "**/*"))
