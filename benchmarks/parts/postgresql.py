"""A PostgreSQL of our own on loopback, with its default durability, for studies and tests."""

import itertools
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.parts.servers import free_port


@contextmanager
def running_postgresql():
    """Yields a function that makes a new, empty database and returns its URL."""
    import psycopg

    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not found:
        raise RuntimeError("PostgreSQL's server programs are not installed")
    user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
    port, names = free_port(), (f"lidwatch_{number}" for number in itertools.count())

    def new_database():
        with psycopg.connect(f"postgresql://lidwatch@127.0.0.1:{port}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {(name := next(names))}")
        return f"postgresql://lidwatch@127.0.0.1:{port}/{name}"

    with TemporaryDirectory() as folder:

        def call(program, *arguments):
            command = [Path(found).with_name(program), "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(folder, user)
        call("initdb", "--username=lidwatch", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        call("pg_ctl", "start", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k ''")
        try:
            yield new_database
        finally:
            call("pg_ctl", "stop", "-m", "immediate")
