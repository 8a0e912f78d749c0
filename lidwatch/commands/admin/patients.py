"""Commands about patients."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, confirm

from lidwatch.commands.admin.opening import ACTOR, opened_at, patient_at
from lidwatch.commands.options import DEFAULT_DATABASE, DatabaseUrl, Zone

PatientId = Annotated[str, Argument(metavar="PATIENT", help="An id, from `lidwatch admin patients`.")]


def add_patient(
    name: str,
    tz: Zone = "UTC",
    clinician: Annotated[list[str] | None, Option(metavar="USERNAME", help="Who cares for them.")] = None,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Add a patient, and print their id."""
    from server.services import patients

    with opened_at(database, may_create=True) as opened:
        patient = patients.add(opened, ACTOR, name, tz or "UTC", clinician or [])
    print(patient.id)


def patients(database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """List the patients, their clinicians and their devices."""
    from server.services import administration

    with opened_at(database) as opened:
        for patient, clinicians, devices in administration.all_patients(opened, ACTOR):
            labels = ",".join(f"{device.kind}:{device.label}" for device in devices)
            print(patient.id, patient.name, patient.zone, ",".join(clinicians), labels, sep="\t")


def care(
    patient: PatientId,
    username: str,
    end: Annotated[bool, Option("--end", help="Take the patient out of their care instead.")] = False,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Put a patient in a clinician's care."""
    from lidwatch.console import warn
    from server.services import patients
    from server.services.care import sharing

    with patient_at(database, patient) as (opened, found):
        patients.set_care(opened, ACTOR, found, username, cares=not end)
        if end and sharing.of_patient(opened, found).is_seen_by(username):
            warn(f"{username} still sees this patient through a team; change that in the browser")


def give_model(
    patient: PatientId,
    model: Annotated[str, Argument(metavar="FILE", help="A model file, or default.")],
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Judge a patient's days with this model, wherever their stored scores allow."""
    from inference.interpreting.model import load_model
    from server.services import patients

    with patient_at(database, patient) as (opened, found):
        patients.give_model(opened, ACTOR, found, load_model(model))
    print(
        "Given. Days that its classifiers have scored are graded again; other days keep the model that can judge them."
    )


def code(patient: PatientId, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Print a one-time code for `gateway enrol` or `replay`."""
    from server.services import devices

    with patient_at(database, patient) as (opened, found):
        made = devices.invite(opened, ACTOR, found, "gateway")
    print(made)


def revoke(patient: PatientId, label: str, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Shut out a patient's gateway or phone, by its label in `lidwatch admin patients`."""
    from server.services import devices

    with patient_at(database, patient) as (opened, found):
        devices.revoke(opened, ACTOR, found, label.rpartition(":")[2])


def export_patient(patient: PatientId, file: Path, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Write all that is held on a patient to a new zip file."""
    from lidwatch.console import progress
    from server.services import whole_record

    with patient_at(database, patient) as (opened, found), progress("Exporting", 1) as advance:
        whole_record.export(opened, ACTOR, found, file, advance)
    print(f"Saved {file}")


def erase_patient(
    patient: PatientId,
    yes: Annotated[bool, Option("--yes", help="Do not ask first.")] = False,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Delete a patient and all their data for good. The audit log keeps only their id."""
    from server.services import whole_record

    with patient_at(database, patient) as (opened, found):
        if yes or confirm(f"Erase {found.name} for good?", abort=True, err=True):
            whole_record.erase(opened, ACTOR, found)
            print(f"Erased {found.id}.")
