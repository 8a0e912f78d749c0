"""A command that is stopped leaves no half file and no patients' data, and can be run again."""

import gzip
import os
import pty
import re
import signal
import subprocess
import sys
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path
from signal import SIGHUP, SIGINT, SIGKILL, SIGTERM

import httpx
import pytest

from inference import scratch
from server.services import whole_record
from server.storage import backup
from server.storage.credentials import Kind
from tests import signals
from tests.command import LIDWATCH, refusal, run
from tests.days import at, stretch
from tests.inference.recordings.test_zips import csv, zipped

EPOCHS = stretch(at("2026-06-01 00:00"), ("calm", 1000))
EXIT_STATUS = {SIGINT: 130, SIGTERM: -SIGTERM, SIGHUP: -SIGTERM, SIGKILL: -SIGKILL}


@pytest.fixture
def out(tmp_path, monkeypatch):
    """An empty folder, which is the commands' temporary folder too."""
    folder = tmp_path / "out"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def run_stopped(stop, bar, *arguments, handling=signal.SIG_DFL):
    def start_afresh():  # The tests may run where a signal is ignored, and a child would inherit that.
        if stop != SIGKILL:
            signal.signal(stop, handling)

    command = [sys.executable, "-m", "tests.lidwatch.stopped_midway", stop.name, bar, *map(str, arguments)]
    root = Path(__file__).parents[2]
    return subprocess.run(command, capture_output=True, text=True, cwd=root, timeout=120, preexec_fn=start_afresh)


def stopped(stop, bar, *arguments):
    result = run_stopped(stop, bar, *arguments)
    assert "Traceback" not in result.stderr
    assert result.returncode == EXIT_STATUS[stop], result.stderr


def saving(clinic, bar, path):
    """The arguments of the command whose progress bar has this name."""
    command = {"Backing up": ["backup"], "Exporting": ["export-patient", clinic.patient.id]}[bar]
    return ["admin", *command, path, "--database", clinic.database_url]


@pytest.mark.parametrize("bar", ["Backing up", "Exporting"])
def test_a_stopped_backup_or_export_leaves_nothing_and_a_retry_sweeps_after_a_kill(clinic, out, bar):
    clinic.upload(EPOCHS)
    command = saving(clinic, bar, out / "saved")
    for stop in (SIGINT, SIGTERM, SIGHUP):
        stopped(stop, bar, *command)
        assert names_in(out) == [], stop

    stopped(SIGKILL, bar, *command)
    (left,) = out.iterdir()
    assert left.name.startswith(scratch.PREFIX)
    assert left.stat().st_mode & 0o777 == 0o700
    run(*command)
    assert names_in(out) == ["saved"]
    assert (out / "saved").stat().st_mode & 0o777 == 0o600


def test_a_stopped_restore_leaves_no_copy_and_an_empty_database(small_clinic, database_url, out, tmp_path):
    backup.back_up(small_clinic.database, tmp_path / "saved", "test")
    new = database_url.replace("server.db", "new.db")
    command = ["admin", "restore", tmp_path / "saved", "--database", new]
    stopped(SIGTERM, "Restoring", *command)
    assert names_in(out) == []
    stopped(SIGKILL, "Restoring", *command)
    assert "Restored 2 patients" in run(*command).stdout
    assert names_in(out) == []


def test_a_stopped_simulation_leaves_no_short_recording(out):
    stopped(SIGTERM, "Simulating", "simulate", "--out", out, "--hours", 1)
    assert names_in(out) == []


def test_a_stopped_analysis_leaves_nothing_that_it_unpacked(out, tmp_path):
    path = tmp_path / "a.zip"
    path.write_bytes(zipped({"a.csv.gz": gzip.compress(csv(acc_mg=signals.chorea(3600)), 1)}))
    stopped(SIGTERM, "Measuring", "analyse", path)
    assert names_in(out) == []


def test_a_stopped_replay_leaves_no_spool(small_clinic, out, tmp_path):
    path = signals.write_csv(tmp_path / "a.csv", signals.timed(signals.chorea(120)))
    code = small_clinic.issue(Kind.GATEWAY_CODE)
    stopped(SIGHUP, "Replaying", "replay", path, "--server", small_clinic.url, "--code", code)
    assert names_in(out) == []


def test_a_server_whose_terminal_closes_ends_gently(small_clinic):
    command = [*LIDWATCH, "serve", "--port", "0", "--database", small_clinic.database_url]
    start_afresh = partial(signal.signal, SIGHUP, signal.SIG_DFL)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, preexec_fn=start_afresh, **pipes) as server:
        try:
            url = server.stdout.readline().split()[-1]
            assert httpx.get(f"{url}/health/live", timeout=60, trust_env=False).is_success
        finally:
            server.send_signal(SIGHUP)
        assert server.stderr.read() == ""
    assert server.returncode == -SIGTERM


def test_a_command_can_run_in_another_programs_thread():
    program = "import threading, lidwatch.cli; threading.Thread(target=lidwatch.cli.main).start()"
    result = subprocess.run([sys.executable, "-c", program, "--version"], capture_output=True, text=True)
    assert result.stderr == ""
    assert result.stdout.startswith("lidwatch ")


def test_under_nohup_a_closed_terminal_stops_nothing(small_clinic, out):
    command = saving(small_clinic, "Backing up", out / "saved")
    assert run_stopped(SIGHUP, "Backing up", *command, handling=signal.SIG_IGN).returncode == 0
    assert names_in(out) == ["saved"]


def test_an_export_replaces_no_file(small_clinic, out):
    (out / "saved").write_text("mine")
    assert "exists already" in refusal(*saving(small_clinic, "Exporting", out / "saved"))
    assert (out / "saved").read_text() == "mine"


def test_the_shares_of_an_export_and_of_a_backup_add_up_to_the_whole(clinic, tmp_path):
    clinic.upload(EPOCHS)
    exported = []
    whole_record.export(clinic.database, "test", clinic.patient, tmp_path / "p.zip", exported.append)
    assert exported == [0.5, 0.5]
    with zipfile.ZipFile(tmp_path / "p.zip") as archive:
        assert len(archive.read("epochs.jsonl").splitlines()) == len(EPOCHS)
    saved = []
    backup.back_up(clinic.database, tmp_path / "what? 100%.db", "test", saved.append)
    assert sum(saved) == pytest.approx(1)


def test_a_terminal_shows_an_exports_progress(small_clinic, out):
    small_clinic.upload(EPOCHS)
    screen, terminal = pty.openpty()
    command = [*LIDWATCH, *saving(small_clinic, "Exporting", out / "saved")]
    shown = b""
    with subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}):
        os.close(terminal)
        with suppress(OSError):  # How a terminal ends
            for more in iter(lambda: os.read(screen, 4096), b""):
                shown += more
    os.close(screen)
    assert re.search(rb"Exporting.*100%", shown)
