"""A backup is a SQLite database, whatever the server runs on, so it can be restored to either kind."""

import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, func, insert, select
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from inference.atomic_write import put_in_place
from inference.errors import InputError
from server.storage import audit
from server.storage.database import Database, open_database
from server.storage.schema import metadata

_COUNTED = ("patients", "users", "epochs", "doses")


def back_up(database: Database, path: Path, actor: str) -> str:
    """One moment's state. The server may go on running. Returns what it saved, in words."""
    if path.exists():
        raise InputError(f"{path} exists already; choose a new name")
    with database.writing() as connection:
        audit.record(connection, actor, "made a backup")
    with TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / "backup.db"
        with closing(open_database(f"sqlite:///{draft}")) as copy:
            try:
                with database.snapshot() as source, copy.writing() as target:
                    saved = _copy(source, target)
                copy.checkpoint()
            except DBAPIError as error:
                cause = str(error.orig).strip().splitlines()[0]
                raise InputError(f"no backup was made ({cause}); it needs room for twice its size") from None
        put_in_place(draft, path)
    return saved


@contextmanager
def opened(path: Path) -> Iterator[Database]:
    """A copy, since an older backup must be migrated and the original must stay as it is."""
    if (log := path.with_name(f"{path.name}-wal")).is_file() and log.stat().st_size:
        raise InputError(f"{path} is a server's own database, with part of it in {log.name}; use lidwatch admin backup")
    with TemporaryDirectory() as folder:
        copy = shutil.copyfile(path, Path(folder) / "backup.db")
        with closing(Database(f"sqlite:///{copy}")) as backup:
            _check(backup, path)
            backup.migrate()
            yield backup


def restore(database: Database, backup: Database, actor: str) -> str:
    """Returns what it restored, in words."""
    with backup.snapshot() as source, database.writing() as target:
        if any(target.execute(select(table).limit(1)).first() for table in metadata.sorted_tables):
            raise InputError(f"{database.place} is not empty; restore into a new database with --database")
        restored = _copy(source, target)
        audit.record(target, actor, "restored a backup")
    return restored


def _check(backup: Database, path: Path) -> None:
    try:
        with backup.reading() as connection:
            connection.exec_driver_sql("SELECT version_num FROM alembic_version").one()
            sound = connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
    except SQLAlchemyError:
        sound = False
    if not sound:
        raise InputError(f"{path} is damaged or is no lidwatch backup; use a file from lidwatch admin backup")


def _copy(source: Connection, target: Connection) -> str:
    counts = Counter[str]()
    for table in metadata.sorted_tables:
        for rows in source.execute(select(table).execution_options(yield_per=5000)).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in rows])
            counts[table.name] += len(rows)
        if target.dialect.name == "postgresql" and "number" in table.c:  # Its counters do not follow inserts.
            sequence = func.pg_get_serial_sequence(table.name, "number")
            target.execute(select(func.setval(sequence, func.coalesce(func.max(table.c.number), 1))))
    return ", ".join(f"{counts[name]:,} {name[:-1] if counts[name] == 1 else name}" for name in _COUNTED)
