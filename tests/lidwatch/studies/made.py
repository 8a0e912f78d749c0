"""Small made studies, and a quick way to run one."""

import csv
import warnings
from functools import cache

import pytest

import lidwatch
from benchmarks.parts import device_files
from lidwatch.studies import analysing, run
from tests import signals

NOON_S = signals.NOON_US // 1_000_000
HOUR_S = 3600
DAY_S = 24 * HOUR_S
DOSES = "time,drug,amount_mg\n2026-06-01 12:01,levodopa,100\n"
ANOTHER_DRUG = 'format = "lidwatch-preparations"\nversion = 1\n[[drug]]\nname = "examplium"\n'


@cache
def cwa(minutes=2, start_s=NOON_S, *, moving=False, seed=0, serial=1234):
    """An Axivity's file. With `moving`, it is all simulated chorea."""
    acc_mg = signals.awake(60 * minutes, seed)
    if moving:
        acc_mg = signals.chorea(60 * minutes, seed=seed)
    return device_files.made(device_files.write_cwa, acc_mg, start_s, serial=serial)


def table(minutes=2, start_s=NOON_S, rate_hz=25):
    """A recording as CSV, with Unix times."""
    acc_mg = signals.awake(60 * minutes)[:: 100 // rate_hz]
    lines = [f"{start_s + row / rate_hz:.2f},{x:.0f},{y:.0f},{z:.0f}" for row, (x, y, z) in enumerate(acc_mg)]
    return "\n".join(["time_s,acc_x_mg,acc_y_mg,acc_z_mg", *lines, ""])


def write(folder, files):
    """Write files by their paths. A path that ends in a slash is an empty folder."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if name.endswith("/"):
            path.mkdir()
        elif isinstance(content, str):
            path.write_bytes(content.encode())
        else:
            path.write_bytes(content)
    return folder


def rows_of(columns):
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """Every file that is not hidden, by its path."""
    paths = [path for path in folder.rglob("*") if path.is_file()]
    named = {path.relative_to(folder).as_posix(): path for path in paths}
    return {name: path.read_bytes() for name, path in named.items() if not name.startswith(".")}


class Trial:
    """A study's folder and its results."""

    def __init__(self, parent):
        self.folder = parent / "trial"
        self.out = parent / "out"

    def add(self, files):
        write(self.folder, files)
        return self

    def run(self, **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            study = lidwatch.study(self.folder, self.out, progress=False, **options)
        self.warnings = [str(each.message) for each in caught if each.category is UserWarning]
        return study

    def plan(self, **options):
        return self.run(dry_run=True, **options)

    def whose(self, **options):
        """The participant and the visit of each file that would be used."""
        files = rows_of(self.plan(**options).files)
        return {row["file"]: (row["participant"], row["visit"]) for row in files if row["use"] != "not_used"}

    def uses(self, **options):
        return {row["file"]: row["use"] for row in rows_of(self.plan(**options).files)}


@pytest.fixture
def trial(tmp_path, monkeypatch):
    """A study that runs in this process, and whose charts are blank, since both would take most of the time."""

    def in_this_process(jobs, workers):
        for job in jobs:
            yield job, analysing.analyse_visit(job)

    monkeypatch.setattr(run, "outcomes_here", in_this_process)
    monkeypatch.setattr("server.charts.render", lambda report, title, format: title.encode())
    return Trial(tmp_path)
