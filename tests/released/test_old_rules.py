"""Days and model files of the first release are judged as they were, and say so. See test_promises.py."""

import json
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from inference import load_classifier
from inference.interpreting.model import first_default, load_model
from inference.interpreting.track import Track, pack, unpack
from inference.measuring.measure import measure_stream
from inference.reporting.report import make_report
from server.services import patients
from server.storage import models
from tests import signals
from tests.command import run
from tests.days import at, old, stretch
from tests.released.test_messages import REQUESTS, V1, send_as_released

OLD_RULES = "old rules, which can draw rough dyskinesia as calm"
STATUS = json.loads(REQUESTS[-1]["body"])
ROUGH = signals.rough(signals.chorea(120), 150)


def summary_on(clinic, day="2026-06-01"):
    return clinic.bearer(username="doctor").get(f"{clinic.api}/days/{day}").json()


def test_the_old_default_is_the_released_file():
    assert first_default().document() == load_model(V1 / "default.toml").document()


def test_a_released_model_judges_a_new_recording_as_it_did(tmp_path):
    acc = np.concatenate([ROUGH, signals.awake(120), signals.reaching(signals.chorea(120))])
    path = signals.write_csv(tmp_path / "a.csv", signals.timed(acc))
    then, now = (
        run("analyse", path, "--model", model, "--format", "json") for model in (V1 / "default.toml", "default")
    )
    assert [epoch["grade"] for epoch in json.loads(then.stdout)["epochs"]] == [0] * 8 + [3] * 4
    assert [epoch["grade"] for epoch in json.loads(now.stdout)["epochs"]] == [3] * 4 + [0] * 4 + [None] * 4
    assert OLD_RULES in then.stderr
    assert "does not say at which it was fitted. This is at 100 Hz" in then.stderr
    assert "warning" not in now.stderr


def test_every_view_of_an_old_day_names_the_weakness(small_clinic):
    send_as_released(small_clinic)
    browser, api, pages = small_clinic.browser(), f"{small_clinic.api}/days/2026-06-01", small_clinic.pages
    for path in (api, f"{api}/chart.svg", f"{api}/chart.svg?days=7", f"{api}/fhir.json", f"{pages}/compare"):
        assert OLD_RULES in browser.get(path).text, path
    for path in (f"{pages}/days/2026-06-01", f"{pages}/weeks/2026-06-01"):
        assert '<p class="warning">This is from an older lidwatch' in browser.get(path).text
    assert "By the old rules" in browser.get("/").text
    assert "old rules" in browser.get(f"{api}/days.csv").text


def test_a_gateway_that_is_updated_at_noon(clinic):
    before, after = (stretch(at(f"2026-06-01 {hour}"), ("chores", 5), (3, 5)) for hour in ("11:50", "12:00"))
    clinic.upload(old(before) + after)
    summary = summary_on(clinic)
    assert (summary["days"][0]["minutes"]["grade_3"], summary["days"][0]["active_minutes"]) == (15, 5)
    assert any(notice.startswith("Part of this") and OLD_RULES in notice for notice in summary["notices"])

    clinic.upload(before)  # The same recording, measured again
    clinic.upload(old(before))
    summary = summary_on(clinic)
    assert (summary["days"][0]["active_minutes"], OLD_RULES in str(summary["notices"])) == (10, False)


def test_old_and_new_periods_are_compared_by_the_same_rules(small_clinic):
    day = [("calm", 600), ("chores", 60)]
    small_clinic.upload(old(stretch(at("2026-06-01 08:00"), *day)) + stretch(at("2026-06-02 08:00"), *day))
    spans = "before_from=2026-06-01&before_to=2026-06-01&after_from=2026-06-02&after_to=2026-06-02"
    page = small_clinic.browser().get(f"{small_clinic.pages}/compare?{spans}").text
    assert (page.count("<td>1 h</td>"), "both are judged by its rules" in page) == (2, True)


def test_whoever_was_given_the_default_has_todays(small_clinic):
    with small_clinic.database.writing() as connection:
        models.add(connection, small_clinic.patient.number, load_model(V1 / "default.toml"))
    small_clinic.upload(stretch(at("2026-06-01 12:00"), ("chores", 5)))
    assert summary_on(small_clinic)["days"][0]["active_minutes"] == 5
    for source in (V1 / "default.toml", "default"):
        patients.give_model(small_clinic.database, "test", small_clinic.patient, load_model(source))
    assert small_clinic.gateway().put(f"{small_clinic.api}/gateway", json=STATUS).json()["classifiers"] == []


def test_a_new_model_leaves_old_days_to_one_that_can_judge_them(small_clinic):
    patients.give_model(small_clinic.database, "test", small_clinic.patient, replace(load_model(), name="ours"))
    small_clinic.upload(old(stretch(at("2026-06-01 12:00"), (3, 5))) + stretch(at("2026-06-03 12:00"), (3, 5)))
    assert [summary_on(small_clinic, day)["model"] for day in ("2026-06-01", "2026-06-03")] == ["default", "ours"]


def test_an_old_epoch_is_stored_as_it_was():
    (epoch,) = old([signals.an_epoch()])
    assert len(pack(epoch)[1]) == 100
    assert pack(unpack(pack(epoch), epoch.site, epoch.coverage)) == pack(epoch)


@pytest.mark.parametrize(("rate_hz", "warned"), [(20, False), (26, False), (50, True), (100, True)])
def test_a_model_with_no_limit_warns_at_another_rate(rate_hz, warned):
    samples = signals.timed(ROUGH[: 60 * rate_hz], rate_hz=rate_hz)
    tracks = {"wrist": Track.of(measure_stream([samples], "wrist", signals.MODEL.classifiers))}
    unlimited, limited = (make_report(tracks, [], m, ZoneInfo("UTC")) for m in (first_default(), signals.MODEL))
    assert (f"fitted at 20, 25 Hz. This is at {rate_hz} Hz" in str(unlimited.notices), limited.warnings) == (warned, [])


def test_a_still_hour_counts_as_wear_where_it_did():
    nap = stretch(at("2026-06-01 08:00"), ("calm", 540), ("table", 70))
    by_old_model = make_report({"wrist": Track.of(nap)}, [], first_default(), ZoneInfo("UTC"))
    old_epochs, new = (make_report({"wrist": Track.of(e)}, [], signals.MODEL, ZoneInfo("UTC")) for e in (old(nap), nap))
    assert [report.days[0].enough_wear for report in (by_old_model, old_epochs, new)] == [True, True, False]


def test_old_days_do_not_thin_the_mean_of_active_time():
    day = [("calm", 600), ("chores", 60)]
    epochs = old(stretch(at("2026-06-01 08:00"), *day)) + stretch(at("2026-06-02 08:00"), *day)
    assert make_report({"wrist": Track.of(epochs)}, [], signals.MODEL, ZoneInfo("UTC")).mean_active_minutes == 60


def test_an_old_gateway_is_sent_only_what_it_can_run(small_clinic):
    for name, model in (("eq3", first_default()), ("eq4", load_model())):
        given = replace(model, name=f"by-{name}", grader=load_classifier(name))
        patients.give_model(small_clinic.database, "test", small_clinic.patient, given)

    def sent(**more):
        reply = small_clinic.gateway().put(f"{small_clinic.api}/gateway", json=STATUS | more).json()
        return {classifier["name"] for classifier in reply["classifiers"]}

    assert (sent(), sent(classifier_version=2)) == ({"eq1", "eq3"}, {"eq1", "eq3", "eq4"})
