import re

import pytest

from tests.days import at, stretch
from tests.server.test_medication_and_compare import text

SHEET = "date;time;drug;amount_mg;taken\n01/06/2026;08:00;<b>Sinemet;100;yes\n01/06/2026;12:00;Sinemet;100;no\n"
SHEET += "02/06/2026;08:00;Sinemet;62,5;yes\n"


def show(clinic, content, **fields):
    return clinic.browser().post(f"{clinic.pages}/dose-sheets", files={"file": ("a.csv", content)}, data=fields)


def logged(clinic):
    summary = clinic.browser().get(f"{clinic.api}/days/2026-06-01?days=2").json()
    return [(dose["time"], dose["drug"], dose["amount_mg"]) for dose in summary["doses"]]


def test_a_file_of_doses_is_shown_first_and_then_added_once(clinic):
    assert "add the recording first" in show(clinic, SHEET).text
    clinic.upload(stretch(at("2026-06-01 07:00"), ("calm", 5)) + stretch(at("2026-06-02 09:00"), ("calm", 5)))
    page = show(clinic, SHEET.encode("utf-16"), date_order="")
    assert "2 doses to add 1 of its 3 doses were not taken" in text(page)
    assert ("<b>" in page.text, logged(clinic)) == (False, [])
    action, content = re.search(
        r'action="(\S+/dose-sheets/\S+)".*name="content" value="(.*?)"', page.text, re.S
    ).groups()
    for _ in range(2):
        assert clinic.browser().post(action, data={"content": content}).status_code == 303
    assert logged(clinic) == [("2026-06-01T07:00:00Z", "<b>Sinemet", 100), ("2026-06-02T07:00:00Z", "Sinemet", 62.5)]
    assert "0 doses to add" in text(show(clinic, SHEET))
    near = text(show(clinic, "time\n2026-06-01 07:50\n2026-06-01 08:20\n"))
    assert "1 dose to add Left out, since the same drug is logged within half an hour: Mon 1 Jun" in near
    assert "at 07:50. Monday 1 June 2026 08:20" in near


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\0\1\2" * 50, "File: "),
        ("time\n", "holds 0 doses"),
        ("time\n2099-01-01 08:00\n", "in the future"),
        ("time\n03/04/2026 08:00\n", "“Dates”"),
        ("time\n" + "2026-06-01 08:00\n" * 2500, "over 40 kB"),
    ],
    ids=range(5),
)
def test_a_bad_file_of_doses_is_refused_in_the_pages_own_terms(small_clinic, content, words):
    small_clinic.upload(stretch(at("2026-06-01 07:00"), ("calm", 1)))
    answer = show(small_clinic, content)
    assert (answer.status_code, words in answer.text, "/tmp" in answer.text) == (422, True, False)
