"""Whether this server can do its work."""

from pathlib import Path
from tempfile import gettempdir

from server.storage import disk_space, patients
from server.storage.database import Database


def check_ready(database: Database) -> None:
    """Raises if the database does not answer a query, or if its disk or that of the temporary folder is full."""
    with database.reading() as connection:
        patients.find(connection, "0")
    database.check_room()
    disk_space.check_room(Path(gettempdir()))
