"""What a released gateway and band send, and what a program reads from the summary. See test_promises.py."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest

from inference.upload import StatusReply
from sensor_gateway.bands.protocols import lidband

V1 = Path(__file__).with_name("v1")
REQUESTS, SUMMARY = (json.loads(gzip.decompress((V1 / f"{n}.json.gz").read_bytes())) for n in ("requests", "summary"))
BAND = json.loads((V1 / "band.json").read_text())

STATES = {"assessed", "walking", "tremor", "asleep", "not_worn", "unreliable", "no_data"}
MINUTES = STATES - {"assessed"} | {"grade_4", "grade_3", "below_3"}
SITES = {"head", "trunk", "left_wrist", "right_wrist", "wrist", "left_leg", "right_leg", "leg"}


def send_as_released(clinic):
    gateway = clinic.gateway()
    return [
        gateway.request(
            each["method"],
            f"{clinic.api}/{each['path']}",
            content=each["body"],
            headers={"Content-Type": "application/json"},
        ).raise_for_status()
        for each in REQUESTS
    ]


def assert_holds(now, released, path="summary"):
    """Keys may be added, but all that was there must be there with its value."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, f"{path}.{key}"
            assert_holds(now[key], value, f"{path}.{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), path
        for number, pair in enumerate(zip(now, released, strict=True)):
            assert_holds(*pair, f"{path}[{number}]")
    else:
        assert (now, type(now)) == (released, type(released)), path


def assert_closed_sets(summary):
    assert summary["version"] == 1
    for day in summary["days"]:
        assert set(day["sites"]) <= SITES
        for minutes in (day["minutes"], *day["sites"].values()):
            assert (set(minutes), sum(minutes.values())) == (MINUTES, 1440)
    assert set(summary["average"]["minutes"] or MINUTES) == MINUTES
    for epoch in summary["epochs"]:
        assert epoch["state"] in STATES
        assert epoch["grade"] in (range(5) if epoch["state"] == "assessed" else [None])
        assert {"eq1", "eq2"} <= set(epoch["scores"])


def test_a_released_gateway_is_answered_as_it_expects(clinic):
    *uploads, status = send_as_released(clinic)
    sent = [json.loads(each["body"]) for each in REQUESTS]
    assert [reply.json() for reply in uploads] == [{"committed": len(body["epochs"])} for body in sent[:-1]]
    assert StatusReply.model_validate_json(status.content).classifiers == []
    (listed,) = clinic.bearer(username="doctor").get("/api/v1/patients").json()
    assert_holds(listed["gateway"], sent[-1])


def test_its_epochs_give_the_released_summary(clinic):
    send_as_released(clinic)
    doctor = clinic.bearer(username="doctor")
    doctor.put(f"{clinic.api}/doses/one", json={"time": "2026-06-01T12:01:00Z", "note": "Simulated"})
    summary = doctor.get(f"{clinic.api}/days/2026-06-01").json()
    assert_holds(summary, {key: value for key, value in SUMMARY.items() if key != "notices"})
    assert {type(notice) for notice in summary["notices"]} == {str}
    assert {epoch["state"] for epoch in summary["epochs"]} == STATES
    assert_closed_sets(summary)


def test_band_protocol_1():
    assert BAND["uuids"] == [lidband.SERVICE, lidband.STATUS, lidband.CONTROL, lidband.DATA]
    frames = lidband.decode([bytes.fromhex(frame) for frame in BAND["frames"]])
    samples, row = lidband.to_samples(frames), np.arange(20)[:, None]
    assert (frames["boot"].tolist(), frames["sequence"].tolist()) == ([7, 7], [41, 42])
    assert samples.time_us.tolist() == list(range(5_000_000, 5_200_000, 10_000))
    assert samples.acc_mg == pytest.approx(row * [1, -2, 3] + [0, 0, 1000])
    assert samples.gyro_dps == pytest.approx(row * [0.5, -0.25, 2])
    assert lidband.Status.decode(bytes.fromhex(BAND["status"])) == lidband.Status(88, 7, 5_200_000, 41, 43)
    assert lidband.Command(lidband.Op.STREAM, 41, 64).encode().hex() == BAND["stream"]
    assert lidband.Command(lidband.Op.ACKNOWLEDGE, 43).encode().hex() == BAND["acknowledge"]
