"""Searching and exporting the audit log."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import StreamingResponse

from server.auth.access import Admin, Db
from server.pages.admin.frame import admin_page
from server.pages.form_fields import OptionalDay
from server.services import audit_log
from server.services.audit_log import Question

Typed = Annotated[str, Query(max_length=200)]
router = APIRouter(prefix="/admin")


def _question(patient: Typed = "", user: Typed = "", since: OptionalDay = None, until: OptionalDay = None) -> Question:
    return Question(patient.strip(), user.strip(), since, until)


Asked = Annotated[Question, Depends(_question)]


@router.get("/audit")
def audit_page(
    request: Request,
    database: Db,
    caller: Admin,
    question: Asked,
    older_from: Annotated[int | None, Query(ge=1, lt=2**63)] = None,
) -> Response:
    answer = audit_log.page(database, caller.name, question, older_from)
    return admin_page(request, "audit.html", question=question, answer=answer, is_first=older_from is None)


@router.get("/audit.csv")
def audit_table(database: Db, caller: Admin, question: Asked) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="lidwatch-audit.csv"'}
    return StreamingResponse(audit_log.export(database, caller.name, question), headers=headers, media_type="text/csv")
