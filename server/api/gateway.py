from datetime import UTC, datetime

from fastapi import APIRouter, HTTPException, Request
from fastapi.exceptions import RequestValidationError

from inference.upload import Enrolment, GatewayStatus, Joining, Receipt, StatusReply, Upload
from server.auth import refusals
from server.auth.access import Db, Gateway, GatewaysPatient
from server.auth.body_limits import BodyLimit, body_limit
from server.services import devices, uploads

MOST_UPLOAD_BYTES = 2 * 2**20  # A thousand epochs take about 0.6 MB.

router = APIRouter(tags=["gateway"])


@router.post("/enrol")
def enrol(database: Db, joining: Joining) -> Enrolment:
    """Trade a one-time code for a token that can write for one patient."""
    joined = devices.join(database, joining.code, "gateway", joining.replay)
    if joined is None:
        refusals.record(database, refusals.UNKNOWN, "gave a wrong gateway code")
        raise HTTPException(401, "code: it is wrong, used or expired; ask the clinic for a new one")
    patient, token = joined
    return Enrolment(patient_id=patient.id, token=token, time=datetime.now(UTC))


@router.post("/patients/{patient_id}/epochs")
@body_limit("gateway", BodyLimit.of(MOST_UPLOAD_BYTES))
def upload_epochs(request: Request, database: Db, caller: Gateway, patient: GatewaysPatient, upload: Upload) -> Receipt:
    """All or nothing, and answered only once it is on disk. A repeat changes nothing."""
    try:
        uploads.store_epochs(database, patient, caller.credential.label, upload.epochs)
    except uploads.FutureEpoch as error:
        fault = {"loc": ("body", "epochs", error.number, "start"), "msg": str(error), "type": "future"}
        raise RequestValidationError([fault]) from None
    request.app.state.metrics.epochs.inc(len(upload.epochs))
    return Receipt(committed=len(upload.epochs))


@router.put("/patients/{patient_id}/gateway")
def report_status(database: Db, patient: GatewaysPatient, status: GatewayStatus) -> StatusReply:
    """Batteries, last contacts and backlog. The reply gives a gateway with no time server the date."""
    return uploads.take_status(database, patient, status)
