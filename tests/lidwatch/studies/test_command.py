"""`lidwatch study`, with its real processes and charts."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.command import LIDWATCH, refusal, run
from tests.lidwatch.studies.made import ANOTHER_DRUG, DOSES, contents, csv_rows, cwa, write

# A worker with this dies when it draws P0's chart.
DEADLY = """
import os
from lidwatch.studies import analysing
analysing.drawn_charts = lambda report, title: os._exit(1) if title == "P0" else {}
"""


def people(folder, count):
    return write(folder / "trial", {f"P{number}/a.cwa": cwa(30, seed=number) for number in range(count)})


def begun(folder, out, *options):
    """A run that has finished one visit, and its other processes."""
    command = [*LIDWATCH, "study", folder, "--out", out, *options]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, process_group=0)
    assert any(line.startswith("[1/") for line in process.stderr)
    return process, psutil.Process(process.pid).children(recursive=True)


def have_ended(processes):
    deadline = time.monotonic() + 20
    while time.monotonic() < deadline:
        alive = {each.pid for each in psutil.process_iter(["status"]) if each.info["status"] != psutil.STATUS_ZOMBIE}
        if not alive & {each.pid for each in processes}:
            return True
        time.sleep(0.05)
    return False


def test_a_simulated_study_as_the_readme_shows_it(tmp_path):
    run("simulate", "--study", 3, "--hours", 2, "--start", "2026-06-01T11:45", "--out", "trial", cwd=tmp_path)
    before = contents(tmp_path / "trial")
    result = run("study", "trial", "--out", "results", cwd=tmp_path)
    assert "s left." in result.stderr
    assert "Analysed 3 visits.\nThe study has 0 problems" in result.stdout
    visits = csv_rows(tmp_path / "results/participants.csv")
    assert [visit["participant"] for visit in visits] == ["simulated-01", "simulated-02", "simulated-03"]
    assert [visit["answer"] for visit in visits] == ["dyskinesia", "cannot_tell", "dyskinesia"]
    assert (tmp_path / "results" / visits[0]["chart"]).read_bytes().startswith(b"\x89PNG")
    assert contents(tmp_path / "trial") == before


def test_a_bad_file_is_named_each_time_and_the_exit_status_says_so(tmp_path):
    write(tmp_path / "trial", {"P1/a.cwa": cwa(), "P1/doses.csv": DOSES, "P2/a.cwa": ""})
    plan = run("study", "trial", "--out", "out", "--dry-run", "--tz", "Asia/Tokyo", cwd=tmp_path, ok=False)
    assert plan.returncode == 3
    assert plan.stdout.splitlines() == [
        "P1: to do, in Asia/Tokyo",
        "  P1/a.cwa -> wrist",
        "  P1/doses.csv -> doses",
        "P2: to do, in Asia/Tokyo",
        "  problem: P2/a.cwa: the file is empty; check that it was saved or copied whole",
        "It would analyse 2 visits. Nothing was written.",
    ]
    assert not (tmp_path / "out").exists()
    for analysed in ("2 visits", "0 visits (2 up to date already)"):
        result = run("study", "trial", "--out", "out", cwd=tmp_path, ok=False)
        assert result.returncode == 3
        assert "problem: P2: P2/a.cwa: the file is empty" in result.stderr
        assert result.stdout.startswith(f"Analysed {analysed}.")


def test_a_missing_folder_is_refused_in_one_line(tmp_path):
    assert "no such folder" in refusal("study", tmp_path / "gone", "--out", tmp_path / "out")


@pytest.mark.system
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_a_stopped_run_leaves_no_process_and_no_table_and_carries_on(tmp_path, stop):
    folder = people(tmp_path, 6)
    process, others = begun(folder, tmp_path / "out", "--workers", "2")
    if stop == signal.SIGINT:
        os.killpg(process.pid, stop)  # As a terminal does
    else:
        process.send_signal(stop)
    _, said = process.communicate(timeout=60)
    assert process.returncode not in (0, 3)
    assert "Traceback" not in said
    assert have_ended(others)
    assert list((tmp_path / "out").glob("*.csv")) == []
    assert "up to date already" in run("study", folder, "--out", tmp_path / "out").stdout
    if stop == signal.SIGKILL:
        run("study", folder, "--out", tmp_path / "whole", "--workers", 1)
        assert contents(tmp_path / "out") == contents(tmp_path / "whole")


@pytest.mark.system
def test_a_worker_that_is_killed_costs_one_visit(tmp_path):
    folder = people(tmp_path, 4)
    process, others = begun(folder, tmp_path / "out", "--workers", "1")
    max(others, key=lambda each: each.memory_info().rss).kill()
    process.communicate(timeout=120)
    assert process.returncode == 3
    (problem,) = filter(None, [visit["problem"] for visit in csv_rows(tmp_path / "out/participants.csv")])
    assert "its process was ended" in problem
    assert "Analysed 1 visit (3 up to date" in run("study", folder, "--out", tmp_path / "out").stdout


@pytest.mark.system
def test_a_script_needs_no_guard_around_the_call(tmp_path):
    people(tmp_path, 2)
    (tmp_path / "script.py").write_text("import lidwatch\nprint(lidwatch.study('trial', 'out', workers=2))\n")
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True, timeout=120)
    assert printed == "<Study of 2 visits, with 0 problems>\n"


@pytest.mark.system
def test_a_dask_cluster_gives_the_same_bytes_and_must_have_the_same_lidwatch(tmp_path):
    from distributed import LocalCluster

    folder = write(people(tmp_path, 5), {"P1/doses.csv": DOSES, "P2/bad.cwa": ""})
    run("study", folder, "--out", tmp_path / "here", "--epochs", ok=False)
    (tmp_path / "drugs.toml").write_text(ANOTHER_DRUG)
    with_other_drugs = os.environ | {"LIDWATCH_PREPARATIONS": str(tmp_path / "drugs.toml")}
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        command = ["study", folder, "--out", tmp_path / "there", "--epochs", "--scheduler", cluster.scheduler_address]
        assert "another table of drugs" in run(*command, env=with_other_drugs, ok=False).stderr
        assert run(*command, ok=False).returncode == 3
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


@pytest.mark.system
def test_a_visit_that_kills_a_clusters_workers_takes_no_other_along(tmp_path):
    from distributed import LocalCluster

    folder = people(tmp_path, 3)
    (tmp_path / "deadly.py").write_text(DEADLY)
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"allowed_failures": 0}}
    with LocalCluster(n_workers=1, threads_per_worker=1, preload=[str(tmp_path / "deadly.py")], **options) as cluster:
        run("study", folder, "--out", tmp_path / "out", "--scheduler", cluster.scheduler_address, ok=False)
    deadly, *others = (visit["problem"] for visit in csv_rows(tmp_path / "out/participants.csv"))
    assert "the cluster's workers died on it" in deadly
    assert others == ["", ""]
