"""The files that an earlier run left in a folder of results, where they would pass for this run's."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from inference.printable import listed
from lidwatch.console import say, warn

DAY_CHART = r"chart-[12]\d{3}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])\.png"


def remove_earlier_charts(folder: Path, written: Collection[str] = ()) -> None:
    """Remove the charts of days that this run has not written. Call it once all its results are on disk."""
    removed = []
    stuck = []
    for path in _named_like(folder, DAY_CHART, written):
        if _remove(path):
            removed.append(path.name)
        else:
            stuck.append(path.name)
    if removed:
        say(f"Removed from {folder}, as an earlier run's: {listed(removed)}")
    warn_of_unwritten(folder, stuck)


def warn_of_earlier_files(folder: Path, pattern: str, written: Collection[str]) -> None:
    """Name the files whose names fit a pattern, and that this run has not written. They may be worth keeping."""
    warn_of_unwritten(folder, [path.name for path in _named_like(folder, pattern, written)])


def _named_like(folder: Path, pattern: str, written: Collection[str]) -> list[Path]:
    paths = []
    for path in sorted(folder.iterdir()):
        if re.fullmatch(pattern, path.name, re.ASCII) and path.name not in written and path.is_file():
            paths.append(path)
    return paths


def _remove(path: Path) -> bool:
    """Whether it could be removed. We make no links, so one is somebody's own."""
    if path.is_symlink():
        return False
    try:
        path.unlink()
    except OSError:
        return False
    return True


def warn_of_unwritten(folder: Path, names: Sequence[str]) -> None:
    """Name the files in a folder that would pass for this run's, if there are any."""
    if names:
        warn(f"{folder} also holds {listed(names)}, which this run did not write; use a new folder to keep runs apart")
