"""What the second release stores and sends must keep working. Never rewrite `v2`. Everything in it is simulated."""

import gzip
import json
import sqlite3
import tomllib
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import httpx
import numpy as np
import pytest

from inference.interpreting.model import default_model, load_model, model_from
from inference.observations import Rating
from sensor_gateway.bands.protocols import lidband, lidband2
from sensor_gateway.hosted.band_state import spool_from, state_of
from sensor_gateway.settings import Settings
from server.app import create_app
from server.auth import accounts
from server.services import ratings
from server.storage import models, patients, phone_bands, users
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
            page = httpx.get(f"{url}/patients/{patient.id}/ratings", headers=doctor).text
    (day,), (dose,) = summary["days"], summary["doses"]
    assert (patient.identifier, patient.zone.key, day["zone"], summary["model"]) == (
        "H-17",
        "UTC",
        "Europe/London",
        "second",
    )
    assert (day["minutes"]["grade_3"], day["left_out_minutes"], day["grade_2_minutes"]) == (3, 2, 3)
    assert (dose["drug"], dose["amount_mg"], dose["late_minutes"]) == ("Sinemet", 100, 45)
    assert ([answer["answer"] for answer in summary["diary"]], "6 of 6" in page) == (["good"], True)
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


def test_its_model_keeps_its_thresholds_and_takes_the_defaults_decision():
    model = load_model(V2 / "model.toml")
    assert model.decision is default_model().decision
    assert model.thresholds["wrist"].movement_2_mg == 30
    assert model.document() == tomllib.loads((V2 / "model.toml").read_text())


def test_whoever_was_given_its_default_has_todays(small_clinic):
    with small_clinic.database.writing() as connection:
        models.add(connection, small_clinic.patient.number, load_model("default-v2"))
    small_clinic.upload(stretch(at("2026-06-01 12:00"), (2, 10)))
    (day,) = small_clinic.browser().get(f"{small_clinic.api}/days/2026-06-01").json()["days"]
    assert day["grade_2_minutes"] == 10


def test_its_gateways_can_measure_all_that_todays_models_read():
    assert default_model().gateway_version == 2


def test_a_fit_under_its_rules_shows_no_figures_and_can_be_made_again(small_clinic):
    origin = (
        "30 min of a clinician's ratings of this patient; fitted on 2026-06-01. On minutes held back from those, "
        "it found 97% of grades 3 and 4, with 2% false alarms. Not fitted: grade 4."
    )
    fitted = tomllib.loads((V2 / "model.toml").read_text()) | {"name": "fitted-1", "calibrated": True, "origin": origin}
    with small_clinic.database.writing() as connection:
        models.add(connection, small_clinic.patient.number, model_from(fitted, "a test"))
    start = at("2026-06-01 12:00")
    small_clinic.upload(stretch(start, ("calm", 15), (3, 15)))
    for key, (minute, grade) in enumerate([(0, 0), (15, 3)]):
        rating = Rating(start + timedelta(minutes=minute), start + timedelta(minutes=minute + 15), "body", grade)
        ratings.put(small_clinic.database, "doctor", small_clinic.patient, str(key), rating)
    doctor = small_clinic.browser()
    summary_path = f"{small_clinic.api}/days/2026-06-01"
    ratings_path = f"{small_clinic.pages}/ratings"

    for path in (summary_path, f"{summary_path}/chart.svg", f"{small_clinic.pages}/days/2026-06-01", ratings_path):
        page = doctor.get(path).text
        assert "97%" not in page, path
        assert "Not fitted: grade 4" in page, path
    assert "is fitted to this patient's ratings" in doctor.get(summary_path).text
    assert "Fit again from the stored ratings" in doctor.get(ratings_path).text

    offer = doctor.get(f"{small_clinic.pages}/fit").text
    doctor.post(f"{small_clinic.pages}/fit", data={"seen": offer.partition('name="seen" value="')[2][:64]})
    assert doctor.get(summary_path).json()["model"] == "fitted-2"
    assert "Fit again from the stored ratings" not in doctor.get(ratings_path).text


def test_a_user_who_was_disabled_by_having_no_password_stays_disabled(tmp_path):
    path = tmp_path / "old.db"
    path.write_bytes(gzip.decompress((V2 / "server.sqlite.gz").read_bytes()))
    with closing(sqlite3.connect(path)) as old, old:
        old.execute("INSERT INTO users VALUES ('leaver', 'clinician', NULL)")
    with closing(open_database(f"sqlite:///{path}")) as database, database.reading() as connection:
        assert users.find(connection, "leaver").disabled
        assert not users.find(connection, "doctor").disabled
