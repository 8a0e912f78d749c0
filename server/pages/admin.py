"""An administrator sees who cares for whom, and the audit log, but no measurements."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from server.auth.access import Admin, Db
from server.pages.rendering import page
from server.services import administration, patients

AUDIT_ROWS = 100

router = APIRouter(prefix="/admin")


@router.get("")
def admin_page(request: Request, database: Db, caller: Admin) -> Response:
    care = administration.all_patients(database, caller.name, action="saw the list of patients and the audit log")
    staff, entries = administration.all_users(database), administration.audit_log(database, limit=AUDIT_ROWS)
    return page(request, "admin.html", care=care, users=staff, entries=entries)


@router.post("/care")
def set_care(
    database: Db,
    caller: Admin,
    patient_id: Annotated[str, Form()],
    username: Annotated[str, Form()],
    do: Annotated[Literal["give", "take"], Form()],
) -> Response:
    patients.set_care(database, caller.name, patients.known(database, patient_id), username, cares=do == "give")
    return RedirectResponse("/admin", 303)
