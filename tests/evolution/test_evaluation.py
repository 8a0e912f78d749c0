import json

import numpy as np
import pytest

from evolution import roc
from evolution.judging.ladder import ladder
from evolution.judging.sessions import sessions_of
from evolution.judging.whole_model import in_words, judge_model
from firmware_sim.cohort import session
from firmware_sim.wearer import Wearer
from inference import InputError
from inference.interpreting.model import load_model
from inference.recordings.sheets.label_file import read_labels
from inference.recordings.source import ReadOptions
from lidwatch.analysis import analyse_inputs
from lidwatch.commands.simulate.simulated_files import write_recording
from lidwatch.inputs import Inputs
from tests.command import run

GRADES, PEOPLE = np.repeat(np.arange(5.0), 30), np.tile(np.arange(6), 25).astype(str)


def test_a_score_that_only_detects_gets_one_threshold_at_the_grade_where_it_rises():
    noise = np.random.default_rng(0).normal(0, 0.01, 150)
    cuts, missing = ladder((GRADES > 0) + noise, GRADES, PEOPLE)
    assert (list(cuts), list(missing)) == ([1], [2, 3, 4])
    cuts, missing = ladder(GRADES + noise, GRADES, PEOPLE)
    assert [cut.threshold for cut in cuts.values()] == pytest.approx([0.5, 1.5, 2.5, 3.5], abs=0.05)
    cuts, missing = ladder(GRADES, GRADES, np.where(GRADES == 4, "0", PEOPLE))
    assert list(cuts) == [1, 2, 3]
    assert "30 segments from 1 person" in missing[4]


def test_perfect_separation_is_never_a_certainty():
    def perfect(positives, negatives):
        positive = np.repeat([True, False], [positives, negatives])
        return roc.with_bands(positive * 1.0, positive, np.arange(len(positive)).astype(str))

    for few in (perfect(2, 2), perfect(30, 1)):
        assert (few["auc_interval"], few["band"]) == (None, None)
        assert "each side needs 5" in few["cannot_tell"]
    assert perfect(5, 5)["auc_interval"][0] < 0.75 < perfect(30, 30)["auc_interval"][0] < 0.96


def test_intervals_hold_the_true_area_with_few_people():
    rng, positive, people = np.random.default_rng(0), np.arange(10) < 5, np.arange(10).astype(str)
    limits = [
        roc.with_bands(rng.normal(size=10) + 1.812 * positive, positive, people)["auc_interval"] for _ in range(20)
    ]
    assert sum(low <= 0.9 <= high for low, high in limits) >= 19


@pytest.fixture(scope="module")
def worn(tmp_path_factory):
    """One person with two bands, and each part's first minute, activity and grade."""
    folder, (routine, parts) = tmp_path_factory.mktemp("worn"), session(1)
    for site in ("right_wrist", "left_leg"):
        write_recording(folder / f"{site}.csv.gz", Wearer(routine, 1).movement(site))
    return folder, parts


def labelled(folder, rows):
    lines = [f"{site}.csv.gz,sim-1,{site},{grade},{start},{end}" for site, grade, start, end in rows]
    (folder / "labels.csv").write_text("\n".join(["file,subject,site,grade,start_s,end_s", *lines]))
    return folder / "labels.csv"


def judged(folder, rows):
    return judge_model(load_model(), read_labels(labelled(folder, rows)), ReadOptions(), lambda done: None)


def test_a_model_is_judged_as_analyse_would_with_the_other_bands(worn):
    folder, parts = worn
    rows = [("right_wrist", grade, 60 * minute, 60 * minute + 120) for minute, _, grade in parts]
    result = judged(folder, [*rows, *rows[:2], ("left_leg", "", "", "")])
    (day,) = analyse_inputs(Inputs.open(sorted(folder.glob("*.gz")), None, ReadOptions()), load_model()).days
    lane, severe = day.lanes["right_wrist"][1200:1240], np.repeat([grade >= 3 for *_, grade in parts], 4)
    assert 0 < result["sensitivity"] == lane.significant[severe].mean()
    assert result["specificity"] == (~lane.significant[~severe]).mean()
    assert 0 < result["set_aside"] == (~lane.assessed).mean()
    assert (result["epochs"]["positives"], result["epochs"]["negatives"]) == (16, 24)
    assert len(sessions_of(read_labels(folder / "labels.csv"), ReadOptions())) == 1


def test_one_epoch_is_found_by_its_neighbours_and_what_is_set_aside_is_not_found(worn):
    folder, parts = worn
    first_s = {(activity, grade): 60 * minute for minute, activity, grade in parts}
    rows = [("right_wrist", 4, first_s[part] + 30, first_s[part] + 60) for part in (("rest", 4), ("walk", 0))]
    result = judged(folder, rows)
    assert [result[name] for name in ("sensitivity", "specificity", "set_aside")] == [0.5, None, 0.5]
    assert "Specificity: cannot tell; no measured epoch is rated below grade 3." in in_words(result)


def test_ratings_that_say_nothing(worn):
    result = judged(worn[0], [("right_wrist", 3, 0, 60), ("right_wrist", 2.5, 0, 60), ("right_wrist", 3, 5000, 6000)])
    assert [result[name] for name in ("sensitivity", "specificity", "set_aside")] == [None] * 3
    assert result["epochs"]["rated_both_ways"] == 2
    with pytest.raises(InputError, match="line 2: a grade runs from 0 to 4"):
        judged(worn[0], [("right_wrist", 7, 0, 60)])


def test_undated_trials_go_together_by_name(tmp_path):
    names = ["sit_wrist", "walk_leg", "walk_wrist", "sit_leg"]
    rows = "\n".join(f"{n / 50},{n % 7},{n % 5},{1000 + n % 3}" for n in range(500))
    for name in names:
        (tmp_path / f"{name}.csv").write_text(f"time_s,acc_x_mg,acc_y_mg,acc_z_mg\n{rows}\n")
    lines = [f"{name}.csv,p,{name.split('_')[1]},0" for name in names]
    (tmp_path / "labels.csv").write_text("\n".join(["file,subject,site,grade", *lines]))
    sessions = sessions_of(read_labels(tmp_path / "labels.csv"), ReadOptions())
    found = [[each.recording.path.stem for each in together] for together in sessions]
    assert found == [["sit_wrist", "sit_leg"], ["walk_leg", "walk_wrist"]]


@pytest.mark.parametrize("grades", [(0, 3), (0,)])
def test_the_reports_give_counts_and_say_what_they_cannot_tell(worn, tmp_path, grades):
    rows = [("right_wrist", grade, 60 * minute, 60 * minute + 120) for minute, _, grade in worn[1] if grade in grades]
    printed = run("evaluate", labelled(worn[0], rows), "--model", "default", "--out", tmp_path).stdout
    report, page = json.loads((tmp_path / "report.json").read_text()), (tmp_path / "report.html").read_text()
    assert (report["model"]["sensitivity"] is None, report["model"]["specificity"]) == (grades == (0,), 1)
    assert all("16 of 16 epochs rated below grade 3" in text and "Cannot tell" in text for text in (printed, page))
    nothing = {"3": {"threshold": None, "sensitivity": None, "specificity": None}}
    assert [each["thresholds"] for each in report["classifiers"].values()] == [nothing] * 4 * (3 in grades)
    assert ("eq1_8hz: AUC" in printed, printed.count("the model does not use")) == (3 in grades, 2 * (3 in grades))
