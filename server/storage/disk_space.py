"""Tells a full disk from other failures, and finds one before it strikes."""

import errno
import shutil
from pathlib import Path
from tempfile import TemporaryFile

from inference.errors import LidwatchError

LEAST_ROOM_BYTES = 2**20  # A disk that cannot take this counts as full.


class DiskFullError(LidwatchError):
    """Work failed for want of space. It is no `InputError`, since a gateway gives up on what is refused as input."""

    def __init__(self, place: object) -> None:
        super().__init__(f"there is too little disk space for {place}; free some, and try again")


def is_lack_of_space(error: BaseException | None) -> bool:
    """Whether this is the system's word for a full disk, or for a quota that is used up."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def is_full(folder: Path) -> bool:
    """Found by writing, since the figure for free space knows nothing of quotas or of the number of files."""
    try:
        with TemporaryFile(dir=folder) as trial:
            trial.write(bytes(LEAST_ROOM_BYTES))
    except OSError as error:
        return is_lack_of_space(error)
    return False


def check_room(folder: Path, coming_bytes: int = 0) -> None:
    """Raises `DiskFullError` if the folder's disk is full, or would be once so many more bytes had come."""
    if is_full(folder) or shutil.disk_usage(folder).free < coming_bytes + LEAST_ROOM_BYTES:
        raise DiskFullError(folder)
