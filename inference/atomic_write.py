"""Writes a file whole or not at all, so that a stop, a full disk or a power cut leaves the old one or the new."""

import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from inference.errors import InputError
from inference.scratch import PREFIX, scratch_folder

WAIT_FOR_OTHERS_S = 2  # On Windows, a virus scanner or an indexer opens each new file for a moment.


@contextmanager
def drafted(path: Path, *, private: bool = False) -> Iterator[Path]:
    """Where to write a file that takes the place of `path` if the block ends well. It has the same name."""
    if path.exists() and not path.is_file():  # Such as /dev/null, which must not be replaced
        yield path
        return
    target = path.resolve()  # A link stays a link.
    try:
        with scratch_folder(target.parent, for_drafts=not private) as folder:
            draft = folder / path.name
            yield draft
            if target.exists():
                _copy_access(target, draft)
            put_in_place(draft, target)
    except OSError as error:
        if error.filename is None or PREFIX in str(error.filename):
            error.filename = str(path)  # The user knows nothing of the draft.
        raise


@contextmanager
def drafted_private(path: Path) -> Iterator[Path]:
    """As `drafted`, for a file that only this user may read, and that must not replace another."""
    _refuse_existing(path)
    with drafted(path, private=True) as draft:
        draft.touch(mode=0o600)
        yield draft
        _refuse_existing(path)  # The work may have taken minutes.


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file by way of a draft. Text is written as UTF-8."""
    if isinstance(content, str):
        content = content.encode()
    with drafted(path) as draft:
        draft.write_bytes(content)


def _copy_access(old: Path, new: Path) -> None:
    """Give a file the mode of the one that it replaces, and its owner too if we may."""
    if sys.platform != "win32":  # There a file's access comes from its folder.
        status = old.stat()
        with suppress(OSError):
            os.chown(new, status.st_uid, status.st_gid)
        shutil.copymode(old, new)


def _refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(f"{path} exists already; choose a new name")


def put_in_place(draft: Path, path: Path) -> None:
    """Give a finished file its name, once it is on disk."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    _replace(draft, path)
    with suppress(OSError):  # The new name is the folder's to keep. Windows cannot open one.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def check_replaceable(path: Path) -> None:
    """Refuse early a file that could not be replaced now. Only Windows minds that it is open, or read-only."""
    if sys.platform == "win32" and path.exists():
        if not os.access(path, os.W_OK):
            raise InputError(f"{path} is read-only; change that in its properties, or remove it")
        _replace(path, path)


def _replace(draft: Path, path: Path) -> None:
    deadline = time.monotonic() + WAIT_FOR_OTHERS_S
    while True:
        try:
            draft.replace(path)
            return
        except PermissionError:
            if sys.platform != "win32":
                raise
        if time.monotonic() > deadline:
            raise InputError(f"{path} is open in another program, or is read-only; close it, and try again")
        time.sleep(0.1)
