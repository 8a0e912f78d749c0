"""Folders for unfinished work, which may hold patients' data and so must not outlive it.

The process that works in one holds a lock on it, and the system lets go of that however the process ends. So a folder
with no lock was left by a kill or a power cut, and the next work in the same place deletes it.
"""

import atexit
import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import gettempdir, mkdtemp

PREFIX = "lidwatch-unfinished-"


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """A new folder that only this user can read, until the block ends. By default it is in the temporary folder."""
    parent = parent or Path(gettempdir())
    sweep(parent)
    with ExitStack() as stack:
        while True:
            folder = Path(mkdtemp(prefix=PREFIX, dir=parent))
            delete = partial(shutil.rmtree, folder, ignore_errors=True)
            atexit.register(delete)  # A generator that is abandoned may never end the block.
            stack.callback(atexit.unregister, delete)
            stack.callback(delete)
            with suppress(OSError):  # Some network disks have no locks. Nothing is swept from those either.
                stack.enter_context(_locked(folder, fcntl.LOCK_EX))
            if folder.exists():  # Another's sweep may have come before our lock.
                break
        yield folder


def sweep(parent: Path) -> None:
    """Delete the scratch folders in `parent` that no process is working in."""
    for folder in parent.glob(f"{PREFIX}*"):
        with suppress(OSError), _locked(folder, fcntl.LOCK_EX | fcntl.LOCK_NB):
            shutil.rmtree(folder)


@contextmanager
def _locked(folder: Path, how: int) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(descriptor, how)
        yield
    finally:
        os.close(descriptor)
