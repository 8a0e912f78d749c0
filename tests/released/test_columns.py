"""Every released column of a table keeps its name and its place. `v3/columns.txt` has a line for each table."""

from pathlib import Path

import polars as pl
import pytest

import lidwatch
from tests import signals
from tests.days import at, stretch
from tests.lidwatch.studies.made import write

LINES = (Path(__file__).with_name("v3") / "columns.txt").read_text().splitlines()
RELEASED = {table: columns for table, *columns in map(str.split, LINES)}


def test_the_servers_files(small_clinic):
    small_clinic.upload(stretch(at("2026-06-01 12:00"), ("calm", 1)))
    doctor = small_clinic.browser()
    for table in ("days", "doses", "diary", "notes", "epochs"):
        text = doctor.get(f"{small_clinic.api}/days/2026-06-01/{table}.csv").content.decode("utf-8-sig")
        columns = text.splitlines()[0].split(",")
        assert columns[: len(RELEASED[table])] == RELEASED[table]


def test_the_librarys_tables():
    summary = lidwatch.analyse(signals.chorea(60), rate_hz=100, start=signals.NOON)
    for table, columns in {"Summary.days": summary.days, "Summary.epochs": summary.epochs}.items():
        assert list(columns)[: len(RELEASED[table])] == RELEASED[table]


@pytest.mark.filterwarnings("ignore:A. A/a.cwa")
def test_a_studys_tables(tmp_path):
    lines = (Path(__file__).with_name("v3") / "study-columns.txt").read_text().splitlines()
    lidwatch.study(write(tmp_path / "trial", {"A/a.cwa": ""}), tmp_path / "out", epochs=True, progress=False)
    for file, *released in map(str.split, lines):
        read = pl.read_csv
        if file.endswith(".parquet"):
            read = pl.read_parquet
        assert read(tmp_path / "out" / file).columns[: len(released)] == released
