"""Discharging a patient, after asking, and undoing it."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from server.auth.access import Clinician, Db, InCare
from server.pages.rendering import page
from server.services import devices, discharge

router = APIRouter(prefix="/patients/{patient_id}")


@router.get("/discharge")
def discharge_page(request: Request, database: Db, caller: Clinician, patient: InCare) -> Response:
    kinds = [device.kind for device in devices.of_patient(database, caller.name, patient)]
    return page(request, "discharge.html", patient=patient, kinds=kinds)


@router.post("/discharge")
def set_discharge(
    database: Db, caller: Clinician, patient: InCare, do: Annotated[Literal["discharge", "undo"], Form()]
) -> Response:
    (discharge.undo if do == "undo" else discharge.discharge)(database, caller.name, patient)
    return RedirectResponse(f"/patients/{patient.id}/{'set-up' if do == 'undo' else 'discharge'}", 303)
