"""A sender chooses each dose's id, so a repeat changes nothing and two close doses stay two."""

from fastapi import APIRouter
from pydantic import Field

from inference.doses import Dose
from inference.epoch import Instant
from inference.upload import Message, Words
from server.auth.access import Db, DoseId, DoseLogger, DoseLoggersPatient, Phone, PhonesPatient
from server.services import medication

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
    medication.log_dose(database, caller, patient, dose_id, Dose(dose.time, dose.note))
    return Done(id=dose_id)


@router.delete("/patients/{patient_id}/doses/{dose_id}")
def remove_dose(database: Db, caller: DoseLogger, patient: DoseLoggersPatient, dose_id: DoseId) -> Done:
    medication.remove_dose(database, caller, patient, dose_id)
    return Done(id=dose_id)


@router.put("/me/doses/{dose_id}")
def log_own_dose(database: Db, caller: Phone, patient: PhonesPatient, dose_id: DoseId, dose: DoseTapped) -> Done:
    medication.log_dose(database, caller, patient, dose_id, medication.tapped_dose(tapped=dose.time, sent=dose.sent))
    return Done(id=dose_id)


@router.delete("/me/doses/{dose_id}")
def undo_own_dose(database: Db, caller: Phone, patient: PhonesPatient, dose_id: DoseId) -> Done:
    return remove_dose(database, caller, patient, dose_id)
