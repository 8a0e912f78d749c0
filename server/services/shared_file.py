"""A temporary file that the server hands to a process of its own."""

import sys
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import IO

from inference.scratch import scratch_folder


class SharedFile:
    """An open file, which a child process can open at `path` if it inherits `descriptors`. Closing deletes it.

    On Linux it has no name, so no crash can leave it behind. Elsewhere it lies in a scratch folder.
    """

    def __init__(self) -> None:
        self.file: IO[bytes]
        self.descriptors: list[int] = []
        with ExitStack() as stack:
            if sys.platform == "linux":
                self.file = stack.enter_context(TemporaryFile())
                self.descriptors.append(self.file.fileno())
                self.path = f"/dev/fd/{self.file.fileno()}"
            else:
                path = stack.enter_context(scratch_folder()) / "file"
                self.file = stack.enter_context(path.open("w+b"))
                self.path = str(path)
            self._to_close = stack.pop_all()

    def close(self) -> None:
        self._to_close.close()
