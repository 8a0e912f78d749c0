"""What the second release stores and sends must keep working. Never rewrite `v2`. Everything in it is simulated."""

import gzip
import json
from contextlib import closing
from pathlib import Path

import httpx
import numpy as np
import pytest

from inference.interpreting.model import load_model
from sensor_gateway.bands.protocols import lidband, lidband2
from sensor_gateway.hosted.band_state import spool_from, state_of
from sensor_gateway.settings import Settings
from server.app import create_app
from server.auth import accounts
from server.storage import patients, phone_bands
from server.storage.database import open_database
from server.web_server import in_background, listen
from tests.days import at, report_of, stretch

V2 = Path(__file__).with_name("v2")


def test_a_database_of_schema_9(tmp_path):
    (path := tmp_path / "old.db").write_bytes(gzip.decompress((V2 / "server.sqlite.gz").read_bytes()))
    with closing(open_database(f"sqlite:///{path}")) as database:
        with database.reading() as connection:
            patient, by_phone = patients.everyone(connection)
            (state,) = phone_bands.states(connection, by_phone.number).values()
        doctor = {"Authorization": f"Bearer {accounts.issue_token(database, 'test', 'doctor')}"}
        with in_background(create_app(database), listen("127.0.0.1", 0)) as url:
            summary = httpx.get(f"{url}/api/v1/patients/{patient.id}/days/2026-06-01", headers=doctor).json()
            ratings = httpx.get(f"{url}/patients/{patient.id}/ratings", headers=doctor).text
    (day,), (dose,) = summary["days"], summary["doses"]
    assert (patient.identifier, patient.zone.key, day["zone"], summary["model"]) == (
        "H-17",
        "UTC",
        "Europe/London",
        "second",
    )
    assert (day["minutes"]["grade_3"], day["left_out_minutes"], day["grade_2_minutes"]) == (3, 2, 3)
    assert (dose["drug"], dose["amount_mg"], dose["late_minutes"]) == ("Sinemet", 100, 45)
    assert ([answer["answer"] for answer in summary["diary"]], "6 of 6" in ratings) == (["good"], True)
    with closing(spool_from(state)) as spool, closing(spool_from(None)) as empty:
        assert len(state_of(spool)) > len(state_of(empty)) + 1000  # The unfinished epoch's samples


def test_a_gateways_upload(small_clinic):
    body, headers = gzip.decompress((V2 / "upload.json.gz").read_bytes()), {"Content-Type": "application/json"}
    assert small_clinic.gateway().post(f"{small_clinic.api}/epochs", content=body, headers=headers).json() == {
        "committed": 24
    }
    (day,) = small_clinic.browser().get(f"{small_clinic.api}/days/2026-06-01").json()["days"]
    assert (day["minutes"]["grade_3"], day["active_minutes"], day["level_is_approximate"]) == (3, 3, False)


def test_a_model_with_its_classifiers_and_a_gateways_settings():
    model = load_model(V2 / "model.toml")
    (day,) = report_of(stretch(at("2026-06-01 12:00"), ("mild", 3), (3, 3)), model=model).days
    assert (day.findings["grade_2"], day.findings["dyskinesia"], model.grader._input.bandwidth_hz) == (3, 3, 8)
    assert Settings.load(V2).bands[0].kind == "polar-offline"


def test_band_protocol_2():
    band = json.loads((V2 / "band.json").read_text())
    samples = lidband2.to_samples(lidband2.decode([bytes.fromhex(frame) for frame in band["frames"]]))
    assert samples.time_us.tolist() == list(range(5_000_000, 5_200_000, 10_000))
    assert samples.acc_mg == pytest.approx(np.arange(20)[:, None] * [1, -2, 3] + [0, 0, 1000])
    status = lidband.Status(88, 7, 5_200_000, 41, 43, flags=0, room_s=86_400, serial="0A1B2C3D")
    assert lidband.Status.decode(bytes.fromhex(band["status"])) == status
