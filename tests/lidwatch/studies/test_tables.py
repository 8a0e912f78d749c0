"""The tables say what `analyse` says, add up, and open in pandas."""

import re
from datetime import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lidwatch
from benchmarks.parts import device_files
from lidwatch.studies import columns
from tests import signals
from tests.lidwatch.studies.made import DOSES, HOUR_S, NOON_S, csv_rows, cwa, rows_of, table


def mixed_hour():
    parts = [signals.awake(600), signals.chorea(900), signals.chorea(600, 90), signals.walk(300)]
    parts += [signals.housework(300), signals.table(300), signals.awake(600)]
    return device_files.made(device_files.write_cwa, np.concatenate(parts), NOON_S)


def minutes_of(row):
    return {name: cell for name, cell in row.items() if name.endswith("_minutes")}


def test_a_visit_gets_what_analyse_gives(trial):
    trial.add({"P01/left_wrist.cwa": mixed_hour(), "P01/right_wrist.cwa": cwa(60), "P01/doses.csv": DOSES})
    study = trial.run(epochs=True)
    summary = lidwatch.analyse(sorted(trial.folder.glob("*/*.cwa")), doses=trial.folder / "P01/doses.csv")
    assert study.participants["answer"] == ["dyskinesia"]
    assert study.participants["sentence"] == [summary.answer["sentence"]]
    assert study.doses["outcome"] == ["dyskinesia"]
    assert study.doses["onset_minutes"][0] == pytest.approx(9, abs=2)

    (day,) = rows_of(study.days)
    (expected,) = rows_of(summary.days)
    assert sum(minutes_of(day).values()) == 1440
    for kind in ("grade_3", "grade_2", "still", "active"):
        assert day[f"{kind}_minutes"] == expected[f"{kind}_minutes"] > 0
    assert day["walking_minutes"] == expected["whole_day_walking_only_minutes"] > 0

    epochs = pl.read_parquet(trial.out / "epochs.parquet")
    for name in ("start", "local_start", "site", "grade", "reason"):
        assert epochs[name].to_list() == summary.epochs[name]
    for (kind,), rows in epochs.unique("start").group_by("counted_as"):
        assert len(rows) / 2 == day[f"{kind}_minutes"]


@pytest.mark.parametrize(("night", "hours"), [("2026-03-29 00:30Z", 23), ("2026-10-25 00:30Z", 25)])
def test_the_minutes_add_up_when_the_clocks_change(trial, night, hours):
    trial.add({"P01/a.csv": table(start_s=datetime.fromisoformat(night).timestamp())})
    (day,) = rows_of(trial.run(tz="Europe/London").days)
    assert day["hours_in_day"] == hours
    assert sum(minutes_of(day).values()) == 60 * hours


def test_a_participants_minutes_are_the_mean_of_the_days_with_enough_wear(trial):
    study = trial.add({"P01/a.cwa": cwa(13 * 60), "P02/a.cwa": cwa(start_s=NOON_S + HOUR_S)}).run()
    assert study.days["enough_wear"] == [True, False, False]
    worn_enough, worn_little = rows_of(study.participants)
    assert minutes_of(worn_enough) == minutes_of(rows_of(study.days)[0])
    assert worn_enough["dyskinesia_hours"] == 0
    assert set(minutes_of(worn_little).values()) == {None}
    assert worn_little["dyskinesia_hours"] is None


def test_a_grade_that_the_model_cannot_give_is_blank_and_not_zero(trial):
    (day,) = rows_of(trial.add({"P01/a.cwa": cwa()}).run(model="default-v1").days)
    assert day["grade_2_minutes"] is None
    assert day["active_minutes"] is None
    assert sum(filter(None, minutes_of(day).values())) == 1440


def test_pandas_gives_each_column_its_type(trial):
    trial.add({"P01/a.cwa": cwa(), "P01/doses.csv": DOSES, "P02/": ""}).run(epochs=True)
    days = pd.read_csv(trial.out / "days.csv")
    assert days["enough_wear"].dtype == bool
    assert days.filter(like="_minutes").sum(axis=1).tolist() == [1440]
    assert len(days.merge(pd.read_csv(trial.out / "participants.csv"), on=["participant", "visit"])) == 1
    assert pd.read_csv(trial.out / "doses.csv", parse_dates=["local_time"])["local_time"].dt.hour.tolist() == [12]
    assert (trial.out / "days.csv").read_bytes().startswith(b"participant,visit,")


def test_peoples_text_stays_text(trial):
    names = ["007", "=cmd|' x'!A1", '<b>Zoë, "李"', "CON"]
    trial.add({f"{name}/a.cwa": cwa(seed=seed) for seed, name in enumerate(names)})
    study = trial.add({"007/doses.csv": "time,note\n2026-06-01 12:01,=1+1\n"}).run()
    assert sorted(study.participants["participant"]) == sorted(names)
    assert (trial.out / "participants.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert "'=cmd|' x'!A1" in [row["participant"] for row in csv_rows(trial.out / "participants.csv")]
    assert [row["note"] for row in csv_rows(trial.out / "doses.csv")] == ["'=1+1"]
    assert "<b>" not in (trial.out / "index.html").read_text()
    for chart in study.participants["chart"]:
        assert re.fullmatch(r"charts/[\w-]+/chart\.png", chart, re.ASCII)
        assert (trial.out / chart).is_file()


def test_a_name_that_is_not_unicode_is_spelled_out(trial):
    study = trial.add({"Zo\udceb/\udce9.cwa": cwa(), "\udcff.txt": ""}).run(epochs=True)
    assert study.participants["participant"] == ["Zo\\udceb"]
    assert study.problems == []


def test_the_tables_have_their_headers_though_nobody_could_be_analysed(trial):
    trial.add({"P01/a.cwa": ""}).run(epochs=True)
    assert list(pd.read_csv(trial.out / "days.csv")) == columns.DAYS.names
    assert pl.read_parquet(trial.out / "epochs.parquet").columns == columns.EPOCHS.names


def test_the_readme_explains_every_column_and_records_how_the_results_were_made(trial):
    trial.add({"P01_a.cwa": cwa()}).run(pattern="{participant}_*", tz="Asia/Tokyo", since="2026-06-01", epochs=True)
    about = (trial.out / "README.txt").read_text()
    headers = [path.read_text().partition("\n")[0].split(",") for path in trial.out.glob("*.csv")]
    for header in [*headers, pl.read_parquet(trial.out / "epochs.parquet").columns]:
        for name in header:
            assert re.search(rf"^  {name} +\w", about, re.MULTILINE), name
    assert "lidwatch 0.1.0, build " in about
    assert f"default, key {signals.MODEL.key}" in about
    assert '--pattern "{participant}_*" --tz Asia/Tokyo --from 2026-06-01 --epochs' in about
    assert "not a certified medical device" in about
