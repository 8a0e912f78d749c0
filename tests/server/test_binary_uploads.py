"""The reader of an upload is given a file with no name."""

import json

import pytest

from benchmarks.parts.device_files import made
from benchmarks.reading import WRITERS
from tests import signals


@pytest.mark.parametrize("name", ["cwa", "bin", "gt3x-link", "edf", "avro-zip", "parquet"])
def test_each_binary_format_is_known_by_its_content(clinic, name):
    browser, content = clinic.browser(), made(WRITERS[name], signals.chorea(120, 500))
    answer = browser.post(f"{clinic.pages}/readings", params={"name": "wrong.txt"}, content=content)
    last = json.loads(answer.text.splitlines()[-1])
    assert "12,000 samples, 100 Hz" in last["html"]
    page = browser.post(f"{clinic.pages}/readings/{last['id']}", data={"site": "wrist"}).json()["page"]
    summary = clinic.bearer(username="doctor").get(f"{clinic.api}/days/{page[-10:]}").json()
    assert summary["days"][0]["minutes"]["grade_4"] == 2
