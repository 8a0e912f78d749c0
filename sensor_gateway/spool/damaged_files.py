"""A spool that its disk has damaged is kept aside, so that the gateway can go on with a new one."""

import sqlite3
from contextlib import closing, suppress
from itertools import count
from pathlib import Path


def is_damage(error: BaseException) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def kept_aside(spool: Path) -> list[Path]:
    return sorted(spool.parent.glob(f"damaged-*-{spool.name}"))


def set_aside_if_damaged(spool: Path) -> None:
    """Only while nothing has it open."""
    try:
        with closing(sqlite3.connect(spool)) as database:
            damaged = database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",)
    except sqlite3.DatabaseError as error:
        damaged = is_damage(error)
    if damaged:
        number = next(n for n in count(1) if not spool.with_name(f"damaged-{n}-{spool.name}").exists())
        for ending in ("-wal", "-shm", ""):
            with suppress(FileNotFoundError):
                part = spool.with_name(spool.name + ending)
                part.rename(part.with_name(f"damaged-{number}-{part.name}"))
