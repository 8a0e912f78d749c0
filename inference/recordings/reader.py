"""Streams a native recording as samples in UTC."""

import gzip
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from inference.errors import InputError
from inference.recordings.native import GYRO_COLUMNS
from inference.samples import MG_PER_UNIT, US, Samples, rising
from inference.zones import undated_start

CHUNK_BYTES = 8 << 20
FIRST_DATE_S, LAST_DATE_S = 315_532_800, 7_258_118_400  # 1980 and 2200. A smaller time is no date.


@dataclass(frozen=True)
class ReadOptions:
    zone: ZoneInfo
    start: datetime | None = None
    rate_hz: float | None = None
    units: str | None = None


@dataclass
class Recording:
    """Iterating reads the file afresh. `undated` and `notes` are known once it has been read."""

    path: Path
    options: ReadOptions
    on_progress: Callable[[int], None] = lambda size: None
    undated: bool = False
    notes: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[Samples]:
        try:
            yield from self._samples()
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError(f"{self.path}: the compressed file is damaged; copy it again") from None
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}; check the path") from None
        except pl.exceptions.PolarsError:
            raise InputError(f"{self.path}: a row is not all numbers; see docs/formats.md") from None

    def _samples(self) -> Iterator[Samples]:
        last_us, rows, kept, origin_us = 0, 0, 0, None
        for table in self._tables():
            unit = next((u for u in ("mg", "g") if {f"acc_{a}_{u}" for a in "xyz"} <= set(table.columns)), None)
            if unit is None or not ("time_s" in table.columns or self.options.rate_hz):
                raise InputError(f"{self.path}: the header must be time_s,acc_x_g,acc_y_g,acc_z_g (or _mg)")
            acc = table.select(f"acc_{a}_{unit}" for a in "xyz").to_numpy(order="c")
            gyro = table.select(GYRO_COLUMNS).to_numpy() if set(GYRO_COLUMNS) <= set(table.columns) else None
            rate_hz = self.options.rate_hz
            time_s = (rows + np.arange(len(table))) / rate_hz if rate_hz else table["time_s"].to_numpy()
            rows += len(table)
            good = (time_s >= 0) & (time_s < LAST_DATE_S) & (np.abs(acc) < 1e6).all(axis=1)
            if not good.any():
                continue
            if origin_us is None:
                origin_us = self._origin_us(time_s[good])
            samples = Samples(
                origin_us + np.rint(time_s[good] * US).astype(np.int64),
                (acc[good] * MG_PER_UNIT[self.options.units or unit]).astype(np.float32),
                None if gyro is None else gyro[good].astype(np.float32),
            )
            if samples := samples[rising(samples.time_us, last_us)]:
                last_us, kept = int(samples.time_us[-1]), kept + len(samples)
                yield samples
        if not kept:
            raise InputError(f"{self.path}: the file holds no samples; check that it is the right one")
        self.notes = [f"{rows - kept} rows were empty or out of order, and were left out"] if kept < rows else []

    def _origin_us(self, time_s: np.ndarray) -> int:
        if len(time_s) > 1 and np.median(np.diff(time_s)) > 0.055:
            raise InputError(f"{self.path}: the rate is under 20 Hz; record at 50 Hz or more")
        if time_s[0] >= FIRST_DATE_S:
            return 0
        self.undated = self.options.start is None
        return round((self.options.start or undated_start(self.options.zone)).timestamp() * US)

    def _tables(self) -> Iterator[pl.DataFrame]:
        with self.path.open("rb") as raw:
            file = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            names = file.readline(4096).decode("utf-8-sig", "replace").strip().split(",")
            done = 0
            while chunk := file.read(CHUNK_BYTES) + file.readline(4096):
                yield pl.read_csv(chunk, has_header=False, schema=dict.fromkeys(names, pl.Float64))
                self.on_progress(raw.tell() - done)
                done = raw.tell()
