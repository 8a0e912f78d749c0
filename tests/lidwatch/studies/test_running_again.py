"""A second run does only what changed, and the folder of results is checked before anything is done."""

import os
import shutil
import time
from pathlib import Path

import pytest

from inference import InputError
from inference.folder_lock import locked
from lidwatch.studies import fingerprints, kept
from lidwatch.studies.findings import Findings, Outcome
from lidwatch.studies.out_folder import STATE
from lidwatch.studies.results import publish
from lidwatch.studies.running.progress import Progress
from lidwatch.studies.visit import Visit
from tests.lidwatch.studies.made import ANOTHER_DRUG, DAY_S, DOSES, NOON_S, Trial, contents, cwa

A = ("A", "1")
B = ("B", "1")


@pytest.fixture
def done(trial, monkeypatch):
    """A study of two people that has been run once. Its files count as large ones."""
    monkeypatch.setattr(fingerprints, "ALWAYS_READ_BYTES", 0)
    trial.add({"A/a.cwa": cwa(), "A/doses.csv": DOSES, "B/b.cwa": cwa(seed=1)})
    trial.add({"B/later.cwa": cwa(start_s=NOON_S + 2 * DAY_S)})
    for path in trial.folder.glob("*/*"):
        os.utime(path, (time.time() - 60,) * 2)
    assert trial.run().analysed == [A, B]
    return trial


def written_at(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def afresh(trial, **options):
    """The results of a first run on the same files."""
    other = Trial(trial.folder.parent)
    other.out = trial.out.with_name("afresh")
    other.run(**options)
    return contents(other.out)


def test_with_no_change_nothing_is_read_or_written(done, monkeypatch):
    def digests_of(folder, names):
        assert not names
        return {}

    before = written_at(done.out.parent)
    monkeypatch.setattr(kept, "digests_of", digests_of)
    assert done.run(workers=1).analysed == []
    assert written_at(done.out.parent) == before


def test_a_study_that_is_copied_with_its_results_is_not_done_again(done, tmp_path):
    copy = Trial(tmp_path / "elsewhere")
    shutil.copytree(done.folder, copy.folder, copy_function=shutil.copy)
    shutil.copytree(done.out, copy.out)
    assert copy.run().analysed == []


def test_a_change_that_keeps_a_files_size_and_date_is_seen(done):
    path = done.folder / "A/doses.csv"
    before = path.stat()
    path.write_text(DOSES.replace("100", "200"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    study = done.run()
    assert study.analysed == [A]
    assert study.doses["amount_mg"] == [200]


@pytest.mark.parametrize(
    "change",
    [
        lambda folder: (folder / "B/later.cwa").unlink(),
        lambda folder: (folder / "B/b.cwa").write_bytes(cwa(3)),
        lambda folder: (folder / "B/b.cwa").rename(folder / "B/left_ankle.cwa"),
        lambda folder: (folder / "B/doses.csv").write_text(DOSES),
        lambda folder: [path.write_bytes(b"") for path in folder.glob("B/*")],
    ],
)
def test_a_change_of_files_redoes_that_visit_and_leaves_nothing_of_the_old(done, change):
    change(done.folder)
    assert done.run().analysed == [B]
    assert contents(done.out) == afresh(done)


@pytest.mark.parametrize(
    "options", [{"tz": "Asia/Tokyo"}, {"until": "2026-06-01"}, {"site": "trunk"}, {"model": "default-v1"}]
)
def test_a_change_of_options_or_model_redoes_everyone(done, options):
    assert done.run(**options).analysed == [A, B]
    assert contents(done.out) == afresh(done, **options)


def test_another_lidwatch_redoes_everyone(done, monkeypatch):
    monkeypatch.setattr(fingerprints, "source_digest", lambda: "another")
    assert done.run().analysed == [A, B]


def test_another_table_of_drugs_redoes_everyone(done, monkeypatch, tmp_path):
    (tmp_path / "ours.toml").write_text(ANOTHER_DRUG)
    monkeypatch.setenv("LIDWATCH_PREPARATIONS", str(tmp_path / "ours.toml"))
    assert done.run().analysed == [A, B]


def test_a_change_to_one_row_of_a_manifest_redoes_that_visit(done):
    done.add({"manifest.csv": "participant,to\nA,2026-06-09\nB,2026-06-09\n"}).run()
    assert done.add({"manifest.csv": "participant,to\nB,2026-06-02\nA,2026-06-09\n"}).run().analysed == [B]


def test_epochs_come_and_go_with_their_option(done):
    done.run(epochs=True)
    assert done.run().analysed == []
    assert not (done.out / "epochs.parquet").exists()
    assert done.run(epochs=True).analysed == []
    assert contents(done.out) == afresh(done, epochs=True)


def test_somebody_who_withdraws_leaves_nothing_behind_and_other_files_stay(done):
    done.run(epochs=True)
    (done.out / "my analysis.R").write_text("mine")
    shutil.rmtree(done.folder / "B")
    assert done.run(epochs=True).analysed == []
    assert contents(done.out) == afresh(done, epochs=True) | {"my analysis.R": b"mine"}
    assert list(done.out.rglob("B-*")) == []


@pytest.mark.parametrize("lost", ["charts/A-*/chart.png", f"{STATE}/A-*.json"])
def test_a_lost_result_is_made_again(done, lost):
    before = contents(done.out)
    (path,) = done.out.glob(lost)
    path.unlink()
    (done.out / "days.csv").write_text("spoiled")
    assert done.run().analysed == [A]
    assert contents(done.out) == before


@pytest.mark.parametrize("text", ["", '{"version": 1', "[]", '{"version": 2}'])
def test_a_record_that_cannot_be_read_is_a_visit_to_do_again(done, text):
    (path,) = done.out.glob(f"{STATE}/A-*.json")
    path.write_text(text)
    assert done.run().analysed == [A]


def test_epochs_that_were_cut_short_are_made_again(done):
    done.run(epochs=True)
    (path,) = done.out.glob(f"{STATE}/A-*.epochs")
    path.write_bytes(path.read_bytes()[:100])
    assert done.run(epochs=True).analysed == [A]


def test_a_chart_that_cannot_be_replaced_stops_nobody_else(done):
    (path,) = done.out.glob("charts/A-*/chart.png")
    path.unlink()
    path.mkdir()
    study = done.run(tz="Asia/Tokyo")
    assert study.participants["zone"] == ["Asia/Tokyo", "Asia/Tokyo"]
    assert study.problems == ["A: its chart.png could not be replaced; close it or remove it, and run this again"]
    path.rmdir()
    assert done.run(tz="Asia/Tokyo").problems == []


def test_a_file_of_doses_that_was_locked_is_tried_again(done, monkeypatch):
    def open_unless_locked(path, *arguments, **options):
        if path.name == "doses.csv":
            raise PermissionError(13, "Permission denied")
        return really_open(path, *arguments, **options)

    really_open = Path.open
    done.add({"manifest.csv": "participant,doses\nA,A/doses.csv\n"})
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_unless_locked)
        assert done.run().problems == ["A: A/doses.csv: Permission denied; check the path"]
    assert done.run().participants["doses_logged"] == [1]


def test_a_full_disk_leaves_the_earlier_tables_whole(done, monkeypatch):
    def fill_the_disk(table, gathered, path):
        path.write_text("participant,vis")
        raise OSError(28, "No space left on device")

    before = contents(done.out)
    shutil.rmtree(done.folder / "B")
    monkeypatch.setattr(publish, "write_table", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        done.run()
    assert contents(done.out) == before
    assert list(done.out.rglob("*.part")) == []


def test_a_folder_that_has_lost_its_files_takes_no_results_away(done):
    before = contents(done.out)
    shutil.rmtree(done.folder)
    done.folder.mkdir()
    with pytest.raises(InputError, match="has no files"):
        done.run()
    assert contents(done.out) == before


def test_a_dry_run_says_what_is_left_to_do_and_writes_nothing(done):
    done.add({"C/c.cwa": cwa(seed=2)})
    before = written_at(done.out.parent)
    plan = done.plan()
    assert plan.analysed == [("C", "1")]
    assert plan.participants["answer"] == ["cannot_tell", "cannot_tell", None]
    assert written_at(done.out.parent) == before


@pytest.mark.parametrize(
    ("out", "words"),
    [
        ("trial", "where lidwatch never writes"),
        ("trial/A/results", "where lidwatch never writes"),
        ("link/results", "where lidwatch never writes"),
        ("mine/participants.csv/results", "is a file, and not a folder"),
        ("mine", "participants.csv is not a study's result, and would be replaced"),
    ],
)
@pytest.mark.parametrize("dry_run", [False, True])
def test_a_wrong_out_is_refused_first(trial, tmp_path, out, words, dry_run):
    trial.add({"A/a.cwa": cwa(), "../mine/participants.csv": "mine"})
    (tmp_path / "link").symlink_to(trial.folder)
    trial.out = tmp_path / out
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=words):
        trial.run(dry_run=dry_run)
    assert sorted(tmp_path.rglob("*")) == before


def test_a_manifest_is_never_replaced_by_the_results(done):
    with pytest.raises(InputError, match="would be replaced by the results"):
        done.run(manifest=done.out / "files.csv")


def test_two_runs_never_share_a_folder(done):
    with locked(done.out / STATE), pytest.raises(InputError, match="another study is writing"):
        done.run()


def test_the_time_left_allows_for_what_the_other_worker_has_begun():
    now = 0
    progress = Progress(visits=6, size=600, workers=2, clock=lambda: now)
    outcome = Outcome(Findings([], answer={"answer": "none_seen"}), seconds=20)
    now = 23  # Three seconds went on starting up.
    assert progress.line(Visit("A", "1", []), 100, outcome) == "[1/6] A: none seen. About 40 s left."
    assert progress.line(Visit("B", "2", []), 100, outcome) == "[2/6] B, visit 2: none seen. About 40 s left."
    now = 43
    assert progress.line(Visit("C", "1", []), 100, outcome).endswith("About 20 s left.")
