"""A clinician shares one patient, or shares or hands over their whole list."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from inference.errors import InputError
from server.auth.access import ClinicianInBrowser, Db, InCare
from server.pages import confirmations
from server.pages.form_fields import CarerKey, OptionalDay
from server.pages.rendering import page
from server.services.care import sharing, whole_lists

router = APIRouter()


@router.post("/patients/{patient_id}/care")
def set_share(
    request: Request,
    database: Db,
    caller: ClinicianInBrowser,
    patient: InCare,
    do: Annotated[Literal["give", "take"], Form()],
    carer: CarerKey,
    last_day: Annotated[OptionalDay, Form()] = None,
) -> Response:
    if do == "give":
        sharing.give(database, caller, patient, carer, last_day)
    elif not sharing.take(database, caller, patient, carer):
        return confirmations.redirect(request, "/", "left_patient")
    return RedirectResponse(f"/patients/{patient.id}/set-up#care", 303)


@router.get("/hand-over")
def hand_over_page(request: Request, database: Db, caller: ClinicianInBrowser) -> Response:
    return page(request, "care/hand_over.html", theirs=whole_lists.of_clinician(database, caller.name))


@router.post("/hand-over")
def hand_over(
    request: Request,
    database: Db,
    caller: ClinicianInBrowser,
    do: Annotated[Literal["cover", "end_cover", "hand_over"], Form()],
    carer: CarerKey = "",
    successor: CarerKey = "",
    last_day: Annotated[OptionalDay, Form()] = None,
) -> Response:
    if do == "hand_over":
        whole_lists.hand_over(database, caller, successor)
        return confirmations.redirect(request, "/", "handed_over")
    if do == "end_cover":
        whole_lists.end_cover(database, caller, carer)
        return confirmations.redirect(request, "/hand-over", "cover_ended")
    if last_day is None:
        raise InputError("last_day: fill it in")
    whole_lists.cover(database, caller, carer, last_day)
    return confirmations.redirect(request, "/hand-over", "list_shared")
