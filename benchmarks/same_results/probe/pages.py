"""The server's pages, exports and charts, and the charts and models that commands write."""

import gzip
import json
import re
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.same_results.probe import cases, command, patients
from benchmarks.same_results.probe.clinic import Caller, Clinic, text_of
from benchmarks.same_results.probe.repeatable import NOW

Results = Iterator[tuple[str, str]]

TABLES = ("days.csv", "doses.csv", "epochs.csv", "diary.csv", "notes.csv", "fhir.json", "fhir-transaction.json")
OF_A_PATIENT = ("days", "weeks", "rate", "ratings", "fit", "recordings", "schedule", "set-up", "discharge", "compare")
TWO_WEEKS = "before_from=2026-06-01&before_to=2026-06-07&after_from=2026-06-08&after_to=2026-06-14"
TWO_RELEASES = "before_from=2026-06-01&before_to=2026-06-02&after_from=2026-06-03&after_to=2026-06-04"
LIST_NOT_READY = "still being worked out"
LONGEST_WAIT_S = 180


def results() -> Results:
    # The command's charts are drawn first, while no server runs beside them.
    yield from _files_of_commands()

    clinic = Clinic("clinic.db")
    clinic.admin("add-user", "doctor")
    clinic.admin("add-user", "boss", "--role=admin")
    doctor = clinic.signed_in("doctor")
    yield from _full_record(clinic, doctor)
    yield from _both_releases(clinic, doctor)
    yield from _fitting(clinic, doctor)
    yield from _clock_changes(clinic, doctor)
    yield from _new_patient(doctor)
    yield from _whole_clinic(clinic, doctor)
    for release in ("v1", "v2"):
        yield from _released_database(release)


def _get(caller: Caller, about: str, *paths: str) -> Results:
    """Each of these must be answered, with a page or a redirection."""
    for path in paths:
        yield f"{about}: GET {path}", text_of(caller.send("GET", path))


def _day(doctor: Caller, about: str, patient: str, day: str) -> Results:
    """A day's page, which holds its chart, and its exports."""
    yield from _get(doctor, about, f"/patients/{patient}/days/{day}")
    yield from _exports(doctor, about, patient, day, days=1)


def _exports(doctor: Caller, about: str, patient: str, first_day: str, days: int) -> Results:
    period = f"/api/v1/patients/{patient}/days/{first_day}"
    yield from _get(doctor, about, f"{period}?days={days}")
    for name in TABLES:
        yield from _get(doctor, about, f"{period}/{name}?days={days}")


def _pages_of(doctor: Caller, about: str, patient: str) -> Results:
    for name in OF_A_PATIENT:
        yield from _get(doctor, about, f"/patients/{patient}/{name}")


def _files_of_commands() -> Results:
    labels = "simulated/cohort/labels.csv"
    six_bands = cases.files("simulated/six-bands/*.gz")
    yield from command.with_its_files("ours.toml", "calibrate", labels, "--out=ours.toml")
    yield from command.with_its_files("evaluation", "evaluate", labels, "--model=ours.toml", "--out=evaluation")
    yield from command.with_its_files("six", "analyse", *six_bands, "--model=ours.toml", "--out=six")
    yield from command.with_its_files("undated", "analyse", "made-up/elapsed.csv", "--out=undated")


def _full_record(clinic: Clinic, doctor: Caller) -> Results:
    about = "full record"
    patient = patients.add_full_record(clinic, doctor)
    pages = f"/patients/{patient}"
    yield from _phone(clinic, doctor, patient)
    yield from _pages_of(doctor, about, patient)
    for day in ("2026-06-01", "2026-06-02", "2026-06-14", "2026-06-15"):
        yield from _day(doctor, about, patient, day)
    yield from _exports(doctor, about, patient, "2026-06-06", days=4)
    yield from _get(doctor, about, f"{pages}/weeks/2026-06-04", f"{pages}/weeks/2026-06-11", f"{pages}/overview")
    yield from _get(doctor, about, f"{pages}/compare?{TWO_WEEKS}", f"{pages}/compare.pdf?{TWO_WEEKS}")
    for chart in ("chart.svg", "chart.png", "chart.pdf", "chart.svg?days=14"):
        yield from _get(doctor, about, f"/api/v1{pages}/days/2026-06-01/{chart}")

    for sheet in cases.files("dose-sheets/*", "public/cases/doses*"):
        preview = doctor.request("POST", f"{pages}/dose-sheets", files={"file": Path(sheet).read_bytes()})
        yield f"{about}: the preview of {sheet}", text_of(preview)
    yield from _refusals(clinic, doctor, patient)


def _phone(clinic: Clinic, doctor: Caller, patient: str) -> Results:
    invitation = doctor.post(f"/patients/{patient}/invitations", to="phone")
    yield "phone: its invitation", text_of(invitation)
    link = re.findall(r"/welcome/[\w-]+", invitation.text)[0]
    phone = clinic.stranger("phone")
    yield from _get(phone, "phone", "/me/link", link)
    phone.take_csrf_token_from(link)
    phone.post(link)
    phone.take_csrf_token_from("/me")
    sent = NOW.isoformat()
    phone.send("PUT", "/api/v1/me/doses/tap", json={"time": "2026-06-15T06:40:00Z", "sent": sent})
    phone.send("PUT", "/api/v1/me/diary/tap", json={"time": "2026-06-14T13:00:00Z", "sent": sent, "answer": "good"})
    yield from _get(phone, "phone", "/me")


def _refusals(clinic: Clinic, doctor: Caller, patient: str) -> Results:
    pages = f"/patients/{patient}"
    for path in (
        "/no-such-page",
        "/admin",
        "/patients/nobody/days/2026-06-01",
        f"{pages}/days/2026-13-01",
        f"{pages}/compare?before_from=2026-06-09&before_to=2026-06-01",
        f"/api/v1{pages}/days/2026-06-01?days=99",
    ):
        yield f"refusal: GET {path}", text_of(doctor.request("GET", path))
    forms = {
        "days/2026-06-01/doses/wrong": {"do": "add", "time": "08:00", "amount_mg": "-1"},
        "ratings/wrong": {"day": "2026-06-01", "start": "10:10", "until": "10:05", "part": "body", "grade": "0"},
        "schedule": {"since": "2026-06-01", "time": "08:00"},
        "fit": {"seen": "another"},
    }
    for path, form in forms.items():
        yield f"refusal: POST {pages}/{path}", text_of(doctor.request("POST", f"{pages}/{path}", data=form))
    stranger = clinic.stranger()
    for path in (f"{pages}/days/2026-06-01", f"/api/v1{pages}/days/2026-06-01"):
        yield f"refusal of a stranger: GET {path}", text_of(stranger.request("GET", path))


def _both_releases(clinic: Clinic, doctor: Caller) -> Results:
    patient = patients.add_both_releases(clinic)
    pages = f"/patients/{patient}"
    yield from _day(doctor, "the released uploads", patient, "2026-06-01")
    yield from _day(doctor, "first-release epochs", patient, "2026-06-02")
    yield from _day(doctor, "epochs of both releases", patient, "2026-06-03")
    yield from _get(doctor, "days of both releases", f"{pages}/weeks/2026-06-04", f"{pages}/compare?{TWO_RELEASES}")
    for model in ("default-v1", "released/v1/model.toml", "released/v2/model.toml"):
        clinic.admin("give-model", patient, model)
        yield from _get(doctor, f"given {model}", f"{pages}/days/2026-06-04", f"/api/v1{pages}/days/2026-06-01?days=4")


def _fitting(clinic: Clinic, doctor: Caller) -> Results:
    rated = [patients.add_rated(clinic, doctor, f"Rated {number}") for number in range(4)]
    yield from command.with_its_files("clinic.toml", "admin", "fit-model", "clinic.toml", clinic.database)

    pages = f"/patients/{rated[0]}"
    yield from _get(doctor, "before a fit", f"{pages}/ratings", f"{pages}/fit")
    offers = re.findall(r'name="seen" value="(\w+)"', doctor.send("GET", f"{pages}/fit").text)
    # A side that offers no fit has differed already, on the page above.
    if offers:
        doctor.post(f"{pages}/fit", seen=offers[0])
    yield from _get(doctor, "after a fit", f"{pages}/ratings", f"{pages}/fit")
    yield from _day(doctor, "after a fit", rated[0], "2026-06-01")
    yield from command.with_its_files("all.zip", "admin", "export-patient", rated[0], "all.zip", clinic.database)


def _clock_changes(clinic: Clinic, doctor: Caller) -> Results:
    patient = patients.add_clock_changes(clinic, doctor)
    yield from _day(doctor, "the clocks go back", patient, "2025-10-26")
    yield from _day(doctor, "the clocks go forward", patient, "2026-03-29")


def _new_patient(doctor: Caller) -> Results:
    """A patient with no data, who is then given a recording."""
    added = doctor.post("/patients", name="New", zone="Asia/Kolkata")
    patient = added.headers["location"].split("/")[2]
    pages = f"/patients/{patient}"
    yield "a namesake", text_of(doctor.post("/patients", name="new", zone="UTC"))
    yield from _pages_of(doctor, "no data", patient)
    yield from _get(doctor, "no data", f"{pages}/weeks/2026-06-01")

    reply = doctor.send("POST", f"{pages}/readings?name=trunk.csv.gz", content=Path(cases.TRUNK).read_bytes())
    # The lines before the last tell of progress, and their number depends on the speed of the machine.
    reading = json.loads(reply.text.splitlines()[-1])
    yield "an uploaded recording: what was read", reading["html"]
    doctor.post(f"{pages}/readings/{reading['id']}", site="trunk")
    yield from _get(doctor, "an uploaded recording", f"{pages}/recordings", f"{pages}/days/2026-06-01")


def _whole_clinic(clinic: Clinic, doctor: Caller) -> Results:
    about = "the clinic"
    yield from _get(clinic.stranger(), about, "/sign-in", "/health/ready", "/offline.js")
    yield from _get(doctor, about, "/password", "/api/v1/patients", "/openapi.json")
    # The list adds to the audit log as often as it is waited for, so the log comes first.
    yield from _get(clinic.signed_in("boss"), about, "/admin")
    yield "lidwatch admin audit", clinic.admin("audit", "--limit=10000")
    yield "lidwatch admin patients", clinic.admin("patients")
    yield "lidwatch admin users", clinic.admin("users")

    deadline = time.monotonic() + LONGEST_WAIT_S
    while LIST_NOT_READY in doctor.send("GET", "/").text:
        if time.monotonic() > deadline:
            raise RuntimeError("the list of patients was never ready")
        time.sleep(0.5)
    yield from _get(doctor, about, "/", "/?sort=change", "/?sort=data", "/?show=trouble", "/?name=zoe")


def _released_database(release: str) -> Results:
    about = f"the database of {release}"
    file = Path(f"{release}.db")
    file.write_bytes(gzip.decompress(Path(f"released/{release}/server.sqlite.gz").read_bytes()))
    clinic = Clinic(str(file))
    doctor = clinic.signed_in("doctor")
    patient = doctor.send("GET", "/api/v1/patients").json()[0]["id"]
    yield from _pages_of(doctor, about, patient)
    yield from _day(doctor, about, patient, "2026-06-01")
