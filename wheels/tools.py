"""Runs the programs that a build needs, and fetches other systems' files from conda-forge."""

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / ".wheel_cache"
SHOWN_LINES = 40  # Of a failed program's output


class BuildError(Exception):
    """Its message names the cause and the remedy."""


def call(*command: object, environment: Mapping[str, str] | None = None) -> str:
    """What a program prints. If it fails, the error holds the end of that."""
    words = [str(word) for word in command]
    result = subprocess.run(words, env={**os.environ, **(environment or {})}, capture_output=True, text=True)
    if result.returncode:
        lines = (result.stdout + result.stderr).splitlines()
        raise BuildError("\n".join([f"this failed: {' '.join(words)}", *lines[-SHOWN_LINES:]]))
    return result.stdout


def from_conda_forge(name: str, platform: str, packages: Sequence[str]) -> Path:
    """A folder in the cache that holds these packages, as built for a platform. It is fetched once."""
    folder = CACHE / name
    receipt = folder / "lidwatch-packages.txt"
    wanted = " ".join([platform, *packages])
    if receipt.is_file() and receipt.read_text() == wanted:
        return folder
    if not shutil.which("micromamba"):
        raise BuildError("micromamba was not found; install it, and put it on the path")
    shutil.rmtree(folder, ignore_errors=True)
    where = ("--prefix", folder, "--platform", platform, "--override-channels", "--channel", "conda-forge")
    call("micromamba", "create", "--yes", "--quiet", *where, *packages)
    receipt.write_text(wanted)  # Last, so that a fetch that was cut short is done again
    return folder
