"""One process at a time in a folder. The system lets go of the lock however that process ends."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

if sys.platform == "win32":
    import errno
    from contextlib import suppress

    @contextmanager
    def locked(folder: Path) -> Iterator[None]:
        """Hold a folder's lock, or raise `BlockingIOError` if another holds it.

        Windows cannot lock a folder, but nor will it delete an open file. So the lock is a file that is kept open.
        """
        path = folder / "in-use"
        in_use = BlockingIOError(errno.EAGAIN, "the folder is in use", str(folder))
        try:
            path.unlink(missing_ok=True)
        except PermissionError:
            raise in_use from None
        try:
            descriptor = os.open(path, os.O_CREAT | os.O_EXCL)
        except FileExistsError:
            raise in_use from None
        try:
            yield
        finally:
            os.close(descriptor)
            with suppress(OSError):  # Another may have it already.
                path.unlink()

else:
    import fcntl

    @contextmanager
    def locked(folder: Path) -> Iterator[None]:
        """Hold a folder's lock, or raise `BlockingIOError` if another holds it.

        Some network disks have no locks, and raise another `OSError`.
        """
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            yield
        finally:
            os.close(descriptor)


def claim(folder: Path, stack: ExitStack) -> bool:
    """Hold a folder's lock until the stack closes. False if another holds it.

    Some network disks have no locks, and then all get True.
    """
    try:
        stack.enter_context(locked(folder))
    except BlockingIOError:
        return False
    except OSError:
        pass
    return True
