"""`lidwatch admin` works on the database itself, so whoever can open that is an administrator."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option, Typer, confirm, prompt

from lidwatch.commands.options import DEFAULT_DATABASE, DatabaseUrl, Zone

if TYPE_CHECKING:
    from server.storage.database import Database
    from server.storage.patients import Patient

ACTOR = "(command line)"

app = Typer(no_args_is_help=True, rich_markup_mode=None, help="Manage a server's users, patients and backups.")

PatientId = Annotated[str, Argument(metavar="PATIENT", help="An id, from `lidwatch admin patients`.")]
OwnPassword = Annotated[bool, Option("--ask", help="Type the password, or pipe it in. By default one is made up.")]


@contextmanager
def _opened(url: str, *, may_create: bool = False) -> Iterator["Database"]:
    from sqlalchemy.exc import OperationalError

    from inference.errors import LidwatchError
    from lidwatch.console import say
    from server.storage.database import open_database

    with closing(open_database(url, may_create=may_create, say=say)) as database:
        try:
            yield database
        except OperationalError as error:
            cause = str(error.orig).splitlines()[0]
            raise LidwatchError(f"the database failed ({cause}), and nothing was changed; try again") from None


@contextmanager
def _patient(url: str, patient_id: str) -> Iterator[tuple["Database", "Patient"]]:
    from server.services import patients

    with _opened(url) as database:
        yield database, patients.known(database, patient_id)


def _password(ask: bool) -> str:
    from server.auth import passwords

    if not ask:
        return passwords.made_up()
    if sys.stdin.isatty():
        return str(prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")


@app.command()
def add_user(
    username: str,
    role: Literal["clinician", "admin"] = "clinician",
    ask: OwnPassword = False,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Add a clinician or an administrator, and print their password."""
    from server.auth import accounts

    password = _password(ask)
    with _opened(database, may_create=True) as opened:
        accounts.add_user(opened, ACTOR, username, role, password)
    if ask:
        print("Added.")
    else:
        print(password)


@app.command()
def set_password(username: str, ask: OwnPassword = False, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Give a user a new password, end their sessions and tokens, and enable them."""
    from server.auth import accounts

    password = _password(ask)
    with _opened(database) as opened:
        accounts.set_password(opened, ACTOR, username, password)
    if ask:
        print("Set.")
    else:
        print(password)


@app.command()
def disable_user(username: str, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Lock a user out, and end their sessions and tokens."""
    from server.auth import accounts

    with _opened(database) as opened:
        accounts.disable(opened, ACTOR, username)


@app.command()
def users(database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """List the users."""
    from server.services import administration

    with _opened(database) as opened:
        for user in administration.all_users(opened):
            print(user.username, user.role, "disabled" if user.disabled else "enabled", sep="\t")


@app.command()
def token(
    username: str,
    revoke: Annotated[bool, Option("--revoke", help="End all of the user's tokens instead.")] = False,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Print a token with which a program acts as this user for 90 days."""
    from server.auth import accounts

    with _opened(database) as opened:
        if revoke:
            print(f"Revoked {accounts.revoke_tokens(opened, ACTOR, username)}.")
        else:
            print(accounts.issue_token(opened, ACTOR, username))


@app.command()
def add_patient(
    name: str,
    tz: Zone = "UTC",
    clinician: Annotated[list[str] | None, Option(metavar="USERNAME", help="Who cares for them.")] = None,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Add a patient, and print their id."""
    from server.services import patients

    with _opened(database, may_create=True) as opened:
        patient = patients.add(opened, ACTOR, name, tz or "UTC", clinician or [])
    print(patient.id)


@app.command()
def patients(database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """List the patients, their clinicians and their devices."""
    from server.services import administration

    with _opened(database) as opened:
        for patient, clinicians, devices in administration.all_patients(opened, ACTOR):
            labels = ",".join(f"{device.kind}:{device.label}" for device in devices)
            print(patient.id, patient.name, patient.zone, ",".join(clinicians), labels, sep="\t")


@app.command()
def care(
    patient: PatientId,
    username: str,
    end: Annotated[bool, Option("--end", help="Take the patient out of their care instead.")] = False,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Put a patient in a clinician's care."""
    from server.services import patients

    with _patient(database, patient) as (opened, found):
        patients.set_care(opened, ACTOR, found, username, cares=not end)


@app.command()
def give_model(
    patient: PatientId,
    model: Annotated[str, Argument(metavar="FILE", help="A model file, or default.")],
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Judge a patient's days with this model, wherever their stored scores allow."""
    from inference.interpreting.model import load_model
    from server.services import patients

    with _patient(database, patient) as (opened, found):
        patients.give_model(opened, ACTOR, found, load_model(model))
    print(
        "Given. Days that its classifiers have scored are graded again; other days keep the model that can judge them."
    )


@app.command()
def code(patient: PatientId, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Print a one-time code for `gateway enrol` or `replay`."""
    from server.services import devices

    with _patient(database, patient) as (opened, found):
        made = devices.invite(opened, ACTOR, found, "gateway")
    print(made)


@app.command()
def revoke(patient: PatientId, label: str, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Shut out a patient's gateway or phone, by its label in `lidwatch admin patients`."""
    from server.services import devices

    with _patient(database, patient) as (opened, found):
        devices.revoke(opened, ACTOR, found, label.rpartition(":")[2])


@app.command()
def audit(
    patient: Annotated[str | None, Option(metavar="ID", help="Only this patient's entries.")] = None,
    limit: Annotated[int, Option(metavar="N", min=1, max=10**9)] = 100,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Print who saw or changed what, the newest first."""
    from inference.reporting.summary import iso
    from server.services import administration

    with _opened(database) as opened:
        for entry in administration.audit_log(opened, limit=limit, patient_id=patient):
            print(iso(entry.time), entry.actor, entry.action, entry.patient_id or "", sep="\t")


@app.command()
def export_patient(patient: PatientId, file: Path, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Write all that is held on a patient to a new zip file."""
    from lidwatch.console import progress
    from server.services import whole_record

    with _patient(database, patient) as (opened, found), progress("Exporting", 1) as advance:
        whole_record.export(opened, ACTOR, found, file, advance)
    print(f"Saved {file}")


@app.command()
def erase_patient(
    patient: PatientId,
    yes: Annotated[bool, Option("--yes", help="Do not ask first.")] = False,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Delete a patient and all their data for good. The audit log keeps only their id."""
    from server.services import whole_record

    with _patient(database, patient) as (opened, found):
        if yes or confirm(f"Erase {found.name} for good?", abort=True, err=True):
            whole_record.erase(opened, ACTOR, found)
            print(f"Erased {found.id}.")


@app.command()
def backup(file: Path, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Copy the whole database to a new file. The server may go on running."""
    from lidwatch.console import progress
    from server.storage.backup import back_up

    with _opened(database) as opened, progress("Backing up", 1) as advance:
        saved = back_up(opened, file, ACTOR, advance)
    print(f"Saved {saved} from {opened.place} to {file}.")


@app.command()
def restore(file: Path, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Fill an empty database from a backup."""
    from lidwatch.console import progress
    from server.storage import backup

    # The backup first, so that a wrong file leaves no new database behind.
    with backup.opened(file) as saved, _opened(database, may_create=True) as opened:
        with progress("Restoring", 1) as advance:
            restored = backup.restore(opened, saved, ACTOR, advance)
        print(f"Restored {restored} to {opened.place}.")


@app.command()
def fit_model(
    out: Annotated[Path, Argument(metavar="FILE", help="The model file to write. Its name names the model.")],
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Fit the clinic's own model to every rated patient, and judge it on people that it did not see."""
    from lidwatch.commands.clinic_model import check_target, show_and_save
    from server.services import ratings

    check_target(out)
    with _opened(database) as opened:
        show_and_save(ratings.fit_clinic(opened, ACTOR, out.stem), out)
