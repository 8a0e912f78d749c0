"""Folders for unfinished work, which may hold patients' data and so must not outlive it.

The process that works in one holds a lock on it, and the system lets go of that however the process ends. So a folder
with no lock was left by a kill or a power cut, and the next work in the same place deletes it.
"""

import atexit
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import gettempdir

from inference.folder_lock import claim, locked

PREFIX = "lidwatch-unfinished-"
_PRIVATE = 0o700
_AS_ITS_PARENT = 0o777


@contextmanager
def scratch_folder(parent: Path | None = None, *, for_drafts: bool = False) -> Iterator[Path]:
    """A new folder that only this user can read, until the block ends. By default it is in the temporary folder.

    On Windows a file keeps the permissions of the folder that it was made in, wherever it is moved. So there a folder
    `for_drafts` takes its parent's, and colleagues can read the finished file.
    """
    parent = (parent or Path(gettempdir())).absolute()
    mode = _PRIVATE
    if for_drafts and sys.platform == "win32":
        mode = _AS_ITS_PARENT
    sweep(parent)
    with ExitStack() as stack:
        while True:
            folder = parent / f"{PREFIX}{secrets.token_hex(6)}"
            folder.mkdir(mode)
            delete = partial(shutil.rmtree, folder, ignore_errors=True)
            atexit.register(delete)  # A generator that is abandoned may never end the block.
            stack.callback(atexit.unregister, delete)
            stack.callback(delete)
            if claim(folder, stack) and folder.exists():  # Another's sweep may have come first.
                break
        yield folder


def sweep(parent: Path) -> None:
    """Delete the scratch folders in `parent` that no process is working in."""
    for folder in parent.glob(f"{PREFIX}*"):
        if folder.is_symlink():
            continue
        with suppress(OSError):
            with locked(folder):
                shutil.rmtree(folder, ignore_errors=True)
            folder.rmdir()  # On Windows, the lock itself was still in it.
