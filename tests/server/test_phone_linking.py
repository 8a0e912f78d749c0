"""Linking a phone to the right patient, and shutting a lost one out."""

import re
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from alembic.config import Config

from server import storage
from server.services import discharge, phones
from server.storage import credentials
from server.storage.credentials import Kind
from server.storage.database import Database
from tests.clinic import csrf_in, open_clinic
from tests.server.test_patients_phone import enter

ANDROID = "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0 Mobile Safari/537.36"
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) AppleWebKit/605.1.15 Version/18.0 Safari/604.1"


def print_out(clinic, patient=None):
    return phones.print_out(clinic.database, "doctor", patient or clinic.patient)


def scan(phone, printout, **fields):
    """Posts the form of a QR code's page, whatever that page now says."""
    csrf = csrf_in(phone.get("/sign-in"))
    return phone.post(f"/welcome/{printout.link}", data={"csrf": csrf, **fields})


def type_code(phone, code):
    return phone.post("/me/link", data={"csrf": csrf_in(phone.get("/sign-in")), "code": code})


def linked_by(clinic, printout, **options):
    phone = clinic.stranger(**options)
    assert scan(phone, printout).status_code == 303
    return phone


def label_on(phone):
    return re.search(r'id="label">(\w+)<', phone.get("/me").text)[1]


def revoke(clinic, label):
    assert clinic.browser().post(f"{clinic.pages}/revocations", data={"label": label}).status_code == 303


def test_anothers_qr_code_takes_a_phone_only_by_consent_and_with_nothing_unsent(clinic):
    phone = linked_by(clinic, print_out(clinic))
    others = print_out(clinic, clinic.other)
    asked = phone.get(f"/welcome/{others.link}").text
    assert "This QR code is for someone else" in asked
    assert "Study 002" not in asked
    assert scan(phone, others).status_code == 409
    assert "not sent yet" in scan(phone, others, change="true", waiting_for=clinic.patient.id).text
    assert "for someone else" in type_code(phone, others.code).text
    assert "Study 001" in phone.get("/me").text

    assert scan(phone, others, change="true").status_code == 303
    assert "Study 002" in phone.get("/me").text
    assert clinic.sql(f"SELECT kind FROM credentials WHERE patient = {clinic.patient.number}") == []


def test_a_used_qr_code_opens_only_its_own_patients_page(clinic):
    own = print_out(clinic)
    others = print_out(clinic, clinic.other)
    phone = linked_by(clinic, own)
    linked_by(clinic, others)
    assert phone.get(f"/welcome/{own.link}").headers["location"] == "/me"
    for answer in (phone.get(f"/welcome/{others.link}"), scan(phone, others), phone.get("/welcome/unknown")):
        assert answer.status_code == 410
        assert "This phone opens the page of <strong>Study 001" in answer.text


def test_a_phone_that_is_linked_afresh_is_listed_once(clinic):
    first = print_out(clinic)
    phone = linked_by(clinic, first)
    assert scan(phone, print_out(clinic), waiting_for=clinic.patient.id).status_code == 303
    assert clinic.sql("SELECT count(*) FROM credentials WHERE kind = 'phone'") == [(1,)]
    revoke(clinic, label_on(phone))
    assert enter(phone, first.code).status_code == 422


@pytest.mark.parametrize("came_by", ["link", "code"])
def test_a_revoked_phone_cannot_return_by_its_printout_and_another_printout_stands(clinic, came_by):
    lost = print_out(clinic)
    carers = print_out(clinic)
    phone = clinic.stranger()
    if came_by == "link":
        scan(phone, lost)
    else:
        enter(phone, lost.code)
    revoke(clinic, label_on(phone))

    assert "no longer works" in enter(phone, lost.code).text
    assert scan(phone, lost).status_code == 410
    assert phone.get("/me").status_code == 401
    assert enter(clinic.stranger(), carers.code).status_code == 303


def store_as_schema_10(database_url, secrets):
    """A patient, with credentials as they were stored before their printouts were recorded."""
    config = Config()
    config.set_main_option("script_location", str(Path(storage.__file__).parent / "migrations"))
    with closing(Database(database_url)) as database, database.writing() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "10")
        connection.exec_driver_sql("INSERT INTO patients (id, name, zone) VALUES ('early', 'Early', 'UTC')")
        for kind, secret in secrets.items():
            row = f"'{credentials.hashed(secret)}', '{kind}', 1, 0"
            connection.exec_driver_sql(f"INSERT INTO credentials (hash, kind, patient, created) VALUES ({row})")


def test_an_earlier_releases_phone_still_works_and_is_revoked_with_its_code(database_url):
    store_as_schema_10(database_url, {Kind.PHONE: "token", Kind.PHONE_LINK: "link", Kind.PHONE_CODE: "ABCD2345"})
    with open_clinic(database_url) as clinic:
        clinic.sql("INSERT INTO care (username, patient) VALUES ('doctor', 1)")
        doctor = clinic.browser()
        phone = clinic.stranger(cookies={"lidwatch_phone": "token"})
        assert "Welcome" in clinic.stranger().get("/welcome/link").text
        new_code = re.search('id="typed">(.*?)<', doctor.post("/patients/early/invitations", data={"to": "phone"}).text)

        doctor.post("/patients/early/revocations", data={"label": label_on(phone)})
        assert "no longer works" in enter(phone, "ABCD-2345").text
        assert clinic.stranger().get("/welcome/link").status_code == 410
        assert enter(clinic.stranger(), new_code[1]).status_code == 303


def test_set_up_tells_two_phones_apart(clinic):
    lost = linked_by(clinic, print_out(clinic), headers={"User-Agent": ANDROID})
    kept = linked_by(clinic, print_out(clinic), headers={"User-Agent": IPHONE})
    lost_label = label_on(lost)
    clinic.sql("UPDATE credentials SET last_used = 1750000000000")
    kept_label = label_on(kept)

    rows = clinic.browser().get(f"{clinic.pages}/set-up").text.split("<tr>")
    (lost_row,) = (row for row in rows if f"Revoke Phone {lost_label}" in row)
    (kept_row,) = (row for row in rows if f"Revoke Phone {kept_label}" in row)
    assert "Phone: Android, Chrome" in lost_row
    assert "Last used Sun 15 Jun" in lost_row
    assert "Phone: iPhone, Safari" in kept_row
    assert "Last used today" in kept_row


def test_a_discharged_patient_is_told_so_by_every_way_in(clinic):
    printout = print_out(clinic)
    phone = linked_by(clinic, printout)
    discharge.discharge(clinic.database, "doctor", clinic.patient)
    assert "has closed your page" in phone.get("/me").text
    assert "has closed your page" in clinic.stranger().get(f"/welcome/{printout.link}").text
    assert "has closed that page" in enter(clinic.stranger(), printout.code).text
    assert "closed" not in enter(clinic.stranger(), "AAAA-AAAA").text

    discharge.undo(clinic.database, "doctor", clinic.patient)
    refused = enter(phone, printout.code).text
    assert "no longer works" in refused
    assert "closed" not in refused
