"""The demo's clinician and first patient. Every secret is made afresh for each run."""

from dataclasses import dataclass
from datetime import date, timedelta

from firmware_sim.routine import USUAL_DOSES
from inference.doses import Entry
from server.auth import accounts, passwords
from server.services import devices, medication, patients
from server.storage.database import Database
from server.storage.patients import Patient

ACTOR = "(demo)"
CLINICIAN = "demo"


@dataclass(frozen=True)
class Clinic:
    patient_id: str
    password: str
    api_token: str
    phone_link: str
    codes: tuple[str, str]  # For the first day's gateway, and for the one that carries on


def prescribe(database: Database, patient: Patient, since: date, amount_mg: float) -> None:
    entries = [Entry(f"{int(hour):02}:{round(hour % 1 * 60):02}", "levodopa", amount_mg) for hour, _ in USUAL_DOSES]
    medication.set_schedule(database, ACTOR, patient, since, entries)


def open_clinic(database: Database, day: date) -> Clinic:
    password = passwords.made_up()
    accounts.add_user(database, ACTOR, CLINICIAN, "clinician", password)
    patient = patients.add(database, ACTOR, "Simulated patient A", "UTC", [CLINICIAN])
    prescribe(database, patient, day - timedelta(30), 100)
    first, second = (devices.invite(database, ACTOR, patient, "gateway") for _ in range(2))
    link = devices.invite(database, ACTOR, patient, "phone")
    return Clinic(patient.id, password, accounts.issue_token(database, ACTOR, CLINICIAN), link, (first, second))
