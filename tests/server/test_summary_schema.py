"""Real summaries against the schema that `/openapi.json` serves."""

import json
from dataclasses import replace
from datetime import timedelta

import jsonschema_rs

from inference.doses import Dose
from inference.interpreting.track import Track
from inference.reporting.report import make_report
from inference.reporting.summary import summarise
from inference.zones import as_zone
from tests import signals
from tests.days import at, stretch

PARTS = ("calm", 60), (3, 30), (4, 10), ("walk", 10), ("chores", 10), (None, 5), ("calm", 115)


def a_full_summary():
    starts = [at("2026-10-23 08:00") + timedelta(days=day, hours=hour) for day in range(3) for hour in (0, 4, 8)]
    epochs = [epoch for start in starts for epoch in stretch(start, *PARTS)]
    epochs[0] = epochs[0].model_copy(update={"coverage": 0.5, "context": None, "scores": {"eq1": None}})
    doses = [*(Dose(start, "", "Sinemet", 100) for start in starts), Dose(starts[0], "a note", "amantadine")]
    left_out = [(epochs[5].slot, epochs[9].slot)]
    report = make_report({"wrist": Track.of(epochs)}, doses, signals.MODEL, as_zone("Europe/London"), left_out=left_out)
    summary = summarise(replace(report, elapsed=True))
    assert None not in (summary["average"]["minutes"], summary["follows_doses"]["p"])
    return json.loads(json.dumps(summary))


def test_summaries_fit_the_schema_and_it_names_every_key(small_clinic):
    small_clinic.upload([signals.as_released(epoch) for epoch in stretch(at("2026-06-01 11:00"), *PARTS[:2])])
    doctor = small_clinic.browser()
    doctor.post(
        f"{small_clinic.pages}/schedule", data={"since": "2026-01-01", "time": "11:00", "medication": "Sinemet"}
    )
    doctor.put(f"{small_clinic.api}/doses/d", json={"time": "2026-06-01T11:10:00Z"})
    served = [doctor.get(f"{small_clinic.api}/days/{day}").json() for day in ("2026-06-01?days=2", "2025-01-01")]

    description = doctor.get("/openapi.json").json()
    answer = description["paths"]["/api/v1/patients/{patient_id}/days/{day}"]["get"]["responses"]["200"]
    schema = answer["content"]["application/json"]["schema"] | {"components": description["components"]}
    for part in description["components"]["schemas"].values():
        assert "additionalProperties" not in part or not part["title"].startswith("Summary")  # Keys may be added.
        part["additionalProperties"] = False  # But none that the schema does not name
    validator = jsonschema_rs.Draft202012Validator(schema, validate_formats=True)
    for summary in (*served, a_full_summary()):
        assert [(error.instance_path, error.message[:200]) for error in validator.iter_errors(summary)] == []
    assert not validator.is_valid(served[0] | {"epochs": [served[0]["epochs"][0] | {"unnamed": 1}]})
