"""Whose each file is, by subfolder and by pattern."""

import os

import pytest

from inference import InputError
from tests.lidwatch.studies.made import DAY_S, DOSES, NOON_S, cwa, rows_of

PDF = b"%PDF-1.7\n"


def test_each_subfolder_is_a_participant_though_one_device_was_lent_to_all(trial):
    trial.add({"P10/a.cwa": cwa(), "P2/raw/b.cwa": cwa(seed=1), "P2/doses.csv": DOSES})
    assert trial.whose() == {"P2/doses.csv": ("P2", "1"), "P2/raw/b.cwa": ("P2", "1"), "P10/a.cwa": ("P10", "1")}
    assert trial.plan().participants["participant"] == ["P2", "P10"]


@pytest.mark.parametrize("name", ["visit1", "Visit 2", "V3", "ses-01", "baseline", "month_6", "P01_visit2", "post"])
def test_a_folder_that_is_named_as_a_visit_is_one(trial, name):
    trial.add({f"P01/{name}/motion/a.cwa": cwa()})
    assert list(trial.whose().values()) == [("P01", name)]


@pytest.mark.parametrize("name", ["raw", "left_wrist", "day1", "2026-06-01", "AX3"])
def test_other_folders_are_no_visits(trial, name):
    trial.add({f"P01/{name}/a.cwa": cwa()})
    assert list(trial.whose().values()) == [("P01", "1")]


def test_visits_may_hold_the_participants(trial):
    trial.add({"baseline/anna/a.cwa": cwa(), "month 6/anna/a.cwa": cwa(seed=1), "logs/a.txt": "?"})
    assert list(trial.whose().values()) == [("anna", "baseline"), ("anna", "month 6")]


def test_participants_with_codes_like_visits_stay_participants(trial):
    trial.add({"V01/raw/a.cwa": cwa(), "V02/raw/a.cwa": cwa(seed=1)})
    assert list(trial.whose().values()) == [("V01", "1"), ("V02", "1")]


def test_a_participants_doses_serve_each_visit_that_has_none_of_its_own(trial):
    trial.add({"P01/v1/a.cwa": cwa(), "P01/v2/a.cwa": cwa(seed=1), "P01/doses.csv": DOSES})
    trial.add({"P01/v2/doses.csv": DOSES + "2026-06-01 16:00,levodopa,100\n"})
    doses = [(row["visit"], row["file"]) for row in rows_of(trial.plan().files) if row["use"] == "doses"]
    assert doses == [("v1", "P01/doses.csv"), ("v2", "P01/v2/doses.csv")]


def test_a_recording_beside_the_visits_is_joined_to_none(trial):
    trial.add({"P01/v1/a.cwa": cwa(), "P01/b.cwa": cwa(seed=1)})
    assert trial.plan().problems == [
        "P01, v1: P01/b.cwa: it is a recording of no one visit; put it with its visit's files"
    ]


def test_an_empty_folder_is_a_participant_with_a_problem(trial):
    trial.add({"P01/a.cwa": cwa(), "P02/": "", "docs/protocol.pdf": PDF})
    study = trial.plan()
    assert study.participants["participant"] == ["P01", "P02"]
    assert study.problems == ["P02: no recording was found; add one, or remove the folder"]


def test_a_folder_of_a_whole_group_is_not_taken_for_one_person(trial):
    trial.add({"patients/P01/a.cwa": cwa(), "patients/P02/a.cwa": cwa(start_s=NOON_S + DAY_S)})
    study = trial.run()
    assert study.participants["answer"] == [None]
    assert "patients/P01/a.cwa (P01) and patients/P02/a.cwa (P02) seem to be different people's" in study.problems[0]
    assert trial.run(pattern="*/{participant}/").participants["participant"] == ["P01", "P02"]


def test_codes_that_may_be_of_devices_are_only_warned_of(trial):
    study = trial.add({"001/41234_left.cwa": cwa(), "001/41235_right.cwa": cwa(seed=1)}).plan()
    assert study.problems == []
    assert "their names have different codes" in study.participants["warnings"][0]


def test_a_centres_folder_is_not_taken_for_one_person(trial):
    (problem,) = trial.add({"Leeds/001/a.cwa": cwa(), "Leeds/002/a.cwa": cwa(seed=1)}).plan().problems
    assert "seem to be different people's" in problem


@pytest.mark.parametrize(
    ("one", "other", "is_doubted"),
    [
        ("placebo/a.cwa", "active/a.cwa", True),
        ("ON/a.cwa", "OFF/a.cwa", True),
        ("P05_V1.cwa", "P05_V2.cwa", True),
        ("baseline.cwa", "week1.cwa", True),
        ("left wrist/a.cwa", "right ankle/a.cwa", False),
        ("day 1/a.cwa", "night 1/a.cwa", False),
        ("2026-06-01/a.cwa", "2026-06-02/raw/a.cwa", False),
    ],
)
def test_files_that_may_be_of_two_visits_are_warned_of(trial, one, other, is_doubted):
    (warnings,) = trial.add({f"P05/{one}": cwa(), f"P05/{other}": cwa(seed=1)}).plan().participants["warnings"]
    assert ("taken as one person's at one visit" in str(warnings)) == is_doubted


def test_doses_that_are_named_for_one_visit_serve_no_other(trial):
    trial.add({"P01/V1/a.cwa": cwa(), "P01/V2/a.cwa": cwa(seed=1), "P01/doses_v1.csv": DOSES})
    assert [row["visit"] for row in rows_of(trial.plan().files) if row["use"] == "doses"] == ["V1"]


def test_a_bad_file_that_fits_a_pattern_is_a_participant_with_a_problem(trial):
    trial.add({"P01.cwa": cwa(), "P02.csv": "time,x,y\n1,2,3\n", "P03.zip": "Not found", "ages.csv": "id,age\n1,70\n"})
    study = trial.plan(pattern="{participant}.*")
    assert study.participants["participant"] == ["P01", "P02", "P03"]
    assert len(study.problems) == 2


@pytest.mark.parametrize("pattern", [None, "{participant}.cwa"])
def test_a_folder_that_cannot_be_opened_is_a_problem(trial, monkeypatch, pattern):
    def scan_unless_shut(folder):
        if folder.name == "shut":
            raise PermissionError(13, "Permission denied")
        return really_scan(folder)

    really_scan = os.scandir
    trial.add({"open/P01.cwa": cwa(), "shut/P02.cwa": cwa(seed=1)})
    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", scan_unless_shut)
        (problem,) = trial.plan(pattern=pattern).problems
    assert problem.startswith("shut: shut/*: ")


def test_hidden_files_are_skipped(trial):
    hidden = [".DS_Store", "._a.cwa", "~$doses.xlsx", "Thumbs.db", "desktop.ini", ".git/config", "__MACOSX/a.cwa"]
    trial.add({"P01/a.cwa": cwa(), ".trash/P09/a.cwa": cwa()} | {f"P01/{name}": b"\x01\x02" for name in hidden})
    assert trial.uses() == {"P01/a.cwa": "recording"}


def test_links_are_followed_but_never_in_a_circle(trial, tmp_path):
    trial.add({"P01/a.cwa": cwa(), "P03/": ""})
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere/b.cwa").write_bytes(cwa(seed=1))
    (trial.folder / "P02").symlink_to(tmp_path / "elsewhere")
    (trial.folder / "P01/up").symlink_to(tmp_path)
    (trial.folder / "P03/gone.cwa").symlink_to(tmp_path / "gone")
    os.mkfifo(trial.folder / "P01/pipe")
    assert trial.uses() == {"P01/a.cwa": "recording", "P02/b.cwa": "recording", "P03/gone.cwa": "problem"}


def test_the_results_of_another_run_are_no_participant(trial):
    trial.add({"P01/a.cwa": cwa()}).run()
    trial.out.rename(trial.folder / "old results")
    assert trial.uses() == {"P01/a.cwa": "recording"}


def test_a_file_of_nobodys_is_named(trial):
    trial.add({"P01/a.cwa": cwa(), "stray.cwa": cwa(seed=1)})
    assert trial.uses()["stray.cwa"] == "not_used"
    (warning,) = trial.warnings
    assert warning.startswith("not read, since no visit has them: stray.cwa; ")


@pytest.mark.parametrize(
    ("pattern", "path", "whose"),
    [
        ("{participant}_{visit}.cwa", "P01_baseline.cwa", ("P01", "baseline")),
        ("{participant}_{visit}", "raw/P01_week_6.CWA", ("P01", "week_6")),
        ("{participant}_*", "P01_left_wrist.cwa", ("P01", "1")),
        ("{participant}.*", "PD_001.cwa.gz", ("PD_001", "1")),
        ("sub-{participant}_*", "SUB-07_acc.cwa", ("07", "1")),
        ("{visit}\\{participant}\\*.cwa", "first/Zoë/a.cwa", ("Zoë", "first")),
        ("{participant}_{visit}/", "P01_a/left_wrist.cwa", ("P01", "a")),
        ("**/{participant}/{participant}-{visit}.cwa", "x/y/a-b/a-b-c.cwa", ("a-b", "c")),
        ("data (1)/[{participant}].cwa", "data (1)/[P01].cwa", ("P01", "1")),
    ],
)
def test_patterns(trial, pattern, path, whose):
    trial.add({path: cwa()})
    (row,) = rows_of(trial.plan(pattern=pattern).files)
    assert (row["participant"], row["visit"]) == whose


def test_a_pattern_may_give_the_site_and_a_second_one_the_doses(trial):
    trial.add({"P01_a_left-ankle.cwa": cwa(), "p01_A_RW.cwa": cwa(seed=1), "P01-meds.csv": DOSES})
    files = trial.plan(pattern=["{participant}_{visit}_{site}.cwa", "{participant}-meds.csv"]).files
    assert set(files["participant"]) == {"P01"}
    assert files["site"] == ["left_leg", "right_wrist", None]
    assert files["use"] == ["recording", "recording", "doses"]


def test_doses_and_papers_that_fit_a_pattern_are_no_visit_and_no_participant(trial):
    trial.add({"P01_a.cwa": cwa(), "P01_doses.csv": DOSES, "study_protocol.pdf": PDF})
    assert trial.whose(pattern="{participant}_{visit}") == {"P01_a.cwa": ("P01", "a"), "P01_doses.csv": ("P01", "a")}


def test_a_pattern_that_cuts_codes_short_does_not_merge_people(trial):
    trial.add({"PD_001_left.cwa": cwa(), "PD_002_right.cwa": cwa(seed=1)})
    (problem,) = trial.plan(pattern="{participant}_*").problems
    assert "seem to be different people's" in problem


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "has no subfolder for each participant; for files such as 'P01.cwa'"),
        ({"pattern": "x{participant}"}, "no recording fits pattern=; write it for paths such as 'P01.cwa'"),
        ({"pattern": "*.cwa"}, "must say where the participant is"),
        ({"pattern": "{participant}_{serial}"}, "'{serial}' is not known"),
        ({"tz": "Mars"}, "tz: 'Mars' is not known"),
        ({"site": "nose"}, "unknown site 'nose'"),
        ({"workers": 0}, "give 1 or more"),
    ],
)
def test_what_would_stop_everyone_is_refused_before_anything_is_written(trial, options, words):
    trial.add({"P01.cwa": cwa()})
    with pytest.raises(InputError) as refusal:
        trial.run(**options)
    assert words in str(refusal.value)
    assert not trial.out.exists()
