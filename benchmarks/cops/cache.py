"""Keeps each hour's epochs, so that a run that was stopped carries on. Interpreting is done afresh each time."""

import gzip
import hashlib
import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from zipfile import ZipInfo

from pydantic import TypeAdapter, ValidationError

import inference
from benchmarks.cops import archive
from inference.atomic_write import put_in_place
from inference.epoch import Epoch

VERSION = 1
_EPOCHS = TypeAdapter(list[Epoch])


def usual_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "lidwatch", "cops")


class Cache:
    def __init__(self, folder: Path, classifier_names: list[str]) -> None:
        self._folder = folder / f"v{VERSION}-{_measuring_digest(classifier_names)}"
        self._folder.mkdir(parents=True, exist_ok=True)

    def epochs(self, member: ZipInfo, measure: Callable[[], list[Epoch]]) -> list[Epoch]:
        name = PurePosixPath(member.filename.replace("\\", "/")).stem
        path = self._folder / f"{name}-{member.CRC:08x}-{member.file_size}.json.gz"
        with suppress(OSError, EOFError, zlib.error, ValidationError):  # Missing or damaged
            return _EPOCHS.validate_json(gzip.decompress(path.read_bytes()))
        epochs, draft = measure(), path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(gzip.compress(_EPOCHS.dump_json(epochs), 3))
        put_in_place(draft, path)
        return epochs


def _measuring_digest(classifier_names: list[str]) -> str:
    """Of all the code between an archive and its epochs, so that no change there is answered from an old run."""
    root, digest = Path(inference.__file__).parent, hashlib.sha256(" ".join(classifier_names).encode())
    files = [path for part in ("recordings", "measuring", "kernels") for path in sorted((root / part).rglob("*"))]
    for path in (Path(archive.__file__), root / "epoch.py", *files):
        if path.suffix in (".py", ".pyx", ".pxi", ".h", ".toml"):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
