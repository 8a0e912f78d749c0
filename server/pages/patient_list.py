"""A clinician's list of patients, and adding one."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from inference.epoch import slot_start
from inference.zones import zone_names
from server.auth.access import Clinician, Db, Staff
from server.pages.rendering import page
from server.services import patients
from server.services.patient_list import Order, Show, Whose, listing

router = APIRouter()


@router.get("/")
def patient_list(
    request: Request,
    database: Db,
    caller: Staff,
    name: Annotated[str, Query(max_length=200)] = "",
    show: Show = "all",
    sort: Order = "burden",
    whose: Whose = "all",
) -> Response:
    if caller.role == "admin":
        return RedirectResponse("/admin", 303)
    found = listing(database, request.app.state.refresher, caller.name, name, show, sort, whose)
    return page(
        request,
        "patients.html",
        **found._asdict(),
        name=name,
        show=show,
        sort=sort,
        whose=whose,
        zones=sorted(zone_names()),
        slot_start=slot_start,
    )


@router.get("/patients")
def back_to_the_list(caller: Staff) -> Response:
    """Where a sign-in returns to, if it lapsed on the question about a namesake."""
    return RedirectResponse("/", 303)


@router.post("/patients")
def add_patient(
    request: Request,
    database: Db,
    caller: Clinician,
    name: Annotated[str, Form()],
    zone: Annotated[str, Form()],
    anyway: Annotated[bool, Form()] = False,
) -> Response:
    if not anyway:
        namesakes = patients.namesakes(database, caller.name, name)
        if namesakes:
            return page(request, "same_name.html", name=name, zone=zone, namesakes=namesakes)
    patient = patients.add(database, caller.name, name, zone, [caller.name])
    return RedirectResponse(f"/patients/{patient.id}/set-up", 303)
