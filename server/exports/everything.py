"""All that is held on one patient, for them or for another clinic."""

import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from sqlalchemy import Column, Connection, select

from server.storage import audit, care, epochs, models, observations, phone_bands, schedules, sources
from server.storage.patients import Patient
from server.storage.schema import dose_sheets, doses

FORMAT_VERSION = 1
EPOCHS_IN_A_STEP = 1000  # Of progress


def export_patient(connection: Connection, patient: Patient, path: Path, advance: Callable[[float], None]) -> None:
    """A zip of patient.json, epochs.jsonl in the form in which epochs are uploaded, and each phone band's state.

    `advance` is called with each further share of the epochs that has been written.
    """
    record = json.dumps(_record(connection, patient), indent=1, default=lambda time: time.isoformat())
    total = sum(extent.epochs for extent in epochs.extents(connection, patient.number))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("patient.json", record)
        for serial, state in phone_bands.states(connection, patient.number).items():
            archive.writestr(f"bands/{serial}.state", state)
        with archive.open("epochs.jsonl", "w", force_zip64=True) as lines:
            for written, (source, epoch) in enumerate(epochs.everything(connection, patient.number), 1):
                lines.write(f'{epoch.model_dump_json()[:-1]},"source":{source}}}\n'.encode())
                if written % EPOCHS_IN_A_STEP == 0:
                    advance(EPOCHS_IN_A_STEP / total)


def _record(connection: Connection, patient: Patient) -> dict[str, Any]:
    """All but the epochs and the bands' states."""
    logged = audit.find(connection, audit.Search(patient_ids=[patient.id]), limit=None)
    return {
        "version": FORMAT_VERSION,
        "id": patient.id,
        "name": patient.name,
        "identifier": patient.identifier,
        "zone": patient.zone.key,
        "earlier_zones": [{"until": until, "zone": zone.key} for until, zone in patient.earlier_zones],
        "discharged": patient.discharged,
        "clinicians": care.usernames_in(care.of_patient(connection, patient.number)),
        "gateway": patient.status and patient.status.model_dump(mode="json"),
        "phone_sync": patient.phone_sync,
        "phone_bands": [{k: v for k, v in vars(band).items() if k != "patient"} for band in patient.phone_bands],
        "sources": [vars(source) for source in sources.of_patient(connection, patient.number).values()],
        "doses": _rows(connection, patient, in_order_of=doses.c.time),
        "dose_sheets": _rows(connection, patient, in_order_of=dose_sheets.c.added),
        "schedules": [
            {
                "since": each.since,
                "entries": [(entry.time, entry.drug) for entry in each.entries],
                "amounts_mg": [entry.amount_mg for entry in each.entries],
                "in_full": [asdict(entry) for entry in each.entries],
            }
            for each in schedules.history(connection, patient.number)
        ],
        "models": [model.document() for model in models.newest_first(connection, patient.number)],
        **observations.everything(connection, patient.number),
        "audit": [vars(entry) for entry in logged.entries],
    }


def _rows(connection: Connection, patient: Patient, *, in_order_of: Column[Any]) -> list[dict[str, Any]]:
    """The patient's rows of that column's table, as they are stored."""
    table = in_order_of.table
    columns = [column for column in table.columns if column.name != "patient"]
    query = select(*columns).where(table.c.patient == patient.number).order_by(in_order_of)
    return [dict(row) for row in connection.execute(query).mappings()]
