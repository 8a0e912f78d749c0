"""Opens the database, brings its schema up to date, and hands out transactions."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Table, create_engine, event, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import ArgumentError, DBAPIError

from inference.errors import InputError
from inference.write_ahead_log import use_write_ahead_log
from server.storage import disk_space

_MIGRATION_LOCK = 0x6C6964  # Any number that nothing else locks
_ACCESS_LOCK = _MIGRATION_LOCK + 1
_POSTGRESQL_DISK_FULL = "53100"
# PostgreSQL does not report its free space. With so little memory, it must put these rows in a temporary file.
_LITTLE_MEMORY = "SET LOCAL work_mem = '64kB'"
_SPILL_A_MEGABYTE = "SELECT count(*) FROM unnest(array_fill(repeat('x', 1024), ARRAY[1024]))"


class Database:
    """SQLite or PostgreSQL. Any use of it raises `DiskFullError` if it fails for want of space."""

    def __init__(self, url: str) -> None:
        try:
            self.url = make_url(url)
        except (ArgumentError, ValueError):
            self.url = make_url("unknown://")
        if self.url.drivername in ("postgresql", "postgres", "postgresql+psycopg"):
            self.engine = create_engine(
                self.url.set(drivername="postgresql+psycopg"),
                hide_parameters=True,  # Errors get logged, and parameters are patients' data.
                pool_pre_ping=True,
                connect_args={"connect_timeout": 10},
            )
            event.listen(self.engine, "connect", _set_up_postgresql)
            event.listen(self.engine, "do_execute", _choose_format)
        elif self.url.drivername == "sqlite" and self.url.database not in (None, "", ":memory:"):
            with suppress(OSError):  # SQLite would let everyone read it. Any failure shows on connecting.
                os.close(os.open(str(self.url.database), os.O_CREAT | os.O_EXCL, 0o600))
            self.engine = create_engine(self.url, hide_parameters=True, connect_args={"timeout": 30})
            event.listen(self.engine, "connect", _set_up_sqlite)
        else:
            raise InputError("cannot use that database address; give sqlite:///FILE or postgresql://HOST/NAME")
        event.listen(self.engine, "handle_error", self._name_a_full_disk)

    @property
    def is_sqlite(self) -> bool:
        return self.engine.dialect.name == "sqlite"

    @property
    def place(self) -> str:
        """For messages: a file's whole path, or an address without its password."""
        if self.is_sqlite:
            return str(Path(str(self.url.database)).absolute())
        return self.url.render_as_string(hide_password=True).partition("?")[0]

    def unencrypted_peer(self) -> str | None:
        """PostgreSQL's IP address, if libpq has fallen back to plain text, which it does without a word."""
        if self.is_sqlite:
            return None
        with self.reading() as connection:
            driver: Any = connection.connection.driver_connection
            chosen = driver.info.get_parameters().get("sslmode", os.environ.get("PGSSLMODE")) == "disable"
            return None if chosen or driver.pgconn.ssl_in_use else driver.info.hostaddr or None

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Each query sees its own moment. A transaction would add two trips, and its rollback drop prepared queries."""
        with self.engine.connect() as connection:
            yield connection if self.is_sqlite else connection.execution_options(isolation_level="AUTOCOMMIT")

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Committed, and on disk, when the block ends."""
        with self.engine.begin() as connection:
            if self.is_sqlite:  # Queue for the lock now: a reader that turns writer fails without waiting.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def changing_access(self) -> Iterator[Connection]:
        """A transaction that changes who may sign in, or see a patient.

        These run one at a time on all servers, so what one has checked still holds when it commits.
        """
        with self.writing() as connection:
            if not self.is_sqlite:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ACCESS_LOCK})")
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """Every query sees the same moment."""
        with self.engine.connect() as connection:
            isolate = "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            connection.exec_driver_sql(isolate)
            yield connection

    def checkpoint(self) -> bool:
        """Empty SQLite's write-ahead log into its file. Closing tries that too, but hides a failure."""
        with self.reading() as connection:
            return not self.is_sqlite or connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar() == 0

    def check_room(self) -> None:
        """Raises `DiskFullError` if the disk that it is on is full."""
        if self.is_sqlite:
            disk_space.check_room(self._folder)
            return
        with self.engine.begin() as connection:
            connection.exec_driver_sql(_LITTLE_MEMORY)
            connection.exec_driver_sql(_SPILL_A_MEGABYTE)

    def migrate(self) -> bool:
        """True if it had no tables of ours before. Of several processes that start together, one is told so."""
        config = Config()
        config.set_main_option("script_location", str(Path(__file__).parent / "migrations").replace("%", "%%"))
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        try:
            with self.writing() as connection:
                if not self.is_sqlite:  # Several servers may start at once.
                    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
                if (before := MigrationContext.configure(connection).get_current_revision()) not in {None, *known}:
                    raise InputError(f"{self.place}: a newer lidwatch wrote this database; upgrade lidwatch")
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
        except DBAPIError as error:
            cause = str(error.orig).strip().splitlines()[0]
            raise InputError(f"cannot open {self.place} ({cause}); check the address and its permissions") from None
        return before is None

    @property
    def _folder(self) -> Path:
        """Where SQLite's files are."""
        return Path(self.place).resolve().parent

    def _name_a_full_disk(self, context: ExceptionContext) -> None:
        if self._is_lack_of_space(context.original_exception):
            raise disk_space.DiskFullError(self.place)

    def _is_lack_of_space(self, error: BaseException) -> bool:
        if not self.is_sqlite:
            return getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):  # All that it says if it cannot make its log
            return disk_space.is_full(self._folder)
        return code == sqlite3.SQLITE_FULL


def open_database(url: str, *, may_create: bool = True, say: Callable[[str], None] = lambda line: None) -> Database:
    path = Path(url.removeprefix("sqlite:///").partition("?")[0])
    if not may_create and url.startswith("sqlite:///") and not path.exists():
        raise InputError(f"there is no database at {path.absolute()}; give the server's --database")
    database = Database(url)
    if database.migrate():
        say(f"Created a new, empty database at {database.place}. If you meant another, give its --database.")
    return database


def upsert(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that can take ON CONFLICT."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def _set_up_sqlite(connection: Any, _: object) -> None:
    connection.isolation_level = None  # `writing` begins its own transactions.
    use_write_ahead_log(connection)
    for pragma in ("synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _choose_format(cursor: Any, statement: str, parameters: object, context: Any) -> None:
    """A query with the option `binary` gets its bytes as they are, and not in hexadecimal."""
    if context is not None and context.execution_options.get("binary"):
        cursor.format = type(cursor.format).BINARY


def _set_up_postgresql(connection: Any, _: object) -> None:
    """A gateway deletes what we acknowledge, so a commit must reach the disk whatever the server's default."""
    connection.execute(
        "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"
    )
    connection.commit()
