"""What the third release stores and says must keep working. Never rewrite `v3`. Everything in it is simulated."""

import gzip
import json
from contextlib import closing
from datetime import date
from pathlib import Path

import httpx
import numpy as np
import pyotp

from inference.doses import Entry, equivalent
from inference.epoch import Epoch
from inference.interpreting.decision import inputs_of
from inference.interpreting.lanes import Reason
from inference.interpreting.model import load_model
from inference.interpreting.track import Track
from server.app import create_app
from server.services import administration
from server.storage.database import open_database
from server.storage.sign_in_settings import ClaimRule, Provider
from server.storage.users import Identity
from server.web_server import in_background, listen
from tests.staff import give_code, sign_in

V3 = Path(__file__).with_name("v3")
# Of the made-up doctor in server.sqlite.gz
TOTP_KEY = "UBNYNA6T3KLWNB32DR5MYKJCPFVFJQMC"
RECOVERY_CODE = "8Y93-45VD-43EZ-PNR7-8P2Z-ZNNK"


def test_a_models_decision_reads_its_inputs_as_it_did():
    """Its expression weighs every input, so a change to the meaning or the unit of any would show."""
    upload = json.loads(gzip.decompress((V3.with_name("v2") / "upload.json.gz").read_bytes()))
    track = Track.of(Epoch(**epoch) for epoch in upload["epochs"])
    values = load_model(V3 / "model.toml").decision.values(inputs_of(track, track.is_measured).astype(float))
    np.testing.assert_allclose(values[::6], [94.2477, 126.7245, 121.8745, 203.0253], rtol=1e-5)


def test_a_models_other_keys():
    model = load_model(V3 / "model.toml")
    assert model.fitted_to == "clinic"
    assert model.thresholds["wrist"].near_share == 0.9
    assert model.thresholds["wrist"].detect is None


def test_no_reason_is_renamed():
    released = set((V3 / "reasons.txt").read_text().split())
    assert released <= {reason.name.lower() for reason in Reason}


def test_a_clinics_table_of_preparations(monkeypatch):
    monkeypatch.setenv("LIDWATCH_PREPARATIONS", str(V3 / "preparations.toml"))
    assert equivalent([Entry("08:00", "Exemplodopa", count=2), Entry("08:00", "exempligin", 2)]).mg == 170


def test_a_database_of_schema_14_with_a_team_a_second_factor_and_a_provider(tmp_path):
    path = tmp_path / "old.db"
    path.write_bytes(gzip.decompress((V3 / "server.sqlite.gz").read_bytes()))
    with closing(open_database(f"sqlite:///{path}")) as database:
        clinic = administration.clinic(database)
        with in_background(create_app(database), listen("127.0.0.1", 0)) as url:
            for code in (pyotp.TOTP(TOTP_KEY).now(), RECOVERY_CODE):
                with httpx.Client(base_url=url) as doctor:
                    assert sign_in(doctor).headers["location"] == "/sign-in/code"
                    give_code(doctor, code)
                    listed = doctor.get("/api/v1/patients").json()
                    assert [each["name"] for each in listed] == ["Study 001", "Study 002"]

    settings = clinic.roster.settings
    assert settings.second_factor_required
    assert settings.provider == Provider("Trust ID", "https://issuer.invalid", "lidwatch", "made up", "roles")
    assert settings.rule == ClaimRule("roles", "lid-clinician", "")
    assert clinic.roster.users["other-doctor"].identity == Identity("https://issuer.invalid", "u-2")
    assert clinic.roster.users["nurse"].invited
    second = clinic.patients[1]
    assert [second.last_day_of(share) for share in second.in_order] == [None, date(2199, 1, 1)]
