"""A job that was interrupted under a release carries on from its finished runs. See test_promises.py."""

import json
import shutil
import tomllib
from pathlib import Path

from tests.command import run
from tests.released import cohort

V1 = Path(__file__).with_name("v1")


def mark_runs(name, folder):
    """Give the copied runs a merit that no search can reach, so that a result shows where it came from."""
    for path in shutil.copytree(V1 / name, folder / name).iterdir():
        path.write_text(json.dumps(json.loads(path.read_text()) | {"training_auc": 2.0, "validation_auc": 2.0}))


def validation_auc(path):
    return tomllib.loads(path.read_text())["provenance"]["auc"]["validation"]


def test_train(tmp_path):
    mark_runs("mine.toml.runs", tmp_path)
    run("train", cohort.write_movement(tmp_path), *cohort.OPTIONS, "--out", tmp_path / "mine.toml")
    assert validation_auc(tmp_path / "mine.toml") == 2
    assert not (tmp_path / "mine.toml.runs").exists()


def test_another_job_does_not_take_them(tmp_path):
    mark_runs("mine.toml.runs", tmp_path)
    run("train", cohort.write_movement(tmp_path), *cohort.OPTIONS, "--patience", 9, "--out", tmp_path / "mine.toml")
    assert validation_auc(tmp_path / "mine.toml") <= 1


def test_tapping_train(tmp_path):
    mark_runs("ensemble.toml.runs", tmp_path)
    run("tapping", "train", cohort.write_tapping(tmp_path), *cohort.TAPPING_OPTIONS, "--out", tmp_path)
    assert [validation_auc(tmp_path / f"{kind}-1.toml") for kind in ("expression", "network")] == [2, 2]
