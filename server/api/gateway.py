from datetime import UTC, datetime, timedelta

from fastapi import APIRouter, HTTPException, Request
from fastapi.exceptions import RequestValidationError

from inference.upload import Enrolment, GatewayStatus, Joining, Receipt, StatusReply, Upload
from server.auth.access import Db, GatewaysPatient
from server.services import records, reports
from server.storage import epochs, patients
from server.storage.credentials import Kind

EPOCH_LEAD = timedelta(days=1)  # Enough for a recording whose zone was given wrong

router = APIRouter(tags=["gateway"])


@router.post("/enrol")
def enrol(database: Db, joining: Joining) -> Enrolment:
    """Trade a one-time code for a token that can write for one patient."""
    with database.writing() as connection:
        joined = records.accept_invitation(connection, joining.code, Kind.GATEWAY_CODE)
    if joined is None:
        raise HTTPException(401, "code: it is wrong, used or expired; ask the clinic for a new one")
    return Enrolment(patient_id=joined[0].id, token=joined[1], time=datetime.now(UTC))


@router.post("/patients/{patient_id}/epochs")
def upload_epochs(request: Request, database: Db, patient: GatewaysPatient, upload: Upload) -> Receipt:
    """All or nothing, and answered only once it is on disk. A repeat changes nothing."""
    latest = datetime.now(UTC) + EPOCH_LEAD
    for number, epoch in enumerate(upload.epochs):
        if epoch.start > latest:
            words = "it is over a day in the future; check the gateway's clock"
            raise RequestValidationError([{"loc": ("body", "epochs", number, "start"), "msg": words, "type": "future"}])
    with database.writing() as connection:
        epochs.add(connection, patient.number, upload.epochs)
    request.app.state.metrics.epochs.inc(len(upload.epochs))
    return Receipt(committed=len(upload.epochs))


@router.put("/patients/{patient_id}/gateway")
def report_status(database: Db, patient: GatewaysPatient, status: GatewayStatus) -> StatusReply:
    """Batteries, last contacts and backlog. The reply gives a gateway with no time server the date."""
    with database.writing() as connection:
        patients.set_status(connection, patient, status, datetime.now(UTC))
        classifiers = [classifier._document for classifier in reports.classifiers_for(connection, patient)]
    return StatusReply(time=datetime.now(UTC), classifiers=classifiers)
