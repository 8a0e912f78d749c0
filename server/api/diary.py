"""The patient's own word on how they are."""

from fastapi import APIRouter

from inference.observations import Answer, Feeling
from server.api.doses import Done, DoseTapped
from server.auth.access import Db, KeyInPath, Phone, PhonesPatient
from server.services import medication, notes

router = APIRouter(tags=["diary"])


class AnswerTapped(DoseTapped):
    answer: Feeling


@router.put("/me/diary/{key}")
def log_own_answer(database: Db, caller: Phone, patient: PhonesPatient, key: KeyInPath, tap: AnswerTapped) -> Done:
    time = medication.tapped_dose(tapped=tap.time, sent=tap.sent).time
    notes.log_answer(database, caller.name, patient, key, Answer(time, tap.answer))
    return Done(id=key)
