"""An administrator sees who cares for whom, and the audit log, but no measurements."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from server.auth.access import Admin, Db
from server.pages.rendering import page
from server.services import records
from server.storage import audit, patients, users

AUDIT_ROWS = 100

router = APIRouter(prefix="/admin")


@router.get("")
def admin_page(request: Request, database: Db, caller: Admin) -> Response:
    with database.writing() as connection:
        audit.record(connection, caller.name, "saw the list of patients and the audit log")
    with database.reading() as connection:
        care = [(patient, patients.carers(connection, patient)) for patient in patients.everyone(connection)]
        staff, entries = users.everyone(connection), audit.newest(connection, limit=AUDIT_ROWS)
    return page(request, "admin.html", care=care, users=staff, entries=entries)


@router.post("/care")
def set_care(
    database: Db,
    caller: Admin,
    patient_id: Annotated[str, Form()],
    username: Annotated[str, Form()],
    do: Annotated[Literal["give", "take"], Form()],
) -> Response:
    with database.writing() as connection:
        patient = records.known_patient(connection, patient_id)
        records.set_care(connection, caller.name, patient, username, cares=do == "give")
    return RedirectResponse("/admin", 303)
