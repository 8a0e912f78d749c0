import json
import sqlite3
import zipfile
from contextlib import closing
from threading import Timer

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from inference import InputError
from inference.epoch import Epoch
from inference.interpreting.track import pack
from sensor_gateway.spool.database import Spool
from server.services import patients, whole_record
from server.storage.backup import back_up
from server.storage.database import Database, open_database
from server.storage.schema import metadata
from tests.clinic import csrf_in
from tests.command import refusal, run, serving
from tests.days import at, stretch

EPOCHS = stretch(at("2026-06-01 11:00"), ("calm", 5), (3, 5))


def test_the_migrations_match_the_models(database_url):
    with closing(open_database(database_url)) as database, database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_commits_are_durable(clinic):
    if clinic.database.is_sqlite:
        assert clinic.sql("PRAGMA synchronous") == [(2,)]
    else:
        clinic.sql(f"ALTER DATABASE {clinic.database.url.database} SET synchronous_commit = off")
        clinic.database.engine.dispose()
        assert clinic.sql("SHOW synchronous_commit") == [("on",)]


def test_a_newer_schema_is_refused(clinic):
    clinic.sql("UPDATE alembic_version SET version_num = '999'")
    assert "upgrade lidwatch" in refusal("serve", "--port", 0, "--database", clinic.database_url)


def test_a_second_server_shares_sessions_and_data(clinic):
    doctor = clinic.browser()
    clinic.upload(EPOCHS)
    with serving(clinic.database_url) as url:
        doctor.base_url = url
        assert doctor.put(f"{clinic.api}/doses/d", json={"time": "2026-06-01T11:00:00Z"}).is_success
        assert doctor.get(f"{clinic.api}/days/2026-06-01").json()["doses"][0]["onset_minutes"] == 5


def test_a_database_that_is_down_is_a_503(small_clinic):
    gateway = small_clinic.gateway()
    small_clinic.sql("ALTER TABLE patients RENAME TO gone")
    assert gateway.get("/health/live").status_code == 200
    assert gateway.get("/health/ready").status_code == 503
    assert gateway.post(f"{small_clinic.api}/epochs", json={"epochs": []}).headers["retry-after"] == "30"


def everything_in(url):
    with closing(open_database(url)) as database, database.reading() as connection:
        tables = (table for table in metadata.sorted_tables if table.name != "audit")
        return {table.name: sorted(map(repr, connection.execute(table.select()))) for table in tables}


def test_a_backup_restores_whole(clinic, request, tmp_path):
    clinic.upload(EPOCHS)
    clinic.browser().post(f"{clinic.pages}/schedule", data={"since": "2026-01-01", "time": "08:00", "medication": "a"})
    clinic.browser().put(f"{clinic.api}/doses/d", json={"time": "2026-06-01T11:00:00.123Z"})
    backup = tmp_path / "backup"
    held = "2 patients, 3 users, 20 epochs, 1 dose"
    said = run("admin", "backup", backup, "--database", clinic.database_url)
    assert (said.stdout, said.stderr) == (f"Saved {held} from {clinic.database.place} to {backup}.\n", "")
    assert "not empty" in refusal("admin", "restore", backup, "--database", clinic.database_url)
    new = f"sqlite:///{tmp_path}/new.db" if clinic.database.is_sqlite else request.getfixturevalue("postgresql")()
    (tmp_path / "cut").write_bytes(backup.read_bytes()[:9000])
    assert "damaged" in refusal("admin", "restore", tmp_path / "cut", "--database", new)
    said = run("admin", "restore", backup, "--database", new)
    assert (said.stdout.startswith(f"Restored {held} to "), said.stderr.startswith("Created a new")) == (True, True)
    assert everything_in(new) == everything_in(clinic.database_url)
    run("admin", "add-patient", "Another", "--database", new)


def test_a_patient_is_exported_and_then_erased(clinic, tmp_path):
    gateway, where = clinic.gateway(), ("--database", clinic.database_url)
    clinic.upload(EPOCHS, gateway)
    gateway.put(f"{clinic.api}/doses/d", json={"time": "2026-06-01T11:00:00Z", "note": "a private note"})
    run("admin", "export-patient", clinic.patient.id, tmp_path / "p.zip", *where)
    with zipfile.ZipFile(tmp_path / "p.zip") as archive:
        assert json.loads(archive.read("patient.json"))["doses"][0]["note"] == "a private note"
        assert [pack(Epoch.model_validate_json(line)) for line in archive.open("epochs.jsonl")] == list(
            map(pack, EPOCHS)
        )

    run("admin", "erase-patient", clinic.patient.id, *where, input="n\n", ok=False)
    run("admin", "erase-patient", clinic.patient.id, "--yes", *where)
    left = everything_in(clinic.database_url)
    assert [len(left[name]) for name in ("patients", "epochs", "doses", "credentials", "care")] == [1, 0, 0, 0, 1]
    assert "erased the patient" in run("admin", "audit", "--patient", clinic.patient.id, *where).stdout
    for path in tmp_path.glob("server.db*"):
        assert b"Study 001" not in path.read_bytes()


def test_users_are_managed_from_the_command(small_clinic):
    def admin(*arguments, **options):
        return run("admin", *arguments, "--database", small_clinic.database_url, **options).stdout.strip()

    password, client = admin("add-user", "new"), small_clinic.stranger()
    client.post("/sign-in", data={"csrf": csrf_in(client.get("/sign-in")), "username": "new", "password": password})
    admin("care", small_clinic.patient.id, "new")
    assert [patient["name"] for patient in client.get("/api/v1/patients").json()] == ["Study 001"]
    admin("disable-user", "new")
    assert client.get("/api/v1/patients").status_code == 401
    assert "new\tclinician\tdisabled" in admin("users")
    admin("set-password", "new", "--ask", input="short\n", ok=False)


def test_a_live_database_is_no_backup(small_clinic, tmp_path):
    line = refusal("admin", "restore", tmp_path / "server.db", "--database", f"sqlite:///{tmp_path}/new.db")
    assert "use lidwatch admin backup" in line
    assert not (tmp_path / "new.db").exists()


def test_in_the_wrong_folder_each_command_says_where_it_is(tmp_path, monkeypatch):
    monkeypatch.delenv("LIDWATCH_DATABASE", raising=False)
    path = tmp_path / "lidwatch.db"
    assert f"no database at {path};" in refusal("admin", "backup", "saved", cwd=tmp_path)
    added = run("admin", "add-user", "alex", cwd=tmp_path)
    assert (f"Created a new, empty database at {path}." in added.stderr, len(added.stdout.split())) == (True, 1)
    assert f"0 patients, 1 user, 0 epochs, 0 doses from {path} " in run("admin", "backup", "saved", cwd=tmp_path).stdout


def test_a_database_is_new_once(database_url):
    said = []
    for _ in range(2):
        open_database(database_url, say=said.append).close()
    assert len(said) == 1


@pytest.mark.parametrize("opened", [lambda path: open_database(f"sqlite:///{path}"), Spool])
def test_a_new_file_waits_for_another_that_is_opening_it(tmp_path, opened):
    with closing(sqlite3.connect(tmp_path / "new.db", isolation_level=None, check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        (later := Timer(0.3, other.rollback)).start()
        try:
            opened(tmp_path / "new.db").close()
        finally:
            later.join()
        other.execute("SELECT * FROM epochs")
        assert other.execute("PRAGMA journal_mode").fetchone() == ("wal",)


@pytest.mark.system
def test_plain_text_to_postgresql_is_noticed_unless_it_was_chosen(postgresql):
    url = postgresql()
    for ending, peer in (("", "127.0.0.1"), ("?sslmode=disable", None)):
        with closing(open_database(url + ending)) as database:
            assert database.unencrypted_peer() == peer


def test_a_backup_that_cannot_be_finished_is_not_left(small_clinic, tmp_path, monkeypatch):
    def failing(self):
        raise OperationalError("PRAGMA", None, Exception("disk I/O error"))

    monkeypatch.setattr(Database, "checkpoint", failing)
    with pytest.raises(InputError, match="disk I/O error"):
        back_up(small_clinic.database, tmp_path / "backup", "test")
    assert not (tmp_path / "backup").exists()


def test_an_erasure_says_if_old_pages_remain_and_frees_no_number(small_clinic):
    database, last = small_clinic.database, small_clinic.other
    event.listen(database.engine, "checkout", lambda connection, *_: connection.execute("PRAGMA busy_timeout = 10"))
    with database.snapshot() as long_read:
        long_read.exec_driver_sql("SELECT * FROM patients").all()
        with pytest.raises(InputError, match="is erased, but"):
            whole_record.erase(database, "test", last)
    assert patients.add(database, "test", "Next", "UTC", []).number > last.number
