"""Commands about all of a clinic: its audit log, its backups and its model."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lidwatch.commands.admin.opening import ACTOR, opened_at
from lidwatch.commands.options import DEFAULT_DATABASE, DatabaseUrl


def _day_option(words: str) -> Any:
    return Option(metavar="DATE", formats=["%Y-%m-%d"], help=words)


def audit(
    patient: Annotated[str | None, Option(metavar="ID", help="Only this patient's entries.")] = None,
    user: Annotated[str | None, Option(metavar="NAME", help="Only those by or about this user.")] = None,
    since: Annotated[datetime | None, _day_option("The first day, in UTC.")] = None,
    until: Annotated[datetime | None, _day_option("The last day, in UTC.")] = None,
    limit: Annotated[int, Option(metavar="N", min=1, max=10**9)] = 100,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Print who saw or changed what, the newest first."""
    from inference.reporting.summary import iso
    from server.services import audit_log

    question = audit_log.Question(patient or "", user or "", _day(since), _day(until))
    with opened_at(database) as opened:
        for entry in audit_log.newest(opened, question, limit):
            print(iso(entry.time), entry.actor, entry.action, entry.patient_id or "", sep="\t")


def _day(typed: datetime | None) -> date | None:
    if typed is None:
        return None
    return typed.date()


def backup(file: Path, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Copy the whole database to a new file. The server may go on running."""
    from lidwatch.console import progress
    from server.storage.backup import back_up

    with opened_at(database) as opened, progress("Backing up", 1) as advance:
        saved = back_up(opened, file, ACTOR, advance)
    print(f"Saved {saved} from {opened.place} to {file}.")


def restore(file: Path, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Fill an empty database from a backup."""
    from lidwatch.console import progress
    from server.storage import backup

    # The backup first, so that a wrong file leaves no new database behind.
    with backup.opened(file) as saved, opened_at(database, may_create=True) as opened:
        with progress("Restoring", 1) as advance:
            restored = backup.restore(opened, saved, ACTOR, advance)
        print(f"Restored {restored} to {opened.place}.")


def fit_model(
    out: Annotated[Path, Argument(metavar="FILE", help="The model file to write. Its name names the model.")],
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Fit the clinic's own model to every rated patient, and judge it on people that it did not see."""
    from lidwatch.commands.clinic_model import check_target, show_and_save
    from server.services import ratings

    check_target(out)
    with opened_at(database) as opened:
        show_and_save(ratings.fit_clinic(opened, ACTOR, out.stem), out)
