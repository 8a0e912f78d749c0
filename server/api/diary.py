"""The patient's own word on how they are."""

from fastapi import APIRouter

from inference.observations import Answer, Feeling
from server.api.doses import Done, Tap
from server.auth.access import Db, KeyInPath, Phone, PhonesPatient
from server.services import diary, medication

router = APIRouter(tags=["diary"])


class AnswerTapped(Tap):
    answer: Feeling


@router.put("/me/diary/{key}")
def log_own_answer(database: Db, caller: Phone, patient: PhonesPatient, key: KeyInPath, tap: AnswerTapped) -> Done:
    tapped = medication.tapped_dose(tapped=tap.time, sent=tap.sent, in_doubt=tap.time_in_doubt)
    diary.log_answer(database, caller.name, patient, key, Answer(tapped.time, tap.answer, tapped.time_in_doubt))
    return Done(id=key)


@router.delete("/me/diary/{key}")
def remove_own_answer(database: Db, caller: Phone, patient: PhonesPatient, key: KeyInPath) -> Done:
    diary.remove_answer(database, caller.name, patient, key)
    return Done(id=key)
