"""The wheel for Windows, in Windows' own Python under Wine. `make test-windows` runs this."""

import json
import re
import signal
import time
from contextlib import contextmanager

import httpx
import psutil
import pytest

from server.storage.credentials import Kind
from tests.clinic import csrf_in, open_clinic
from tests.command import run
from tests.elsewhere.compared import BITS, assert_nearly_the_same, bits_here, built_wheel, write_recordings
from tests.elsewhere.wine import Wine
from tests.lidwatch.studies.made import DOSES, contents, csv_rows, cwa, write

pytestmark = pytest.mark.windows
NOT_IN_CODE_PAGE = "Łukasz 李"


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("windows")
    wine = Wine(folder / "prefix")
    try:
        wine.set_up()
        wine.install(wine.path(built_wheel("windows", folder)))
        yield wine
    finally:
        wine.stop()


@pytest.fixture
def home(wine, tmp_path):
    """A folder to work in, with a space and letters that Windows' code page lacks."""
    folder = wine.drive / f"{NOT_IN_CODE_PAGE} {tmp_path.name}"
    folder.mkdir()
    return folder


def pythons(wine):
    """The Python processes that run in this Windows, the oldest first."""
    found = []
    for process in psutil.process_iter(["name", "environ", "status"]):
        is_ours = (process.info["environ"] or {}).get("WINEPREFIX") == str(wine.prefix)
        if is_ours and process.info["name"] == "python.exe" and process.info["status"] != psutil.STATUS_ZOMBIE:
            found.append(process)
    return sorted(found, key=lambda process: (process.create_time(), process.pid))


def press_ctrl_c(wine):
    """A console sends it to every process, and Wine takes SIGINT for it."""
    for process in pythons(wine):
        process.send_signal(signal.SIGINT)


def assert_nothing_is_left(wine):
    deadline = time.monotonic() + 30
    while pythons(wine) and time.monotonic() < deadline:
        time.sleep(0.2)
    assert pythons(wine) == []
    assert list(wine.drive.glob("users/*/**/lidwatch-unfinished-*")) == []


@contextmanager
def held(wine, path, *, by):
    """Another process holds a path: by `open`, as Excel holds a table, or by our own `locked`."""
    script = "import pathlib, sys; from inference.folder_lock import locked; "
    script += f"hold = {by}(pathlib.Path(sys.argv[1])); hold.__enter__(); print(flush=True); sys.stdin.read()"
    with wine.start(wine.python, "-I", "-c", script, wine.path(path)) as process:
        assert process.stdout.readline(), process.stderr.read()
        yield
        process.stdin.close()


def read_until(stream, pattern):
    for line in stream:
        found = re.search(pattern, line.decode())
        if found:
            return found[0]
    raise AssertionError(f"it ended without printing {pattern}")


def test_it_measures_as_linux_does_with_avx2_and_without(wine, home):
    recordings = write_recordings(home / "recordings")
    printed, _ = wine.run(wine.python, wine.path(BITS), wine.path(recordings))
    theirs = json.loads(printed)
    ours = bits_here(recordings)
    assert theirs["has_avx2"] == ours["has_avx2"]
    assert theirs["without_avx2"] == theirs["as_installed"]
    assert_nearly_the_same(theirs["as_installed"], ours["as_installed"])


def test_simulate_and_analyse_as_the_readme_shows_them(wine, home):
    wine.run(wine.lidwatch, "simulate", "--out", "sim", cwd=home)
    arguments = (r"sim\*.csv.gz", "--doses", r"sim\doses.csv", "--out", r"out\sim")
    for _ in range(2):  # The second replaces the first one's files.
        printed, _ = wine.run(wine.lidwatch, "analyse", *arguments, cwd=home)
    here = run("analyse", *home.glob("sim/*.csv.gz"), "--doses", home / "sim/doses.csv").stdout
    assert printed.splitlines()[0] == here.splitlines()[0]
    assert sorted(contents(home / "out/sim")) == ["chart.png", "summary.json"]
    assert_nothing_is_left(wine)


def test_any_letter_can_be_printed(wine, home):
    write(home, {f"{NOT_IN_CODE_PAGE}.cwa": cwa()})
    _, said = wine.run(wine.lidwatch, "analyse", f"{NOT_IN_CODE_PAGE}.cwa", cwd=home)
    assert f"{NOT_IN_CODE_PAGE}.cwa -> wrist" in said


def test_a_study_has_the_same_tables_and_charts_as_on_linux(wine, home):
    files = {f"{NOT_IN_CODE_PAGE}/v1/a.cwa": cwa(40, moving=True), "logs/a.csv": DOSES, "B/a.cwa": cwa(), "C/a.cwa": ""}
    files["manifest.csv"] = (
        f"participant,file,doses\r\nCON,{NOT_IN_CODE_PAGE}\\v1,LOGS\\a.csv\r\nB:?,B\\*.cwa,\r\nC,,\r\n"
    )
    write(home / "trial", files)
    run("study", "trial", "--out", "ours", "--epochs", cwd=home, ok=False)
    command = (wine.lidwatch, "study", "trial\\", "--out", r"out\theirs", "--epochs")
    wine.run(*command, cwd=home, status=3)
    assert contents(home / "out/theirs") == contents(home / "ours")
    printed, _ = wine.run(*command, cwd=home, status=3)
    assert "Analysed 0 visits" in printed
    _, said = wine.run(wine.lidwatch, "study", "trial", "--out", r"TRIAL\out", cwd=home, status=1)
    assert "where lidwatch never writes" in said


def test_a_table_that_is_open_is_named_before_any_work(wine, home):
    write(home / "trial", {"A/a.cwa": cwa()})
    command = (wine.lidwatch, "study", "trial", "--out", "out")
    wine.run(*command, cwd=home)
    before = contents(home / "out")
    write(home / "trial", {"B/a.cwa": cwa(seed=1)})
    with held(wine, home / "out/days.csv", by="open"):
        _, said = wine.run(*command, cwd=home, status=1)
    assert "days.csv is open in another program" in said
    assert contents(home / "out") == before
    wine.run(*command, cwd=home)
    assert len(csv_rows(home / "out/participants.csv")) == 2


@pytest.mark.parametrize("stop", ["ctrl-c", "kill"])
def test_a_study_that_is_stopped_leaves_no_process_and_carries_on(wine, home, stop):
    write(home / "trial", {f"P{number}/a.cwa": cwa(30, seed=number) for number in range(10)})
    command = (wine.lidwatch, "study", "trial", "--out", "out", "--workers", 2)
    with wine.start(*command, cwd=home) as process:
        read_until(process.stderr, r"\[1/10\]")
        if stop == "ctrl-c":
            press_ctrl_c(wine)
        else:
            *_, main = (each for each in pythons(wine) if "study" in each.cmdline())
            main.kill()
        _, said = process.communicate(timeout=120)
    assert b"Traceback" not in said, said.decode()
    assert_nothing_is_left(wine)
    assert list(home.glob("out/*.csv")) == []
    printed, _ = wine.run(*command, cwd=home)
    assert "up to date already" in printed


def test_two_studies_never_share_a_folder(wine, home):
    write(home, {"trial/A/a.cwa": cwa(), "out/.lidwatch-study/": ""})
    with held(wine, home / "out/.lidwatch-study", by="locked"):
        _, said = wine.run(wine.lidwatch, "study", "trial", "--out", "out", cwd=home, status=1)
    assert "another study is writing" in said


def test_the_demo_serves_its_day_until_ctrl_c(wine, home):
    with wine.start(wine.lidwatch, "demo", "--out", "out", cwd=home) as process:
        try:
            page = read_until(process.stdout, r"http://\S+")
            read_until(process.stdout, "Ctrl-C")
            assert "Sign in" in httpx.get(page, follow_redirects=True, timeout=60).text
            time.sleep(15)  # For the process that fills in the history to have begun
        finally:
            press_ctrl_c(wine)
        _, said = process.communicate(timeout=120)
    assert b"Traceback" not in said, said.decode()
    assert json.loads((home / "out/summary.json").read_text())["days"][0]["minutes"]["grade_4"] > 0
    assert_nothing_is_left(wine)


def test_the_server_takes_an_upload(wine, home):
    with open_clinic(f"sqlite:///{home}/lidwatch.db") as clinic:
        session = clinic.issue(Kind.SESSION, username="doctor")
    with wine.start(wine.lidwatch, "serve", "--port", 0, cwd=home) as process:
        try:
            url = read_until(process.stdout, r"http://\S+")
            with httpx.Client(base_url=url, cookies={"lidwatch_session": session}, timeout=120) as browser:
                browser.headers["X-CSRF-Token"] = csrf_in(browser.get("/password"))
                assert browser.get("/static/upload.js").headers["content-type"].startswith("text/javascript")
                readings = f"{clinic.pages}/readings"
                refused = browser.post(readings, params={"name": "a.pdf"}, content=b"%PDF-1.7\n")
                assert "it is a PDF document" in refused.text
                read = browser.post(readings, params={"name": NOT_IN_CODE_PAGE}, content=cwa(20, moving=True))
                reading = json.loads(read.text.splitlines()[-1])["id"]
                assert browser.post(f"{readings}/{reading}", data={"site": "wrist"}).is_success
                assert "of dyskinesia" in browser.get(f"{clinic.pages}/days/2026-06-01").text
                assert browser.get(f"{clinic.api}/days/2026-06-01/chart.pdf").content.startswith(b"%PDF")
            wine.run(wine.lidwatch, "admin", "backup", "copy.db", cwd=home)
        finally:
            press_ctrl_c(wine)
        _, said = process.communicate(timeout=120)
    assert b"Traceback" not in said, said.decode()
    assert (home / "copy.db").read_bytes().startswith(b"SQLite")
    assert_nothing_is_left(wine)
