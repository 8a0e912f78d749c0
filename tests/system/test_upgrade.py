"""The released commit is installed and used, and then upgraded as the manual says."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import httpx
import pytest
from sqlalchemy import MetaData, create_engine, select

from benchmarks.parts import released
from tests import signals
from tests.command import LIDWATCH, run, serving
from tests.home import Home
from tests.released.test_messages import assert_holds

pytestmark = pytest.mark.system

KILL_AT = """
import os, signal, sys
from sqlalchemy import Engine, event
from server.storage.database import open_database

@event.listens_for(Engine, "after_cursor_execute")
def after(connection, cursor, statement, *_):
    if sys.argv[2] in statement:
        os.kill(os.getpid(), signal.SIGKILL)

open_database(sys.argv[1])
"""
FILL_A_SPOOL = """
import pathlib, sys, httpx
from tests.home import Home

home = Home(pathlib.Path(sys.argv[1]))
home.answer = lambda request: httpx.Response(503)
home.live(620)
"""


class Release:
    def __init__(self, folder):
        self.options = {"cwd": folder, "env": released.install(folder, optimised=False)}
        imported = self.python("import server.app; print(server.app.__file__)")
        assert imported.startswith(str(folder))

    def python(self, *arguments):
        return subprocess.check_output([sys.executable, "-c", *map(str, arguments)], text=True, **self.options)

    def run(self, *arguments):
        return run(*arguments, **self.options).stdout.strip()

    @contextmanager
    def serving(self, url):
        command = [*LIDWATCH, "serve", "--port", "0", "--database", url]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **self.options) as process:
            try:
                yield re.search(r"http://\S+", process.stdout.readline())[0]
            finally:
                process.terminate()


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    if not released.is_in_history():
        pytest.skip("this clone lacks the released commit")
    return Release(tmp_path_factory.mktemp("release"))


def contents(url):
    engine = create_engine(url.replace("postgresql://", "postgresql+psycopg://"))
    with engine.connect() as connection:
        (found := MetaData()).reflect(connection)
        rows = {name: sorted(map(repr, connection.execute(select(table)))) for name, table in found.tables.items()}
    engine.dispose()
    return rows


def upgrade(release, url, empty_url, folder):
    folder.mkdir()
    database, hour_us = ("--database", url), 3600 * 10**6
    first, second = (
        signals.write_csv(folder / f"{n}.csv", signals.timed(signals.chorea(300), signals.NOON_US + n * hour_us))
        for n in range(2)
    )
    doses = folder / "doses.csv"
    doses.write_text("time,note\n2026-06-01T11:30:00Z,Zoë's first\n", encoding="utf-8")
    release.run("admin", "add-user", "doctor", *database)
    patient = release.run(
        "admin", "add-patient", "Study 001", "--tz", "Europe/London", "--clinician", "doctor", *database
    )
    headers = {"Authorization": f"Bearer {release.run('admin', 'token', 'doctor', *database)}"}
    codes = [release.run("admin", "code", patient, *database) for _ in range(2)]

    def summary(address):
        return (
            httpx.get(f"{address}/api/v1/patients/{patient}/days/2026-06-01", headers=headers).raise_for_status().json()
        )

    with release.serving(url) as address:
        release.run("replay", first, "--site", "wrist", "--doses", doses, "--server", address, "--code", codes[0])
        before = {key: value for key, value in summary(address).items() if key != "notices"}
    assert (len(before["epochs"]), len(before["doses"])) == (10, 1)
    release.run("admin", "backup", folder / "backup.db", *database)

    as_released = contents(url)
    for statement in ("CREATE TABLE phone_bands", "DROP ", "CREATE TABLE ratings", "version_num='8'"):
        killed = subprocess.run([sys.executable, "-c", KILL_AT, url, statement])
        assert (killed.returncode, contents(url)) == (-signal.SIGKILL, as_released), statement

    with serving(url) as address:
        assert_holds(summary(address), before)
        release.run("replay", second, "--site", "wrist", "--server", address, "--code", codes[1])
        assert summary(address)["days"][0]["minutes"]["grade_3"] == 2 * before["days"][0]["minutes"]["grade_3"] > 0
    run("admin", "restore", folder / "backup.db", "--database", empty_url)
    with serving(empty_url) as address:
        assert_holds(summary(address), before)


def test_servers_their_backups_and_a_gateways_spool(release, postgresql, tmp_path):
    """One test, so that the release is built once. Each kind's backup is restored to the other kind."""
    upgrade(release, f"sqlite:///{tmp_path}/server.db", postgresql(), tmp_path / "sqlite")
    upgrade(release, postgresql(), f"sqlite:///{tmp_path}/restored.db", tmp_path / "postgresql")

    (folder := tmp_path / "gateway").mkdir()
    release.python(FILL_A_SPOOL, folder)
    home = Home(folder)
    home.wait(625)
    home.radio.away.add("wrist")  # So that all that arrives is from the spool
    home.live(900)
    assert home.missing(600) == []
    assert {epoch.context.size_mg for epoch in home.measured()} == {None}
