"""Parquet, handed on as lines of text, so that its columns and times meet the same rules as any other table's."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from inference.errors import InputError
from inference.recordings.formats.content import Chunks, Content
from inference.recordings.formats.loggers import plain
from inference.recordings.tables import columns

MAGIC = re.compile(rb"PAR1[^ -~]")
CELLS_AT_ONCE = 4 << 20
CELLS_IN_A_CHUNK = 1 << 18


@contextmanager
def as_text(content: Content) -> Iterator[Chunks]:
    with content.on_disk() as path:

        def chunks(
            warn: Callable[[str], None] = lambda words: None, on_progress: Callable[[int], None] = lambda size: None
        ) -> Iterator[bytes]:
            try:
                yield from _lines(path, content, on_progress)
            except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, UnicodeError):
                raise InputError(
                    "it is a Parquet file that is truncated or damaged; copy it or export it again"
                ) from None

        yield chunks


def _lines(path: Path, content: Content, on_progress: Callable[[int], None]) -> Iterator[bytes]:
    table = pl.scan_parquet(path, glob=False, hive_partitioning=False, low_memory=True)
    named = [
        found for n, (name, kind) in enumerate(table.collect_schema().items()) for found in _flat(pl.nth(n), name, kind)
    ]
    rows, size = table.select(pl.len()).collect().item(), 0
    if not named:
        raise InputError("it is a Parquet file with no plain columns; export it with one row for each sample")
    header = ",".join(plain(name).replace(",", " ").replace('"', "") for name, _ in named).encode() + b"\n"
    table = table.select(cells.alias(str(place)) for place, (_, cells) in enumerate(named))
    step = max(CELLS_AT_ONCE // len(named), 1)
    for first in range(0, rows, step):
        for part in table.slice(first, step).collect().iter_slices(max(CELLS_IN_A_CHUNK // len(named), 1)):
            part.write_csv(text := io.BytesIO(), include_header=False, datetime_format="%Y-%m-%dT%H:%M:%S%.6f")
            content.check_unpacked(size := size + text.tell())
            on_progress(content.size * len(part) // rows)
            yield header + text.getvalue()
            header = b""
    yield header


def _flat(cells: pl.Expr, name: str, kind: pl.DataType) -> Iterator[tuple[str, pl.Expr]]:
    """A column of times is named for its type, since pandas stores its index under a name that says nothing."""
    if isinstance(kind, pl.Struct):
        for field in kind.fields:
            yield from _flat(cells.struct.field(field.name), f"{name} {field.name}", field.dtype)  # type: ignore[arg-type]
    elif isinstance(kind, pl.Datetime) and kind.time_zone:
        yield "unix_time_us", cells.dt.epoch("us")
    elif isinstance(kind, pl.Datetime):
        yield name if columns.is_time(name) and not columns.seconds_per_unit(name) else "time", cells
    elif isinstance(kind, pl.Duration):
        yield "time_s", cells.dt.total_microseconds() / 1e6
    elif isinstance(kind, pl.String | pl.Categorical | pl.Enum):
        yield name, cells.cast(pl.String).str.slice(0, 100).str.replace_all(r'[\r\n"]', " ")
    elif kind.is_numeric() or kind.is_temporal():
        yield name, cells
