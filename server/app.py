"""The web application. It has no sign-in, so it answers on loopback only."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated

from fastapi import Depends, FastAPI, HTTPException, Request, Response
from fastapi import Path as PathParameter
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.trustedhost import TrustedHostMiddleware
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from jinja2 import Environment, FileSystemLoader

from inference import wording
from inference.doses import Dose
from inference.epoch import Instant
from inference.errors import InputError
from inference.model import load_model
from inference.report import Report
from inference.summary import summarise
from inference.upload import Enrolment, GatewayStatus, Message, Receipt, StatusReply, Upload, Words
from inference.zones import as_zone
from server import charts, reports
from server.charts.sheet import Format
from server.database import Database
from server.storage import doses, epochs, gateways, patients
from server.storage.patients import Patient

LOOPBACK = ("127.0.0.1", "localhost")
MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
Day = Annotated[date, PathParameter(ge=date(1980, 1, 1), le=date(2200, 1, 1))]
Bearer = Annotated[HTTPAuthorizationCredentials, Depends(HTTPBearer())]


class Joining(Message):
    zone: str | None = None
    name: Words = "Unnamed patient"


class DoseIn(Message):
    time: Instant
    note: Words = ""


def create_app(database: Database) -> FastAPI:
    app = FastAPI(title="lidwatch", docs_url=None, redoc_url=None)
    app.add_middleware(TrustedHostMiddleware, allowed_hosts=LOOPBACK)
    pages = Environment(loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True)
    model = load_model()

    @app.exception_handler(RequestValidationError)
    def invalid(_: Request, error: RequestValidationError) -> Response:
        return JSONResponse({"detail": [{"loc": e["loc"], "msg": e["msg"]} for e in error.errors()]}, 422)

    @app.exception_handler(InputError)
    def unusable(_: Request, error: InputError) -> Response:
        return JSONResponse({"detail": str(error)}, 422)

    def known(patient_id: str) -> Patient:
        with database.reading() as connection:
            if patient := patients.find(connection, patient_id):
                return patient
        raise HTTPException(404, "no such patient")

    def own(patient: Annotated[Patient, Depends(known)], bearer: Bearer) -> Patient:
        with database.reading() as connection:
            if gateways.patient_of(connection, bearer.credentials) != patient.number:
                raise HTTPException(401, "this token is not valid; enrol the gateway again")
        return patient

    def day_report(patient: Annotated[Patient, Depends(known)], day: Day) -> Report:
        with database.reading() as connection:
            return reports.report_for(connection, patient, model, day, day)

    @app.post("/api/v1/enrol")
    def enrol(joining: Joining) -> Enrolment:
        now = datetime.now(UTC)
        with database.writing() as connection:
            patient = patients.add(connection, joining.name, as_zone(joining.zone or "UTC"))
            return Enrolment(patient_id=patient.id, token=gateways.add(connection, patient.number), time=now)

    @app.post("/api/v1/patients/{patient_id}/epochs")
    def add_epochs(patient: Annotated[Patient, Depends(own)], upload: Upload) -> Receipt:
        with database.writing() as connection:
            epochs.add(connection, patient.number, upload.epochs)
        return Receipt(committed=len(upload.epochs))

    @app.put("/api/v1/patients/{patient_id}/doses/{dose_id}")
    def add_dose(patient: Annotated[Patient, Depends(own)], dose_id: str, dose: DoseIn) -> DoseIn:
        with database.writing() as connection:
            doses.add(connection, patient.number, dose_id, Dose(dose.time, dose.note))
        return dose

    @app.put("/api/v1/patients/{patient_id}/gateway", dependencies=[Depends(own)])
    def set_status(status: GatewayStatus, bearer: Bearer) -> StatusReply:
        with database.writing() as connection:
            gateways.set_status(connection, bearer.credentials, status, datetime.now(UTC))
        return StatusReply(time=datetime.now(UTC))

    @app.get("/api/v1/patients/{patient_id}/days/{day}")
    def summary(report: Annotated[Report, Depends(day_report)]) -> Response:
        return JSONResponse(summarise(report))

    @app.get("/api/v1/patients/{patient_id}/days/{day}/chart.{format}")
    def chart(
        patient: Annotated[Patient, Depends(known)], report: Annotated[Report, Depends(day_report)], format: Format
    ) -> Response:
        return Response(charts.render(report, patient.name, format), media_type=MEDIA_TYPES[format])

    @app.get("/", include_in_schema=False)
    def index() -> HTMLResponse:
        with database.reading() as connection:
            rows = [(patient, reports.latest_date(connection, patient)) for patient in patients.where(connection)]
        return HTMLResponse(pages.get_template("patients.html").render(rows=rows))

    @app.get("/patients/{patient_id}/days/{day}", include_in_schema=False)
    def page(
        patient: Annotated[Patient, Depends(known)], report: Annotated[Report, Depends(day_report)]
    ) -> HTMLResponse:
        return HTMLResponse(pages.get_template("day.html").render(patient=patient, report=report, wording=wording))

    return app
