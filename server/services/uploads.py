"""What a gateway sends: its epochs and its status."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from inference.epoch import Epoch
from inference.errors import InputError
from inference.upload import GatewayStatus, StatusReply
from server.services import reports
from server.storage import epochs, patients, sources
from server.storage.database import Database
from server.storage.patients import Patient

EPOCH_LEAD = timedelta(days=1)  # Enough for a recording whose zone was given wrong


class FutureEpoch(InputError):
    def __init__(self, number: int) -> None:
        super().__init__("it is over a day in the future; check the gateway's clock")
        self.number = number


def store_epochs(database: Database, patient: Patient, credential: str, batch: Sequence[Epoch]) -> None:
    latest = datetime.now(UTC) + EPOCH_LEAD
    for number, epoch in enumerate(batch):
        if epoch.start > latest:
            raise FutureEpoch(number)
    with database.writing() as connection:
        epochs.add(connection, patient.number, sources.of_credential(connection, patient.number, credential), batch)


def take_status(database: Database, patient: Patient, status: GatewayStatus) -> StatusReply:
    with database.writing() as connection:
        patients.set_status(connection, patient, status, datetime.now(UTC))
        classifiers = reports.classifiers_for(connection, patient, status.classifier_version)
    return StatusReply(time=datetime.now(UTC), classifiers=[classifier._document for classifier in classifiers])
