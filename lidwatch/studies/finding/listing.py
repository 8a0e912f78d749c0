"""The files in a study's folder, without those that are hidden."""

import os
import stat
from dataclasses import dataclass, field
from pathlib import Path

from inference.errors import InputError
from inference.scratch import PREFIX
from lidwatch.studies.labels import natural_order
from lidwatch.studies.out_folder import holds_results

UNOPENED = "/*"  # Stands for the files of a folder that cannot be opened
_HIDDEN_BEGINNINGS = (".", "~$", PREFIX)  # Office marks an open document with ~$.
_SYSTEMS_OWN = {
    *("thumbs.db", "desktop.ini", "$recycle.bin", "system volume information"),
    *("__macosx", "icon\r", "lost+found", "@eadir", "__pycache__"),
}


@dataclass(frozen=True)
class Listing:
    """The paths from a study's folder, with forward slashes."""

    files: list[str] = field(default_factory=list)
    folders: list[str] = field(default_factory=list)


def list_folder(folder: Path) -> Listing:
    """All that lies in a folder. Links are followed, and any results of a study are passed over."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; give the one that holds the participants")
    listing = Listing()
    _add_entries(listing, folder, prefix="", above={folder.resolve()})
    return listing


def _add_entries(listing: Listing, folder: Path, prefix: str, above: set[Path]) -> None:
    with os.scandir(folder) as scan:
        entries = sorted(scan, key=lambda entry: (natural_order(entry.name), entry.name))
    for entry in entries:
        if _is_hidden(entry):
            continue
        path = Path(entry.path)
        if os.path.isdir(path):  # noqa: PTH112  Path's own raises where there is no permission.
            _add_folder(listing, path, prefix + entry.name, above)
        elif not _is_pipe_or_device(path):
            listing.files.append(prefix + entry.name)


def _add_folder(listing: Listing, path: Path, name: str, above: set[Path]) -> None:
    real = path.resolve()
    leads_back = any(folder.is_relative_to(real) for folder in above)
    if leads_back or holds_results(path):
        return
    listing.folders.append(name)
    try:
        _add_entries(listing, path, f"{name}/", above | {real})
    except OSError:
        listing.files.append(name + UNOPENED)  # Reading it will meet the same fault, and name it.


def _is_hidden(entry: os.DirEntry[str]) -> bool:
    if entry.name.startswith(_HIDDEN_BEGINNINGS) or entry.name.lower() in _SYSTEMS_OWN:
        return True
    try:
        windows_attributes = getattr(entry.stat(), "st_file_attributes", 0)
    except OSError:
        return False
    return bool(windows_attributes & stat.FILE_ATTRIBUTE_HIDDEN)


def _is_pipe_or_device(path: Path) -> bool:
    """Whether it is something that could be read for ever. A broken link is not, and is named as a problem later."""
    try:
        return not stat.S_ISREG(path.stat().st_mode)
    except OSError:
        return False
