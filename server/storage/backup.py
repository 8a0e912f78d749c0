"""A backup is a SQLite database, whatever the server runs on, so it can be restored to either kind."""

import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, func, insert, select
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from inference.atomic_write import drafted_private
from inference.errors import InputError
from inference.scratch import scratch_folder
from server.storage import audit
from server.storage.database import Database, open_database
from server.storage.disk_space import DiskFullError, check_room
from server.storage.schema import metadata

_COUNTED = ("patients", "users", "epochs", "doses")

Advance = Callable[[float], None]  # Called with each further share of the work that is done


def back_up(database: Database, path: Path, actor: str, advance: Advance = lambda share: None) -> str:
    """Save one moment's state to a new file, and say what was saved. The server may go on running."""
    with drafted_private(path) as draft:
        with database.writing() as connection:
            audit.record(connection, actor, "made a backup")
        try:
            return _fill(draft, database, advance)
        except DiskFullError:
            raise DiskFullError(f"{path}, which needs twice its size while it is made") from None
        except DBAPIError as error:
            cause = str(error.orig).strip().splitlines()[0]
            raise InputError(f"no backup was made ({cause}); check the database and the disk, and try again") from None


@contextmanager
def opened(path: Path) -> Iterator[Database]:
    """A backup, as a database. It is a copy, since an older one must be migrated and the file must stay as it is."""
    log = path.with_name(f"{path.name}-wal")
    if log.is_file() and log.stat().st_size:
        raise InputError(f"{path} is a server's own database, with part of it in {log.name}; use lidwatch admin backup")
    with scratch_folder() as folder:
        check_room(folder.parent, path.stat().st_size)
        copy = shutil.copyfile(path, folder / "backup.db")
        with closing(Database(f"sqlite:///{copy}")) as backup:
            _check(backup, path)
            backup.migrate()
            yield backup


def restore(database: Database, backup: Database, actor: str, advance: Advance = lambda share: None) -> str:
    """Fill an empty database, wholly or not at all, and say what was restored."""
    with backup.snapshot() as source, database.writing() as target:
        if any(target.execute(select(table).limit(1)).first() for table in metadata.sorted_tables):
            raise InputError(f"{database.place} is not empty; restore into a new database with --database")
        restored = _copy(source, target, advance)
        audit.record(target, actor, "restored a backup")
    return restored


def _fill(draft: Path, database: Database, advance: Advance) -> str:
    # Under a plain name, since the user's may hold a "?" or a "%", which mean something in an address.
    plain = draft.rename(draft.with_name("backup.db"))
    with closing(open_database(f"sqlite:///{plain}")) as copy:
        with database.snapshot() as source, copy.writing() as target:
            saved = _copy(source, target, advance)
        copy.checkpoint()
    plain.rename(draft)
    return saved


def _check(backup: Database, path: Path) -> None:
    try:
        with backup.reading() as connection:
            connection.exec_driver_sql("SELECT version_num FROM alembic_version").one()
            sound = connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
    except SQLAlchemyError:
        sound = False
    if not sound:
        raise InputError(f"{path} is damaged or is no lidwatch backup; use a file from lidwatch admin backup")


def _copy(source: Connection, target: Connection, advance: Advance) -> str:
    """Copy every row, and say in words how many there were."""
    total = sum(source.scalar(select(func.count()).select_from(table)) or 0 for table in metadata.sorted_tables)
    counts = Counter[str]()
    for table in metadata.sorted_tables:
        for rows in source.execute(select(table).execution_options(yield_per=5000)).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in rows])
            counts[table.name] += len(rows)
            advance(len(rows) / total)
        if target.dialect.name == "postgresql" and "number" in table.c:  # Its counters do not follow inserts.
            sequence = func.pg_get_serial_sequence(table.name, "number")
            target.execute(select(func.setval(sequence, func.coalesce(func.max(table.c.number), 1))))
    return ", ".join(_counted(counts[name], name) for name in _COUNTED)


def _counted(count: int, plural: str) -> str:
    if count == 1:
        return f"1 {plural.removesuffix('s')}"
    return f"{count:,} {plural}"
