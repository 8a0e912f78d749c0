"""All that the test knows of the server."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.command import run
from tests.system.guest import commands

DATABASE = "/tmp/server.db"


def add_patient(source):
    """On the host, where it is quick. The database and the code travel with the snapshot."""
    database = ("--database", "sqlite:///clinic.db")
    patient = run("admin", "add-patient", "Test patient", *database, cwd=source).stdout.strip()
    (source / "clinic.code").write_text(run("admin", "code", patient, *database, cwd=source).stdout.strip())


async def open_clinic():
    """Start a server, and return the arguments with which `gateway enrol` joins it."""
    shutil.copyfile("/source/clinic.db", DATABASE)
    await commands.start("server", "serve", "--port", "0", "--database", f"sqlite:///{DATABASE}")
    url = await commands.until("the server listens", lambda: re.search(r"http://\S+", commands.printed("server")))
    return ["--server", url[0], "--code", Path("/source/clinic.code").read_text()]


def stored_epochs():
    """Rows of site, slot and coverage from 0 to 1."""
    with closing(sqlite3.connect(DATABASE)) as database:
        return database.execute("SELECT site, slot, coverage / 1e4 FROM epochs ORDER BY slot").fetchall()
