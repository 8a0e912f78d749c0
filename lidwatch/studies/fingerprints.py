"""Tells whether anything that decides a visit's result has changed: its files, its options, the model or lidwatch."""

import hashlib
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from inference.drugs.table import DrugTable, drug_table
from inference.recordings.wearing.site_choice import choose_site
from lidwatch.studies.findings import Job

SETTLED_S = 3  # A FAT disk keeps times to 2 s, so a file that is newer than this could change again unseen.
ALWAYS_READ_BYTES = 1 << 18  # Windows shows no edit that keeps a file's size and date, and people edit small files.
_PACKAGES = ("inference", "lidwatch", "server")


class Stamp(NamedTuple):
    """What the file system says of a file."""

    size: int
    writing: str  # All that changes when it is written. Empty where that cannot be relied on.

    def shows_no_change_since(self, before: "Stamp") -> bool:
        return self == before and bool(self.writing)


def job_key(job: Job) -> str:
    """The same for two jobs that would make the same of the same content."""
    visit = job.visit
    parts: list[object] = [code_digest(), _kernels_digest(), job.model.key, visit, visit.options.between]
    for file in visit.files:
        parts.append(file.options.between)  # The options' own repr leaves it out.
        parts.append(choose_site(None, job.folder / file.name).site)  # The study's own folder may be named for one.
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def code_digest() -> str:
    """The same wherever this very lidwatch is installed, with the same table of drugs."""
    return source_digest() + _drugs_digest(drug_table())


@cache
def _drugs_digest(table: DrugTable) -> str:
    """Of the table that this process has loaded, whatever its file has become since."""
    return hashlib.sha256(repr(table).encode()).hexdigest()


@cache
def source_digest() -> str:
    """Of lidwatch's version and source, since two commits may have one version."""
    digest = hashlib.sha256(version("lidwatch").encode())
    for path in _installed_files(".py", ".toml"):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@cache
def _kernels_digest() -> str:
    digest = hashlib.sha256()
    for path in _installed_files(".so", ".pyd"):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _installed_files(*suffixes: str) -> list[Path]:
    paths = []
    for package in _PACKAGES:
        spec = find_spec(package)
        assert spec is not None
        assert spec.origin is not None
        folder = Path(spec.origin).parent
        paths += [path for path in folder.rglob("*") if path.suffix in suffixes and not path.name.startswith(".")]
    return sorted(paths, key=lambda path: path.parts)


def digests_of(folder: Path, names: Iterable[str]) -> dict[str, str]:
    """The SHA-256 of each file that can be read."""
    digests = {}
    for name in names:
        with suppress(OSError), (folder / name).open("rb") as file:
            digests[name] = hashlib.file_digest(file, "sha256").hexdigest()
    return digests


def stamps_of(folder: Path, names: Iterable[str]) -> dict[str, Stamp]:
    """A stamp for each file that is there."""
    stamps = {}
    for name in names:
        with suppress(OSError):
            stamps[name] = _stamp((folder / name).stat())
    return stamps


def _stamp(status: os.stat_result) -> Stamp:
    is_settled = abs(time.time() - status.st_mtime) > SETTLED_S
    if status.st_size <= ALWAYS_READ_BYTES or not is_settled:
        return Stamp(status.st_size, "")
    return Stamp(status.st_size, f"{status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}")
