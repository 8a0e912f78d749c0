"""Wherever a disk is full, the server and its commands say so, lose nothing, and work again once there is room."""

import gzip
import json
import os

import pytest

from benchmarks.parts.device_files import made
from benchmarks.reading import WRITERS
from inference import InputError
from server.services import file_reader, whole_record
from tests import signals, troubles
from tests.clinic import open_clinic
from tests.command import refusal, run
from tests.days import at, stretch
from tests.inference.recordings.test_zips import csv, zipped
from tests.phone.test_socket_and_pages import sync, wearing

SHORT_OF_SPACE = "server is short of disk space"
EPOCHS = stretch(at("2026-06-01 00:00"), ("calm", 500))
MINUTE = csv(acc_mg=signals.chorea(60))


@pytest.fixture
def disk():
    with troubles.small_disk(32) as disk:
        yield disk


@pytest.fixture
def clinic_on_disk(disk, database_url):
    with troubles.database_on(disk, database_url) as url, open_clinic(url) as clinic:
        yield clinic


@pytest.fixture
def temporary_disk(disk, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(disk.path))
    return disk


def fill_under(clinic, disk):
    clinic.database.checkpoint()  # SQLite would write into the room that its log already has.
    disk.fill()


def send_file(client, clinic, content):
    return client.post(f"{clinic.pages}/readings?name=a", content=content)


def last_word(response):
    return json.loads(response.text.splitlines()[-1])


def test_a_full_database_is_not_ready_and_a_gateway_is_told_to_keep_its_epochs(clinic_on_disk, disk, caplog):
    clinic = clinic_on_disk
    gateway = clinic.gateway()
    assert gateway.get("/health/ready").status_code == 200
    fill_under(clinic, disk)

    ready = gateway.get("/health/ready")
    assert ready.status_code == 503
    assert SHORT_OF_SPACE in ready.text
    assert gateway.get("/health/live").status_code == 200
    answer = gateway.post(f"{clinic.api}/epochs", json={"epochs": [each.model_dump(mode="json") for each in EPOCHS]})
    assert answer.status_code == 503
    assert SHORT_OF_SPACE in answer.text
    assert f"too little disk space for {clinic.database.place}" in caplog.text

    disk.empty()
    assert gateway.get("/health/ready").status_code == 200
    clinic.upload(EPOCHS, gateway)


def test_with_a_full_database_a_phone_is_told_why_and_its_band_keeps_everything(clinic_on_disk, disk):
    clinic = clinic_on_disk
    wearer = wearing(clinic, 1800)
    phone = clinic.phone()
    clinic.sql("UPDATE credentials SET last_used = NULL, expires = expires - 1000000000")
    fill_under(clinic, disk)
    assert phone.get("/me").status_code == 200
    assert SHORT_OF_SPACE in sync(clinic.url, wearer)["words"]
    disk.empty()
    assert sync(clinic.url, wearer)["say"] == "done"
    assert len(wearer.epochs()) >= 59


def test_with_a_full_database_an_upload_waits_until_there_is_room(clinic_on_disk, disk):
    clinic = clinic_on_disk
    doctor = clinic.browser()
    fill_under(clinic, disk)
    assert SHORT_OF_SPACE in last_word(send_file(doctor, clinic, MINUTE))["error"]

    disk.empty()
    reading_id = last_word(send_file(doctor, clinic, MINUTE))["id"]
    fill_under(clinic, disk)
    page = doctor.post(f"{clinic.pages}/readings/{reading_id}", data={"site": "wrist"})
    assert page.status_code == 503
    assert SHORT_OF_SPACE in page.text

    disk.empty()
    assert doctor.post(f"{clinic.pages}/readings/{reading_id}", data={"site": "wrist"}).is_success
    assert clinic.sql("SELECT count(*) FROM epochs") == [(2,)]


def test_a_database_that_cannot_be_opened_for_want_of_space_says_so(disk):
    where = ("--database", f"sqlite:///{disk.path}/server.db")
    run("admin", "add-user", "alex", *where)
    disk.fill()
    assert f"too little disk space for {disk.path}/server.db" in refusal("admin", "users", *where)


def test_with_sqlite_full_a_page_blames_the_disk_and_not_the_database(disk):
    with open_clinic(f"sqlite:///{disk.path}/server.db") as clinic:
        doctor = clinic.browser()
        fill_under(clinic, disk)
        page = doctor.get(f"{clinic.pages}/recordings")
    assert page.status_code == 503
    assert SHORT_OF_SPACE in page.text


def test_an_erasure_that_has_no_room_to_wipe_its_pages_says_that_it_was_done(disk):
    with open_clinic(f"sqlite:///{disk.path}/server.db") as clinic:
        clinic.upload(EPOCHS)  # These are only in the log so far, so the file must grow to take them.
        disk.fill(leaving=100_000)
        with pytest.raises(InputError, match="is erased, but a full disk"):
            whole_record.erase(clinic.database, "test", clinic.other)


def test_a_full_temporary_folder_is_not_ready_and_refuses_files(clinic, temporary_disk):
    doctor = clinic.browser()
    temporary_disk.fill()
    answers = [
        doctor.get("/health/ready"),
        send_file(doctor, clinic, MINUTE),
        doctor.post(f"{clinic.pages}/dose-sheets", files={"file": ("a.csv", "time\n08:00\n")}),
    ]
    for answer in answers:
        assert answer.status_code == 503
        assert SHORT_OF_SPACE in answer.text
    assert doctor.get(f"{clinic.pages}/recordings").status_code == 200


@pytest.mark.parametrize("framed", [bytes, lambda body: iter([body])], ids=["declared", "chunked"])
def test_a_file_that_is_larger_than_the_room_left_is_refused(small_clinic, temporary_disk, framed):
    temporary_disk.fill(leaving=2 * 2**20)
    answer = send_file(small_clinic.browser(), small_clinic, framed(bytes(3 * 2**20)))
    assert answer.status_code == 503
    assert SHORT_OF_SPACE in answer.text
    assert small_clinic.stranger().get("/health/ready").status_code == 200


@pytest.mark.parametrize(
    "pack",
    [
        lambda: MINUTE,
        lambda: gzip.compress(zipped({"a.csv": MINUTE})),
        lambda: zipped({"a.csv.gz": gzip.compress(MINUTE)}),
        lambda: zipped({"a.parquet": made(WRITERS["parquet"], signals.chorea(60))}),
    ],
    ids=["its results", "a gzipped zip", "a gzip in a zip", "Parquet in a zip"],
)
def test_a_reader_that_runs_out_of_room_does_not_blame_the_file(small_clinic, temporary_disk, monkeypatch, pack):
    read = file_reader.read

    def read_with_no_room(*arguments):
        temporary_disk.fill()
        return read(*arguments)

    monkeypatch.setattr(file_reader, "read", read_with_no_room)
    assert SHORT_OF_SPACE in last_word(send_file(small_clinic.browser(), small_clinic, pack()))["error"]
    assert [path.name for path in temporary_disk.path.iterdir()] == ["filler"]


def test_a_backup_or_an_export_that_does_not_fit_leaves_nothing(clinic, disk):
    clinic.upload(EPOCHS)
    where = ("--database", clinic.database_url)
    disk.fill(leaving=300_000)
    assert f"too little disk space for {disk.path}/saved," in refusal("admin", "backup", disk.path / "saved", *where)
    disk.fill(leaving=4096)
    line = refusal("admin", "export-patient", clinic.patient.id, disk.path / "p.zip", *where)
    assert f"{disk.path}/p.zip: No space left" in line
    assert [path.name for path in disk.path.iterdir()] == ["filler"]


def test_a_restore_with_no_room_for_its_copy_does_not_blame_the_backup(small_clinic, disk, tmp_path):
    run("admin", "backup", tmp_path / "saved", "--database", small_clinic.database_url)
    disk.fill(leaving=(tmp_path / "saved").stat().st_size)
    restore = ("admin", "restore", tmp_path / "saved", "--database", f"sqlite:///{tmp_path}/new.db")
    line = refusal(*restore, env=os.environ | {"TMPDIR": str(disk.path)})
    assert f"too little disk space for {disk.path};" in line
