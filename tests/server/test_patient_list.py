import re
import time
from datetime import UTC, datetime, timedelta

import pytest

from inference.upload import Replay
from server.services import devices, list_figures, names, patient_list, patients
from server.storage import epochs
from server.storage.credentials import Kind
from server.storage.patients import Patient
from tests.days import at, stretch


def add(clinic, name, *parts, start=None):
    patient = patients.add(clinic.database, "boss", name, "UTC", ["doctor"])
    with clinic.database.writing() as connection:
        epochs.add(connection, patient.number, 0, stretch(start or at("2026-06-01 08:00"), *parts))
    return patient


def listed(doctor, **query):
    return re.findall(r'<th scope="row">\s*<a [^>]*>([^<]*)', doctor.get("/", params=query).text)


def actions(clinic):
    return [row[0] for row in clinic.sql(f"SELECT action FROM audit WHERE patient_id = '{clinic.patient.id}'")]


def test_the_order_and_the_filters(small_clinic):
    clinic, doctor = small_clinic, small_clinic.browser()
    lately = datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(hours=1)
    for patient in (
        add(clinic, "Calm", (3, 3), ("calm", 617)),
        add(clinic, "Little seen", ("still", 10), start=lately),
        add(clinic, "Some", (3, 40)),
        add(clinic, "Worst", (3, 90)),
    ):
        list_figures.work_out(clinic.database, patient)
    clinic.issue(Kind.GATEWAY_CODE)
    assert listed(doctor) == ["Worst", "Some", "Little seen", "Study 001", "Calm"]
    assert listed(doctor, sort="data") == ["Study 001", "Some", "Worst", "Calm", "Little seen"]
    assert listed(doctor, sort="trouble")[:2] == ["Study 001", "Worst"]
    assert listed(doctor, show="burden", sort="name") == ["Some", "Worst"]
    assert listed(doctor, show="trouble") == ["Study 001"]
    assert listed(doctor, show="change") == []
    assert set(listed(doctor)) - set(listed(doctor, show="unknown")) == {"Worst", "Some", "Calm"}
    assert set(listed(doctor)) - set(listed(doctor, show="data")) == {"Little seen"}
    assert "Cannot tell: only 10 min could be assessed" in doctor.get("/?name=little").text
    assert doctor.get("/?sort=colour").status_code == 422


def test_a_cold_list_says_so_and_warms_itself_though_one_patient_fails(small_clinic, monkeypatch):
    monkeypatch.setattr(patient_list, "FEW_ROWS", 0)
    doctor = small_clinic.browser()
    _, damaged = add(small_clinic, "Sound", (3, 5)), add(small_clinic, "Damaged", (3, 5))
    small_clinic.sql(f"UPDATE epochs SET scores = x'00' WHERE patient = {damaged.number}")
    assert "worked out for 2 patients" in doctor.get("/?show=burden").text
    for _ in range(600):
        text = doctor.get("/").text
        if "still being worked out" not in text:
            break
        time.sleep(0.1)
    assert text.count("only 5 min could be assessed") == 1
    assert text.count("Cannot tell: a day could not be worked out") == 1


def test_each_look_is_audited_and_each_patient_once_in_a_sitting(clinic):
    doctor, seen = clinic.browser(), "saw the patient in their list"
    assert (listed(doctor, name="nobody"), actions(clinic).count(seen)) == ([], 0)
    doctor.get("/"), doctor.get("/?sort=name")
    assert actions(clinic).count(seen) == 1
    clinic.sql("UPDATE audit SET time = time - 3600000")
    doctor.get("/")
    assert actions(clinic).count(seen) == 2
    assert clinic.sql("SELECT count(*) FROM audit WHERE action = 'saw their list'") == [(4,)]


@pytest.mark.parametrize(
    ("name", "search", "found"),
    [
        ("Zoë Müller", "zoe", True),
        ("Zoe Muller", "MÜLLER, Zoe\u0308", True),
        ("Søren Łukasz Weiß", "soren lukasz weiss", True),
        ("Ann O\u2019Brien-Lee", "o'brienlee", True),
        ("Ann", "h17", True),
        ("Ann", "H-17", True),
        ("Ann", "0123456789ab", True),
        ("Ann", "0123", False),
        ("Ann", "%", False),
        ("山田 太郎", "山田", True),
        ("कुमार", "कुमार", True),
        ("कुमार", "कमार", False),
    ],
)
def test_search(name, search, found):
    assert names.matches(Patient(1, "0123456789ab", name, UTC, identifier="H-17"), search) == found


def test_a_name_that_is_taken_is_warned_of_only_among_ones_own(small_clinic):
    doctor, warning = small_clinic.browser(), "Another patient in your care has this name"
    assert doctor.post("/patients", data={"name": "Study 002", "zone": "UTC"}).status_code == 303
    zoe = {"name": "Zoë <b>", "zone": "UTC"}
    assert warning not in doctor.post("/patients", data=zoe, follow_redirects=True).text
    asked = doctor.post("/patients", data=zoe | {"name": "<b> zoe"}).text
    assert (warning in asked, "<b>" in asked, len(listed(doctor, name="zoe"))) == (True, False, 1)
    assert doctor.post("/patients", data=zoe | {"anyway": "true"}).status_code == 303
    assert warning in doctor.post(f"{small_clinic.pages}/details", data=zoe, follow_redirects=True).text
    assert doctor.get("/").text.count("Same name as another") == 3


def test_a_gateway_is_missed_only_if_one_was_linked_or_invited(clinic):
    doctor = clinic.browser()
    code = clinic.issue(Kind.GATEWAY_CODE)
    assert listed(doctor, show="trouble") == ["Study 001"]
    devices.join(clinic.database, code, "gateway", Replay(name="a logger", fingerprint="0" * 64))
    assert listed(doctor, show="trouble") == []
    clinic.issue(Kind.GATEWAY_CODE)
    clinic.sql("UPDATE credentials SET expires = 1 WHERE kind = 'gateway_code'")
    assert listed(doctor, show="trouble") == []
    clinic.gateway()
    assert "No gateway has been in touch" in doctor.get("/").text


def test_discharge_unlinks_everything_keeps_the_record_and_can_be_undone(clinic):
    doctor, gateway, phone, path = clinic.browser(), clinic.gateway(), clinic.phone(), f"{clinic.pages}/discharge"
    code, others, band = clinic.issue(Kind.GATEWAY_CODE), clinic.gateway(clinic.other), "AAAA0001"
    clinic.upload(stretch(at("2026-06-01 11:00"), (3, 5)), gateway)
    doctor.post(f"{clinic.pages}/phone-sync", data={"on": "true"})
    doctor.post(f"{clinic.pages}/bands", data={"serial": band, "site": "trunk"})
    record = {each: doctor.get(each).text for each in ("/api/v1/patients", f"{clinic.api}/days/2026-06-01/epochs.csv")}
    assert "1 gateway, 1 phone and 1 unused code" in doctor.get(path).text
    assert (doctor.post(path).status_code, listed(doctor)) == (422, ["Study 001"])

    for _ in range(2):
        assert "Undo the discharge" in doctor.post(path, data={"do": "discharge"}, follow_redirects=True).text
    assert gateway.post(f"{clinic.api}/epochs", json={"epochs": []}).status_code == 401
    assert phone.get("/me").status_code == 401
    assert devices.join(clinic.database, code, "gateway") is None
    assert others.post(f"/api/v1/patients/{clinic.other.id}/epochs", json={"epochs": []}).is_success
    assert clinic.sql("SELECT serial FROM phone_bands") == []
    assert (listed(doctor), listed(doctor, show="discharged")) == ([], ["Study 001"])
    assert "Show 1 discharged" in doctor.get("/?name=study").text
    assert {each: doctor.get(each).text for each in record} == record
    for rest, form in (("invitations", {"to": "gateway"}), ("phone-sync", {"on": "true"})):
        assert "they are discharged" in doctor.post(f"{clinic.pages}/{rest}", data=form).text

    doctor.post(path, data={"do": "undo"})
    assert (listed(doctor), listed(doctor, show="trouble")) == (["Study 001"], [])
    assert doctor.post(f"{clinic.pages}/invitations", data={"to": "gateway"}).is_success
    assert [actions(clinic).count(each) for each in ("discharged the patient", "undid the discharge")] == [1, 1]
