"""A sender chooses each dose's id, so a repeat changes nothing and two close doses stay two."""

from datetime import UTC, datetime, timedelta

from fastapi import APIRouter
from pydantic import Field

from inference.doses import Dose
from inference.epoch import Instant
from inference.errors import InputError
from inference.upload import Message, Words
from server.auth.access import Db, DoseId, DoseLogger, DoseLoggersPatient, Phone, PhonesPatient
from server.services import records

SLOW_REQUEST = timedelta(minutes=1)  # A smaller difference may be the network and not the phone's clock.
LONGEST_WAIT = timedelta(days=90)

router = APIRouter(tags=["doses"])


class DoseTaken(Message):
    time: Instant
    note: Words = ""


class DoseTapped(Message):
    time: Instant = Field(description="When the button was pressed, by the phone's clock")
    sent: Instant = Field(description="Now, by the same clock, so that a wrong clock can be allowed for")


class Done(Message):
    id: str


@router.put("/patients/{patient_id}/doses/{dose_id}")
def log_dose(database: Db, caller: DoseLogger, patient: DoseLoggersPatient, dose_id: DoseId, dose: DoseTaken) -> Done:
    with database.writing() as connection:
        records.log_dose(connection, caller.name, caller.role, patient, dose_id, Dose(dose.time, dose.note))
    return Done(id=dose_id)


@router.delete("/patients/{patient_id}/doses/{dose_id}")
def remove_dose(database: Db, caller: DoseLogger, patient: DoseLoggersPatient, dose_id: DoseId) -> Done:
    with database.writing() as connection:
        records.remove_dose(connection, caller.name, caller.role, patient, dose_id)
    return Done(id=dose_id)


@router.put("/me/doses/{dose_id}")
def log_own_dose(database: Db, caller: Phone, patient: PhonesPatient, dose_id: DoseId, dose: DoseTapped) -> Done:
    now = datetime.now(UTC)
    if not -SLOW_REQUEST <= dose.sent - dose.time <= LONGEST_WAIT:
        raise InputError("time: the phone's clock has been changed since; ask the clinic to enter this dose")
    time = min(dose.time + (now - dose.sent) if abs(now - dose.sent) > SLOW_REQUEST else dose.time, now)
    with database.writing() as connection:
        records.log_dose(connection, caller.name, caller.role, patient, dose_id, Dose(time))
    return Done(id=dose_id)


@router.delete("/me/doses/{dose_id}")
def undo_own_dose(database: Db, caller: Phone, patient: PhonesPatient, dose_id: DoseId) -> Done:
    return remove_dose(database, caller, patient, dose_id)
