"""The demo's clinician and first patient. Every secret is made afresh for each run."""

from dataclasses import dataclass
from datetime import date, timedelta

from firmware_sim.routine import USUAL_DOSES
from server.auth import accounts
from server.services import records
from server.storage import schedules
from server.storage.credentials import Kind
from server.storage.database import Database
from server.storage.schedules import Schedule

ACTOR = "(demo)"
CLINICIAN = "demo"


@dataclass(frozen=True)
class Clinic:
    patient_id: str
    password: str
    api_token: str
    phone_link: str
    codes: tuple[str, str]  # For the first day's gateway, and for the one that carries on


def schedule_of(since: date, medication: str) -> Schedule:
    return Schedule(since, [(f"{int(hour):02}:{round(hour % 1 * 60):02}", medication) for hour, _ in USUAL_DOSES])


def open_clinic(database: Database, day: date) -> Clinic:
    password = accounts.new_password()
    with database.writing() as connection:
        accounts.add_user(connection, ACTOR, CLINICIAN, "clinician", password)
        patient = records.add_patient(connection, ACTOR, "Simulated patient A", "UTC", [CLINICIAN])
        schedules.put(connection, patient.number, schedule_of(day - timedelta(30), "levodopa 100 mg"))
        first, second = (records.invite(connection, ACTOR, patient, Kind.GATEWAY_CODE) for _ in range(2))
        link = records.invite(connection, ACTOR, patient, Kind.PHONE_LINK)
        return Clinic(patient.id, password, accounts.issue_token(connection, ACTOR, CLINICIAN), link, (first, second))
