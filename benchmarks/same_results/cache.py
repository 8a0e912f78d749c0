"""Keeps compiled kernels, inputs and earlier results between runs. Deleting any of it only costs time."""

import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

UNUSED_S = 7 * 86_400  # After this long with no use, an entry is deleted.


def root() -> Path:
    caches = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(caches).resolve() / "lidwatch-same-results"


def entry(kind: str, depends_on: Iterable[str], fill: Callable[[Path], None]) -> Path:
    """The folder for these dependencies. `fill` makes it the first time, and it is kept only if `fill` returns."""
    key = hashlib.sha256("\0".join(depends_on).encode()).hexdigest()
    folder = root() / f"{kind}-{key[:20]}"
    if not folder.exists():
        root().mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=root()) as scratch:
            unfinished = Path(scratch) / kind
            unfinished.mkdir()
            fill(unfinished)
            try:
                unfinished.rename(folder)
            except OSError:
                # Another run may have made the same entry meanwhile.
                if not folder.exists():
                    raise
    os.utime(folder)
    return folder


def forget_unused() -> None:
    for folder in root().glob("*-*"):
        if time.time() - folder.stat().st_mtime > UNUSED_S:
            shutil.rmtree(folder, ignore_errors=True)


def digest_of(folder: Path, *patterns: str) -> str:
    """A digest of the names and contents of the files in `folder` that match any of the patterns."""
    digest = hashlib.sha256()
    for pattern in patterns:
        for path in sorted(folder.glob(pattern)):
            if path.is_file():
                digest.update(path.relative_to(folder).as_posix().encode())
                digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
