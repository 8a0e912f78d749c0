"""Takes commits and the working tree out of this git checkout."""

import shutil
import subprocess
from pathlib import Path

from benchmarks.same_results.errors import CannotCompare

ROOT = Path(__file__).resolve().parents[2]


def resolve(name: str) -> str:
    """The full hash of the commit with this name."""
    command = ["git", "rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}"]
    found = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if found.returncode != 0:
        raise CannotCompare(f"{name!r} is not a commit of this repository; see git log")
    return found.stdout.strip()


def copy_working_tree(folder: Path) -> Path:
    """Copies every file that git does not ignore, whether or not it has been added."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    listing = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    for name in listing.stdout.split("\0"):
        # A deleted file is listed until its deletion is staged.
        if (ROOT / name).is_file():
            copy_file(ROOT / name, folder / name)
    return folder


def copy_file(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
