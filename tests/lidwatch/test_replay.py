import json

import httpx
import pytest

from tests import signals
from tests.command import refusal, run, serving


def test_a_real_recording_gives_the_same_day_either_way(data, tmp_path):
    def admin(*arguments):
        return run("admin", *arguments, cwd=tmp_path).stdout.strip()

    admin("add-user", "doctor")
    code, token = admin("code", admin("add-patient", "P1", "--clinician", "doctor")), admin("token", "doctor")
    path = data / "parkinsons/wrist_100hz.csv.gz"
    direct = json.loads(run("analyse", path, "--format", "json").stdout)
    with serving(f"sqlite:///{tmp_path}/lidwatch.db") as url:
        page = run("replay", path, "--server", url, "--code", code).stdout.strip()
        served = httpx.get(page.replace(url, url + "/api/v1"), headers={"Authorization": f"Bearer {token}"}).json()
    assert served["days"] == direct["days"]
    assert len(direct["epochs"]) == 25
    for one, other in zip(direct["epochs"], served["epochs"], strict=True):
        assert one | {"scores": None, "level": None} == other | {"scores": None, "level": None}
        assert other["level"] == (one["level"] and pytest.approx(one["level"], rel=0.02, abs=0.1))
        for name, score in one["scores"].items():
            if name == "eq1_8hz" and score and score < 0:  # Nearly still: one event more or less moves it far.
                assert other["scores"][name] < 0
                continue
            assert other["scores"][name] == (None if score is None else pytest.approx(score, rel=0.02, abs=1))


def test_no_server_is_one_line(tmp_path):
    path = signals.write_csv(tmp_path / "a.csv", signals.timed(signals.chorea(30)))
    assert "not a server's address" in refusal("replay", path, "--server", "clinic")
    assert "--allow-http" in refusal("replay", path, "--server", "http://clinic.invalid")
