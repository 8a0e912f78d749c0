"""Files are known by their content. A bad one is named, and stops nobody else."""

import gzip
import random
import shutil

import pytest

from inference.recordings.reader import Recording
from lidwatch.studies import analysing
from tests import signals
from tests.lidwatch.studies.made import DAY_S, DOSES, HOUR_S, NOON_S, cwa, rows_of, table

NOISE = random.Random(1).randbytes(5000)
GRAVITY = table().replace("acc_", "")


@pytest.mark.parametrize(
    ("name", "content", "use"),
    [
        ("export.txt", cwa(seed=1), "recording"),
        ("no ending", gzip.compress(table().encode()), "recording"),
        ("after_dose.csv", table(), "recording"),
        ("sheet1.dat", DOSES, "doses"),
        ("doses.csv", "time\n2026-06-01 12:01\n", "doses"),
        ("sleep.csv", "time,note\n2026-06-01 12:01,woke\n", "not_used"),
        ("meals.csv", "time,food,amount\n2026-06-01 12:01,soup,250\n", "not_used"),
        ("consent.pdf", b"%PDF-1.7\n", "not_used"),
        ("left wrist.jpg", b"\xff\xd8\xff\xe0", "not_used"),
        ("notes.txt", "Wore it on the left.\n", "not_used"),
        ("notes.txt", "", "not_used"),
        ("Gravity.csv", GRAVITY, "not_used"),
        ("tags.csv", "", "not_used"),
        ("copy of a.cwa", cwa(), "not_used"),
        ("b.cwa", "", "problem"),
        ("b.cwa", NOISE, "problem"),
        ("b.cwa", bytes(5000), "problem"),
        ("b.cwa", "<html>Please sign in</html>", "problem"),
        ("b.csv", "this is no recording\n", "problem"),
        ("after_dose.csv", table(rate_hz=2), "problem"),
        ("b.dat", NOISE, "problem"),
        ("b.7z", b"7z\xbc\xaf\x27\x1c", "problem"),
        ("left_wrist.csv", "time,steps\n1,2\n", "problem"),
        ("doses.csv", "drug,amount\nlevodopa,100\n", "problem"),
        ("doses.csv", "time,drug\n2026-06-01 12:01,levodopa\nyesterday,levodopa\n", "problem"),
        ("log.csv", "patient,time,drug\nA,2026-06-01 12:01,levodopa\nB,2026-06-01 12:01,levodopa\n", "problem"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_beside_a_good_recording(trial, name, content, use):
    study = trial.add({"P01/a.cwa": cwa(), f"P01/{name}": content}).run()
    uses = dict(zip(study.files["file"], study.files["use"], strict=True))
    assert uses == {"P01/a.cwa": "recording", f"P01/{name}": use}
    assert study.participants["answer"] == ["cannot_tell"]
    assert [words.startswith(f"P01: P01/{name}: ") for words in study.problems] == [True] * (use == "problem")
    assert trial.warnings == study.problems


def test_a_file_that_turns_out_bad_in_the_midst_costs_only_itself(trial):
    header, *rows = table(minutes=4, start_s=NOON_S + HOUR_S).splitlines()
    backwards = "\n".join([header, *rows[:1000], *reversed(rows[1000:])])
    study = trial.add({"P01/a.cwa": cwa(), "P01/b.csv": backwards}).run()
    (problem,) = study.problems
    assert problem.startswith("P01: P01/b.csv: most of its times run backwards")
    assert study.days["no_data_minutes"] == [1438]


def test_a_cut_off_file_is_read_as_far_as_it_goes_and_named(trial):
    study = trial.add({"P01/a.csv.gz": gzip.compress(table(minutes=10).encode())[:-5000]}).run()
    assert study.problems == []
    assert study.participants["warnings"][0].startswith("P01/a.csv.gz: ")


def test_of_two_files_of_doses_neither_is_guessed_at(trial):
    study = trial.add({"P01/a.cwa": cwa(), "P01/old.csv": DOSES, "P01/new.csv": DOSES.replace("100", "200")}).run()
    assert "P01/new.csv, P01/old.csv each hold doses, so none was used" in study.problems[0]
    assert study.participants["doses_logged"] == [None]


def test_a_file_that_is_named_for_doses_comes_before_another_with_amounts(trial):
    study = trial.add({"P01/a.cwa": cwa(), "P01/doses.csv": DOSES, "P01/water.csv": "time,amount\n12:01,250\n"}).run()
    assert study.doses["amount_mg"] == [100]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("date,time\n2026-06-01,12:01\n", "if they are those of doses"),
        (table().replace("time_s,acc_x_mg,acc_y_mg,acc_z_mg", "stamp,one,two,three"), "it has rows of numbers"),
    ],
    ids=["doses", "samples"],
)
def test_a_table_that_may_have_been_meant_for_use_is_warned_of(trial, content, words):
    assert words in trial.add({"P01/a.cwa": cwa(), "P01/b.csv": content}).run().participants["warnings"][0]


@pytest.mark.parametrize("name", ["P04.cwa", "P04_doses.csv", "p04/b.cwa"])
def test_a_file_that_is_named_for_another_participant_is_warned_of(trial, name):
    content = cwa(seed=2)
    if "doses" in name:
        content = DOSES
    trial.add({"P03/a.cwa": cwa(), f"P03/{name}": content, "P04/P04.cwa": cwa(seed=1)})
    wrong, right = trial.plan().participants["warnings"]
    assert f"P03/{name} is named for P04, but was taken as P03's" in wrong
    assert right is None


def test_a_visit_with_only_a_workbook_is_told_why(trial):
    (problem,) = trial.add({"P01/data.xls": b"\xd0\xcf\x11\xe0"}).run().problems
    assert "no recording was found. P01/data.xls: it is an Excel workbook" in problem


def test_a_sensor_at_its_limit_is_warned_of_as_on_the_chart(trial):
    path = trial.add({"P01/": ""}).folder / "P01/a.csv"
    signals.write_csv(path, signals.timed(signals.chorea(120, rms_mg=900).clip(-2000, 2000)))
    assert "a sensor was at its limit for 2 min" in trial.run().participants["warnings"][0]


def test_recordings_weeks_apart_are_warned_of(trial):
    study = trial.add({"P01/a.cwa": cwa(), "P01/b.cwa": cwa(start_s=NOON_S + 20 * DAY_S)}).run()
    assert "nothing was recorded between 2026-06-01 and 2026-06-21" in study.participants["warnings"][0]


def test_a_file_that_names_another_participant_is_warned_of(trial):
    study = trial.add({"P01/a.csv": f"Subject: P02\n{table()}", "P02/a.cwa": cwa()}).run()
    assert "P01/a.csv states that it is P02's, but was taken as P01's" in study.participants["warnings"][0]


def test_a_fault_of_ours_stops_nobody_else_and_is_tried_again(trial, monkeypatch):
    def draw(report, title):
        return {"chart.png": bytes(1 // (title != "P01"))}

    trial.add({"P01/a.cwa": cwa(), "P02/a.cwa": cwa(seed=1)})
    with monkeypatch.context() as patch:
        patch.setattr(analysing, "drawn_charts", draw)
        study = trial.run()
    assert study.participants["answer"] == [None, "cannot_tell"]
    assert "ZeroDivisionError" in study.problems[0]
    assert trial.run().analysed == [("P01", "1")]


def test_a_disk_that_failed_once_is_tried_again_and_a_bad_file_is_not(trial, monkeypatch):
    def fail(*_):
        raise OSError(5, "Input/output error")

    trial.add({"P01/a.cwa": cwa()})
    with monkeypatch.context() as patch:
        patch.setattr(Recording, "_samples", fail)
        assert trial.run().problems == ["P01: P01/a.cwa: Input/output error; check the path"]
    assert trial.add({"P02/a.cwa": NOISE}).run().analysed == [("P01", "1"), ("P02", "1")]
    again = trial.run()
    assert again.analysed == []
    assert len(again.problems) == 1


def test_real_devices_files_are_each_read_or_named(trial, data):
    for number, path in enumerate(sorted((data / "devices").glob("*/*"))):
        trial.add({f"P{number}/": ""})
        shutil.copy(path, trial.folder / f"P{number}/file")  # With no name to go by
    study = trial.run()
    visits = rows_of(study.participants)
    assert all(bool(visit["answer"]) != bool(visit["problem"]) for visit in visits)
    assert {"Axivity", "GENEActiv", "ActiGraph"} <= {device.split()[0] for device in study.files["device"] if device}
    assert not any("lidwatch failed" in words for words in study.problems)
