import json
from collections import defaultdict

import numpy as np
import pytest

from firmware_sim.faults import KINDS
from firmware_sim.routine import Activity, plan
from firmware_sim.wearer import Wearer
from inference.measuring.measure import measure_stream
from inference.reporting import answer
from lidwatch.demo.history import PLAIN_PATIENTS
from lidwatch.demo.run import DEMO_DATE
from tests.command import run
from tests.days import report_of
from tests.signals import MODEL

RANK = ["no_data", "not_worn", "unreliable", "below_3", "asleep", "tremor", "walking", "grade_3", "grade_4"]


def for_the_patient(states):
    """The rule of docs/method.md: the highest, except that a tremor yields to its other side if that is calm."""
    calm = {site.split("_")[-1] for site, state in states.items() if state == "below_3"}
    kept = [state for site, state in states.items() if state != "tremor" or site.split("_")[-1] not in calm]
    return max(kept, key=RANK.index)


@pytest.fixture(scope="module")
def summary(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    run("demo", "--once", "--out", out)
    assert (out / "chart.png").read_bytes().startswith(b"\x89PNG")
    return json.loads((out / "summary.json").read_text())


@pytest.mark.system
def test_faults_change_nothing_in_the_demo_day(summary, tmp_path):
    run("demo", "--once", "--faults", "--out", tmp_path)
    shaken = json.loads((tmp_path / "summary.json").read_text())
    faults = shaken.pop("faults")
    assert set(faults) == set(KINDS)
    assert sum(faults.values()) >= 20
    assert shaken == summary


def test_the_demo_day_arrives_whole_and_agrees_with_the_truth(summary):
    assert len(summary["epochs"]) == 6 * 2880
    (day,) = summary["days"]
    assert sum(day["minutes"].values()) == 1440
    routine = plan(1, DEMO_DATE)
    assert day["sites"]["left_wrist"]["not_worn"] == pytest.approx(routine.off["left_wrist"].sum(), abs=3)

    active_minutes = routine.during(Activity.HOUSEWORK, Activity.BURST).sum()
    assert active_minutes > 40
    assert day["active_minutes"] >= 0.9 * active_minutes

    shown = defaultdict(dict)
    for epoch in summary["epochs"]:
        graded = f"grade_{epoch['grade']}" if epoch["grade"] in (3, 4) else "below_3"
        shown[epoch["start"]][epoch["site"]] = graded if epoch["state"] == "assessed" else epoch["state"]
    timeline = np.array(list(map(for_the_patient, shown.values())))
    assert {key: (timeline == key).sum() / 2 for key in RANK} == day["minutes"]
    agreement = (timeline.reshape(-1, 2) == np.array(routine.truth())[:, None]).all(axis=1).mean()
    print(f"agreement {agreement:.2%}")
    assert agreement >= 0.95


def test_the_demo_shows_its_grade_2(summary):
    graded = np.array([bool(epoch["grade"]) for epoch in summary["epochs"]]).reshape(2880, 6).any(axis=1)
    truth = np.repeat(plan(1, DEMO_DATE).grade, 2)
    assert graded[truth == 2].mean() >= 0.8
    assert graded[truth == 0].mean() <= 0.02


@pytest.mark.system
@pytest.mark.parametrize(
    ("number", "words"),
    [
        (0, "the 12:00 dose on 3 of 3 days"),
        (1, "a diphasic pattern"),
        (2, "Cannot tell"),
        (3, "No dyskinesia was seen"),
    ],
)
def test_the_demo_has_a_patient_for_each_kind_of_answer(number, words):
    patient = PLAIN_PATIENTS[number]
    routine = plan(4, DEMO_DATE, 3, doses=patient.doses, diphasic=patient.diphasic)
    epochs = list(measure_stream(Wearer(routine, 4).movement(patient.site), patient.site, MODEL.classifiers))
    assert words in answer.of_report(report_of(epochs, routine.doses))
