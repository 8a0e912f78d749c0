"""Opening the database that a command names."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from server.storage.database import Database
    from server.storage.patients import Patient

ACTOR = "(command line)"


@contextmanager
def opened_at(url: str, *, may_create: bool = False) -> Iterator["Database"]:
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
def patient_at(url: str, patient_id: str) -> Iterator[tuple["Database", "Patient"]]:
    from server.services import patients

    with opened_at(url) as database:
        yield database, patients.known(database, patient_id)
