"""Puts a finished file in place, so that a power cut leaves the old one or the new."""

import os
from contextlib import suppress
from pathlib import Path


def put_in_place(draft: Path, path: Path) -> None:
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    draft.replace(path)
    with suppress(OSError):  # The new name is the folder's to keep. Windows cannot open one.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
