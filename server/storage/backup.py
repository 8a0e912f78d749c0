"""A backup is a SQLite database, whatever the server runs on, so it can be restored to either kind."""

import shutil
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, func, insert, select
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from inference.atomic_write import put_in_place
from inference.errors import InputError
from server.storage import audit
from server.storage.database import Database, open_database
from server.storage.schema import metadata


def back_up(database: Database, path: Path, actor: str) -> None:
    """One moment's state. The server may go on running."""
    if path.exists():
        raise InputError(f"{path} exists already; choose a new name")
    with database.writing() as connection:
        audit.record(connection, actor, "made a backup")
    with TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / "backup.db"
        with closing(open_database(f"sqlite:///{draft}")) as copy:
            try:
                with database.snapshot() as source, copy.writing() as target:
                    _copy(source, target)
                copy.checkpoint()
            except DBAPIError as error:
                cause = str(error.orig).strip().splitlines()[0]
                raise InputError(f"no backup was made ({cause}); it needs room for twice its size") from None
        put_in_place(draft, path)


def restore(database: Database, path: Path, actor: str) -> None:
    if (log := path.with_name(f"{path.name}-wal")).is_file() and log.stat().st_size:
        raise InputError(f"{path} is a server's own database, with part of it in {log.name}; use lidwatch admin backup")
    with ExitStack() as stack:
        # A copy, since an older backup must be migrated and the original must stay as it is.
        copy = shutil.copyfile(path, Path(stack.enter_context(TemporaryDirectory())) / "backup.db")
        backup = stack.enter_context(closing(Database(f"sqlite:///{copy}")))
        _check(backup, path)
        backup.migrate()
        with backup.snapshot() as source, database.writing() as target:
            if any(target.execute(select(table).limit(1)).first() for table in metadata.sorted_tables):
                raise InputError("that database is not empty; restore into a new one with --database")
            _copy(source, target)
            audit.record(target, actor, "restored a backup")


def _check(backup: Database, path: Path) -> None:
    try:
        with backup.reading() as connection:
            connection.exec_driver_sql("SELECT version_num FROM alembic_version").one()
            sound = connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
    except SQLAlchemyError:
        sound = False
    if not sound:
        raise InputError(f"{path} is damaged or is no lidwatch backup; use a file from lidwatch admin backup")


def _copy(source: Connection, target: Connection) -> None:
    for table in metadata.sorted_tables:
        for rows in source.execute(select(table).execution_options(yield_per=5000)).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in rows])
        if target.dialect.name == "postgresql" and "number" in table.c:  # Its counters do not follow inserts.
            sequence = func.pg_get_serial_sequence(table.name, "number")
            target.execute(select(func.setval(sequence, func.coalesce(func.max(table.c.number), 1))))
