import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.system


@pytest.mark.parametrize("role", ["clinician", "gateway", "patient"])
def test_schemathesis_finds_no_500(clinic, role, tmp_path):
    if role == "patient":
        phone = clinic.phone()
        headers = [
            f"Cookie: lidwatch_phone={next(iter(phone.cookies.jar)).value}",
            f"X-CSRF-Token: {phone.headers['X-CSRF-Token']}",
        ]
    else:
        client = clinic.gateway() if role == "gateway" else clinic.bearer(username="doctor")
        headers = [f"Authorization: {client.headers['Authorization']}"]
    # With a real patient, so that requests get past the access check.
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\npatient_id = "{clinic.patient.id}"\n')
    paths = {"clinician": "/patients", "gateway": "enrol|epochs$|gateway|patients.*doses", "patient": "/me/"}[role]
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{clinic.url}/openapi.json", "--seed=1"]
    command += [
        "--checks=not_a_server_error",
        "--max-examples=25",
        "--phases=coverage,fuzzing",
        f"--include-path-regex={paths}",
    ]
    command += [f"--header={header}" for header in headers]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stdout[-6000:]
    route = {"clinician": "get_summary", "gateway": "upload_epochs", "patient": "log_own_dose"}[role]
    assert f'route="{route}",status="200"' in clinic.stranger().get("/metrics").text
