"""Turns on SQLite's write-ahead log in a file that another process may be creating at the same moment."""

import sqlite3
import time


def use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """On a new file this reads and then writes, and SQLite fails a reader that turns writer without waiting."""
    deadline = time.monotonic() + connection.execute("PRAGMA busy_timeout").fetchone()[0] / 1000
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
