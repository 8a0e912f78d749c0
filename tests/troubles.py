"""Real failures for a server to meet: a small disk that can be filled, and a database that goes away."""

import os
import shutil
import subprocess
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from sqlalchemy import make_url

from server.services import recordings


class Disk:
    """A small file system in memory."""

    def __init__(self, path):
        self.path = path
        self._filler = path / "filler"

    def fill(self, leaving=0):
        """Take all its free space but so many bytes."""
        self.empty()
        self._filler.touch()
        size = shutil.disk_usage(self.path).free - leaving
        with self._filler.open("wb") as file:
            os.posix_fallocate(file.fileno(), 0, size)

    def empty(self):
        """Give back what `fill` took."""
        with suppress(FileNotFoundError):
            self._filler.unlink()


@contextmanager
def small_disk(megabytes):
    with TemporaryDirectory() as folder:
        mount = ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m", "tmpfs", folder]
        if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
            pytest.skip("only root on Linux can mount a small disk")
        try:
            yield Disk(Path(folder))
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


def _administer(url, *statements):
    """Run statements in PostgreSQL, from outside the database at this address."""
    import psycopg

    with psycopg.connect(str(make_url(url).set(database="postgres")), autocommit=True) as connection:
        for statement in statements:
            connection.execute(statement)


@contextmanager
def database_on(disk, url):
    """The address of an empty database of the same kind as `url`, whose tables are on this disk."""
    if url.startswith("sqlite"):
        yield f"sqlite:///{disk.path}/server.db"
        return
    name = f"small_{uuid.uuid4().hex}"
    folder = disk.path / name
    folder.mkdir()
    shutil.chown(folder, "nobody")  # As whom root's tests run PostgreSQL
    _administer(url, f"CREATE TABLESPACE {name} LOCATION '{folder}'", f"CREATE DATABASE {name} TABLESPACE {name}")
    try:
        yield str(make_url(url).set(database=name))
    finally:
        disk.empty()
        _administer(url, f"DROP DATABASE {name} WITH (FORCE)", f"DROP TABLESPACE {name}")


def cut_off(clinic):
    """Make the database fail. PostgreSQL ends and refuses connections, as when it stops. SQLite loses a table."""
    if clinic.database.is_sqlite:
        clinic.sql("ALTER TABLE audit RENAME TO gone")
        return
    name = clinic.database.url.database
    _administer(
        clinic.database_url,
        f"ALTER DATABASE {name} ALLOW_CONNECTIONS false",
        f"SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '{name}'",
    )


def bring_back(clinic):
    """Undo `cut_off`."""
    if clinic.database.is_sqlite:
        clinic.sql("ALTER TABLE gone RENAME TO audit")
    else:
        _administer(clinic.database_url, f"ALTER DATABASE {clinic.database.url.database} ALLOW_CONNECTIONS true")


def cut_off_once_a_file_is_read(clinic, monkeypatch):
    """The database will fail after the next file has been measured, and before the result is stored."""
    hold = recordings.hold

    def too_late(*arguments):
        monkeypatch.setattr(recordings, "hold", hold)
        cut_off(clinic)
        return hold(*arguments)

    monkeypatch.setattr(recordings, "hold", too_late)
