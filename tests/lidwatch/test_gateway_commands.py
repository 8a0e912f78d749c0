import json

from server.storage.credentials import Kind
from tests.command import refusal, run

BAND = "left_wrist=c0:11:22:33:44:55,lidband"


def test_a_carer_enrols_changes_bands_and_reads_the_status(small_clinic, tmp_path):
    where = ("--dir", tmp_path / "gateway")
    join = ("gateway", "enrol", *where, "--server", small_clinic.url, "--code", small_clinic.issue(Kind.GATEWAY_CODE))
    assert "gateway enrol" in refusal("gateway", "status", *where)
    assert "elbow" in refusal(*join, "--band", "elbow=c0:11:22:33:44:55,lidband")
    assert "Left wrist: C0:11:22:33:44:55" in run(*join, "--band", BAND).stdout
    assert "used or expired" in refusal(*join, "--band", BAND)

    run("gateway", "enrol", *where, "--band", "trunk=C0:11:22:33:44:55")
    path = tmp_path / "gateway/gateway.json"
    assert json.loads(path.read_text())["bands"] == [
        {"address": "C0:11:22:33:44:55", "kind": "lidband", "site": "trunk"}
    ]
    assert path.stat().st_mode & 0o077 == 0
    status = run("gateway", "status", *where, ok=False).stdout
    assert "not running. Start it" in status
    assert "Trunk band: not heard from yet" in status


def test_plain_http_beyond_this_machine_is_refused(tmp_path):
    assert "unencrypted" in refusal(
        "gateway", "enrol", "--dir", tmp_path, "--server", "http://clinic.invalid", "--code", "x"
    )
