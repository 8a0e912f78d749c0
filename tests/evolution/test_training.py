import json
import os
import signal
import subprocess
import time
import tomllib
from functools import cache

import numpy as np
import pytest

from evolution import runner, training
from evolution.classes import Classes
from evolution.engine import Budget
from evolution.inputs import species_for
from evolution.runner import Runner
from evolution.segments import scores_for
from inference import InputError, load_classifier, toml_file
from inference.interpreting.model import load_model
from inference.recordings.sheets.label_file import read_labels
from inference.recordings.source import ReadOptions
from lidwatch.analysis import analyse_inputs
from lidwatch.commands.options import Reading
from lidwatch.commands.training.job_set_up import segments_of, study_of
from lidwatch.commands.training.training_options import Sides
from lidwatch.inputs import Inputs
from server.storage.credentials import Kind
from tests.command import LIDWATCH, refusal, run
from tests.days import at, stretch
from tests.home import Home

SMALL = Budget(population=20, generations=3)
QUICK = ("--population", 30, "--generations", 5)


@cache
def study(labels):
    return study_of(labels, Sides(), Reading(), 1)


@pytest.mark.parametrize("sensor", ["accelerometer", "gyroscope"])
@pytest.mark.parametrize("encoding", ["directional_changes", "samples", "long_term_spectrum", "short_term_spectrum"])
def test_a_file_scores_in_analyse_and_on_the_gateway_as_it_did_in_training(labels, tmp_path, encoding, sensor):
    species = species_for(encoding, sensor)
    document = training.train(study(labels), species, SMALL, Runner(1, 1, workers=1), "mine")
    toml_file.write(tmp_path / "mine.toml", document)
    classifier, (segments, positive) = load_classifier(tmp_path / "mine.toml"), study(labels).sets["training"]
    scores = scores_for(classifier, segments)
    assert training.roc.auc(scores, positive) == document["provenance"]["auc"]["training"] > 0.6

    path, model = segments[0].label.path, load_model()
    trained = {
        s.samples.time_us[0] // 30_000_000: score
        for s, score in zip(segments, scores, strict=True)
        if s.label.path == path
    }
    report = analyse_inputs(Inputs.open([path], ["wrist"], ReadOptions()), model, [*model.classifiers, classifier])
    track = report.days[0].tracks["wrist"]
    np.testing.assert_array_equal(track.score("mine")[track.slot.searchsorted(list(trained))], list(trained.values()))

    home = Home(tmp_path / "gateway")
    home.classifiers = [classifier._document]
    home.live(220, keep_raw=True)
    rows = np.genfromtxt(next(tmp_path.glob("gateway/raw/p/*.gz")), delimiter=",", skip_header=1)
    rows = rows[3000:]  # The band recorded its first epoch before it was asked for rotation.
    expected = classifier.score_epochs(rows[:, 4:] if sensor == "gyroscope" else rows[:, 1:4])
    sent = np.array([epoch.scores["mine"] for epoch in home.received[1:]], dtype=float)
    assert len(sent) >= 3
    np.testing.assert_array_equal(sent, expected[: len(sent)])


def test_a_seed_gives_one_result_whatever_the_workers(labels):
    task = study(labels).task(species_for("directional_changes"), SMALL)
    alone = Runner(3, 7, workers=1).run(task)
    assert Runner(3, 7, workers=2).run(task) == alone != Runner(3, 8, workers=1).run(task)


def test_the_test_set_has_no_say(labels):
    flipped = dict(study(labels).sets)
    flipped["test"] = flipped["test"][0], ~flipped["test"][1]
    one, other = (
        training.train(each, species_for("directional_changes"), SMALL, Runner(3, 1, workers=1), "mine")
        for each in (study(labels), training.Study(Classes(), flipped))
    )
    assert one["expression"] == other["expression"]
    assert one["provenance"]["auc"]["test"] == pytest.approx(1 - other["provenance"]["auc"]["test"])


def test_an_interrupted_job_keeps_its_finished_runs(labels, tmp_path, monkeypatch):
    task, evolve, started = study(labels).task(species_for("directional_changes"), SMALL), runner.evolve, []

    def interrupted_once(task, seed, number):
        started.append(number)
        if started == [0, 1, 2]:
            raise KeyboardInterrupt
        return evolve(task, seed, number)

    monkeypatch.setattr(runner, "evolve", interrupted_once)
    job = Runner(4, 1, tmp_path / "runs", workers=1)
    with pytest.raises(KeyboardInterrupt):
        job.run(task)
    assert job.run(task) == [evolve(task, 1, number) for number in range(4)]
    assert started == [0, 1, 2, 2, 3]
    Runner(1, 2, tmp_path / "runs", workers=1).run(task)
    assert started[5:] == [0]


@pytest.mark.system
def test_a_cluster_that_loses_a_worker_gives_the_same_file(labels, tmp_path):
    from distributed import LocalCluster

    options = ["train", labels, "--runs", 10, "--generations", 15]
    run(*options, "--out", tmp_path / "here/mine.toml")
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        command = [
            *LIDWATCH,
            *map(str, options),
            "--out",
            tmp_path / "mine.toml",
            "--scheduler",
            cluster.scheduler_address,
        ]
        with subprocess.Popen(command) as job:
            while not list(tmp_path.glob("mine.toml.runs/*")):
                assert job.poll() is None
                time.sleep(0.02)
            os.kill(cluster.workers[0].pid, signal.SIGKILL)
            assert len(list(tmp_path.glob("mine.toml.runs/*"))) < 9
    assert job.returncode == 0
    assert (tmp_path / "mine.toml").read_text() == (tmp_path / "here/mine.toml").read_text()


def test_a_newcomers_way_from_labels_to_a_deployed_model(labels, small_clinic, tmp_path):
    mine, model, recording = tmp_path / "mine.toml", tmp_path / "ours.toml", labels.with_name("simulated-01.csv.gz")
    assert "on simulated data" in run("train", labels, "--runs", 2, "--workers", 1, "--out", mine, *QUICK).stdout
    assert list(tmp_path.glob("*.runs")) == []
    run("evaluate", labels, "--classifier", mine, "--classifier", "eq2", "--unseen", "--out", tmp_path)
    judged = json.loads((tmp_path / "report.json").read_text())["classifiers"]
    assert judged["mine"]["overall"]["auc"] == tomllib.loads(mine.read_text())["provenance"]["auc"]["test"]
    assert (list(judged["eq2"]["by_grade"]), len(judged["eq2"]["by_activity"])) == (list("1234"), 4)
    run("explain", recording, "--classifier", mine, "--out", tmp_path / "why.png")
    assert (tmp_path / "why.png").stat().st_size > 20_000
    assert "marked uncalibrated" in run("calibrate", labels, "--detector", mine, "--out", model).stdout
    mine.unlink()

    def replayed(*more):
        code = small_clinic.issue(Kind.GATEWAY_CODE)
        run("replay", *more, "--server", small_clinic.url, "--code", code)

    def summary(day):
        return small_clinic.bearer(username="doctor").get(f"{small_clinic.api}/days/{day}").json()

    small_clinic.upload(stretch(at("2026-05-20 12:00"), (3, 5)))
    run("admin", "give-model", small_clinic.patient.id, model, "--database", small_clinic.database_url)
    replayed(recording)
    assert (summary("2026-05-20")["model"], summary("2026-06-01")["model"]) == ("default", "ours")
    (day,) = summary("2026-06-01")["days"]
    assert day["minutes"]["grade_4"] == pytest.approx(4, abs=0.5)  # Two minutes at rest, and two at a meal


def test_new_thresholds_grade_stored_days_again(small_clinic, tmp_path):
    small_clinic.upload(stretch(at("2026-06-01 12:00"), (3, 5)))
    document = load_model().document() | {"name": "strict", "calibrated": True}
    document["thresholds"]["wrist"] |= {"grade_3": 900, "grade_4": 999}
    toml_file.write(tmp_path / "strict.toml", document)
    give = ("admin", "give-model", small_clinic.patient.id, "--database", small_clinic.database_url)
    for source, words in ((tmp_path / "strict.toml", "Model strict, calibrated"), ("default", "Model default is not")):
        run(*give, source)
        page = small_clinic.browser().get(f"{small_clinic.pages}/days/2026-06-01").text
        assert words in page
        assert ("Nothing could be assessed" in page) == (source != "default")
    document["classifiers"]["eq2_8hz"] = document["classifiers"]["eq2_8hz"] | {"expression": "dt0"}
    toml_file.write(tmp_path / "strict.toml", document | {"name": "other"})
    assert "two different classifiers are named eq2" in refusal(*give, tmp_path / "strict.toml")


def edited(labels, name, edit):
    header, *rows = labels.read_text().splitlines()
    (path := labels.with_name(name)).write_text("\n".join([header, *edit(rows)]) + "\n")
    return path


def test_only_rated_people_calibrate_and_only_grades_with_enough_data(labels, tmp_path):
    def as_rated(rows):
        return [row.replace(",simulated-", ",P").replace(",yes", ",") for row in rows if ",right_wrist,4," not in row]

    run("calibrate", edited(labels, "rated.csv", as_rated), "--out", tmp_path / "ours.toml")
    model = load_model(tmp_path / "ours.toml")
    assert model.calibrated
    assert 3 in model.thresholds["wrist"].grades
    assert 4 not in model.thresholds["wrist"].grades
    assert "too little data" in refusal(
        "calibrate", edited(labels, "few.csv", lambda rows: rows[:20]), "--out", tmp_path / "x.toml"
    )


@pytest.mark.parametrize(
    ("words", "edit"),
    [
        ("only one class", lambda rows: [row for row in rows if ",right_wrist,0," in row]),
        ("too few people", lambda rows: rows[:20]),
        ("line 62: there is no file", lambda rows: [*rows, "gone.csv,a,wrist,0"]),
        ("elbow", lambda rows: [row.replace("right_wrist", "elbow") for row in rows]),
    ],
)
def test_bad_labels_are_refused_before_any_run(labels, tmp_path, words, edit):
    assert words in refusal("train", edited(labels, "bad.csv", edit), "--out", tmp_path / "mine.toml")
    assert list(tmp_path.iterdir()) == []


def test_a_sweep_draws_each_combination(labels, tmp_path):
    run(
        "sweep",
        labels,
        "--out",
        tmp_path,
        "--runs",
        2,
        "--workers",
        1,
        "--threshold",
        0.05,
        "--threshold",
        0.2,
        "--grid",
        "3x3",
        "--grid",
        "2x2",
        *QUICK,
    )
    settings = json.loads((tmp_path / "sweep.json").read_text())["settings"]
    assert [len(aucs["test_auc"]) for aucs in settings.values()] == [2] * 4
    assert (tmp_path / "sweep.png").exists()


def test_labels_as_people_type_them(labels):
    text = "Ratings\r\n\r\n Grade ;FILE;Subject;Site;Start_s;End (s);start;end\r\n"
    text += "2,5;simulated-01.csv.gz; Zoë ;Right wrist;1:00;2:00;;\r\n"
    text += "3;simulated-01.csv.gz;ZOË;wrist;;;10.01 am;01/06/2026 10:02\r\n"
    (path := labels.with_name("typed.csv")).write_bytes(text.encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        segments = segments_of(read_labels(path), Reading())
    assert [segment.samples.time_us[0] // 10**6 % 3600 for segment in segments] == [60, 90, 60, 90]
    assert {segment.label.subject for segment in segments} == {"zoë"}
    assert [Classes().of(segment.label) for segment in segments] == [None, None, True, True]


@pytest.mark.parametrize(("expression", "constant"), [("0.799", True), ("abs(da0)", False)])
def test_a_constant_winner_is_noticed(expression, constant):
    document = load_classifier("eq2")._document | {"expression": expression}
    assert training.reads_nothing(document) is constant


def test_labels_that_could_be_misread(tmp_path):
    path = tmp_path / "labels.csv"
    path.write_text('file,subject,start_s\nlabels.csv,Zo\u00eb,"1,200"\nlabels.csv,ZOE\u0308,"1,25"\n', "utf-8")
    first, second = read_labels(path)
    assert (first.subject, second.seconds("start_s")) == (second.subject, 1.25)
    with pytest.raises(InputError, match=r"line 2.*thousands"):
        first.seconds("start_s")


def test_out_replaces_only_its_own_kind(labels, tmp_path):
    toml_file.write(model := tmp_path / "model.toml", load_model().document())
    toml_file.write(classifier := tmp_path / "mine.toml", load_classifier("eq2")._document)
    before = [path.read_bytes() for path in (labels, model, classifier)]
    assert "end it with .toml" in refusal("train", labels, "--out", labels)
    assert "is no classifier file" in refusal("train", labels, "--out", model)
    assert "is no model file" in refusal("calibrate", labels, "--detector", classifier, "--out", classifier)
    assert "a file is in the way" in refusal("evaluate", labels, "--out", model)
    assert [path.read_bytes() for path in (labels, model, classifier)] == before


def test_what_is_trained_and_calibrated_has_one_bandwidth_unless_told_otherwise(labels, tmp_path):
    def trained(*options):
        run("train", labels, "--runs", 1, "--out", tmp_path / "mine.toml", *QUICK, *options)
        document = tomllib.loads((tmp_path / "mine.toml").read_text())
        return document["version"], document["input"].get("bandwidth_hz"), document["provenance"]["rates_hz"]

    assert (trained(), trained("--bandwidth", 0)) == ((2, 8, [100]), (1, None, [100]))
    assert "from 1 to 45 Hz" in refusal("train", labels, "--out", tmp_path / "mine.toml", "--bandwidth", 50)
    run("calibrate", labels, "--out", tmp_path / "ours.toml")
    model = load_model(tmp_path / "ours.toml")
    assert (model.format_version, model.rates_hz, model.depends_on_rate) == (3, [100], False)
