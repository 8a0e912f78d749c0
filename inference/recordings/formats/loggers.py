"""Axivity, GENEActiv and ActiGraph files, through actfast, which loads a whole file at once."""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference.errors import InputError
from inference.measuring.samples import US, Samples
from inference.recordings.formats import idle_sleep
from inference.recordings.source import Source
from inference.recordings.tables.text_lines import byte_chunks, check_expansion
from inference.recordings.times.written import read_offset

BLOCK_ROWS = 240_000  # A whole number of any `.cwa` block
CWA_BLOCK_BYTES = 512
BIN_PAGE_ROWS = 300
MOST_RATE_HZ = 256  # Of any ActiGraph
MOST_BIN_PAGES = 1 << 20  # 36 days at 100 Hz, which is several times what a GENEActiv holds
TICKS_BEFORE_1970 = 621_355_968_000_000_000  # ActiGraph counts 100 ns ticks from the year 1.


def is_logger_file(head: bytes) -> bool:
    return head.startswith((b"Device Identity", b"PK\x03\x04", b"MD\xfc\x03"))


def logger_blocks(source: Source) -> Iterator[Samples]:
    with TemporaryDirectory() as folder:
        path = source.path
        with path.open("rb") as file:
            packed = file.read(2) == b"\x1f\x8b"
        if packed:
            with (path := Path(folder) / "unpacked").open("wb") as copy:
                copy.writelines(byte_chunks(source.path, source.warn))
        result, size = _load(path), path.stat().st_size
        facts = {key: value for section in result["metadata"].values() for key, value in section.items()}
        sleeps = idle_sleep.sleeps_in(path, end_us=_last_sample_us(facts))
    # The table's name differs by format.
    table = next((table for table in result["timeseries"].values() if len(table.get("acceleration", ()))), None)
    if table is None:
        # actfast skips the ACTIVITY2 records that some ActiGraphs write.
        raise InputError("it holds no samples that we can read; download it again, or export it as raw CSV")
    time_ns, is_cwa = table["datetime"], "CWA" in result["format"]
    if result["warnings"] or _is_cut_short(facts, time_ns, sleeps) or (is_cwa and size % CWA_BLOCK_BYTES):
        source.warn("the file is truncated or damaged; what is whole was used")
    if is_cwa:
        _even_out_blocks(time_ns, len(result["timeseries"]["low_frequency"]["datetime"]))

    _mend_defaults(time_ns, table["acceleration"], facts)
    source.unit, source.is_logger = "g", True
    stated = read_offset(facts.get("Time Zone") or facts.get("TimeZone") or "")
    offset_us = source.logger_offset_us(int(np.median(time_ns[:9])) // 1000, stated)
    blocks = _blocks(table, result["timeseries"].get("low_frequency", {}), source)
    if sleeps and facts.get("Sample Rate", "").isdecimal() and (rate_hz := int(facts["Sample Rate"])) <= MOST_RATE_HZ:
        source.sleeps_when_still, blocks = True, idle_sleep.with_idle_rows(blocks, sleeps, rate_hz)
    for block in blocks:
        source.counts.update(rows=len(block))
        yield replace(block, time_us=block.time_us - offset_us)


def _blocks(table: Mapping[str, Any], slow: Mapping[str, Any], source: Source) -> Iterator[Samples]:
    """By the device's clock. Each row has the temperature that was last read before it."""
    time_ns = table["datetime"]
    for first in range(0, len(time_ns), BLOCK_ROWS):
        rows, temperature_c = slice(first, first + BLOCK_ROWS), None
        gyro = table["gyroscope"][rows].copy() if len(table.get("gyroscope", ())) == len(time_ns) else None
        if len(slow.get("temperature", ())):
            temperature_c = slow["temperature"].take(
                slow["datetime"].searchsorted(time_ns[rows], "right") - 1, mode="clip"
            )
        block = Samples(time_ns[rows] // 1000, table["acceleration"][rows].copy(), gyro, temperature_c)
        source.on_progress(source.path.stat().st_size * len(block) // len(time_ns))
        yield block


def _load(path: Path) -> Any:
    import actfast

    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        if "info.txt" not in archive.namelist():
            raise InputError("it is a zip file or a workbook; unzip it, or save the sheet as CSV")
        check_expansion(path, sum(member.file_size for member in archive.infolist()))
    with path.open("rb") as file:
        pages = re.search(rb"Number of Pages: *(\d{1,18})", file.read(1 << 16))
    try:
        if pages and int(pages[1]) > MOST_BIN_PAGES:  # actfast would reserve room for them, and abort the process.
            raise ValueError
        return actfast.read(path, lenient=True)
    except BaseException as error:  # A panic in actfast's Rust is no Exception.
        if not isinstance(error, ValueError | OSError) and type(error).__name__ != "PanicException":
            raise
        raise InputError("it is truncated or damaged beyond use; download it from the device again") from None


def _last_sample_us(facts: Mapping[str, str]) -> int:
    ticks = facts.get("Last Sample Time", "").strip()
    return (int(ticks) - TICKS_BEFORE_1970) // 10 if ticks.isdecimal() else 0


def _is_cut_short(facts: Mapping[str, str], time_ns: NDArray[np.int64], sleeps: Sequence[idle_sleep.Sleep]) -> bool:
    """actfast loads a truncated file without a word, but its header says how much there should be."""
    if (pages := facts.get("Number of Pages", "").strip()).isdecimal():
        return len(time_ns) < int(pages) * BIN_PAGE_ROWS
    # An ActiGraph has no rows for its time on a charger either, so allow an hour.
    return _last_sample_us(facts) - max([int(time_ns[-1]) // 1000, *(end_us for _, end_us in sleeps)]) > 3600 * US


def _mend_defaults(time_ns: NDArray[np.int64], acc_g: NDArray[np.float32], facts: Mapping[str, str]) -> None:
    """For a `.gt3x` whose log states no rate or scale, actfast takes 30 Hz and multiplies by 256. The header knows."""
    with suppress(KeyError, ValueError):
        rate_hz, scale = int(facts["Sample Rate"]), 256 * float(facts["Acceleration Scale"].replace(",", "."))
        if scale / 2 < np.median(np.linalg.norm(acc_g[:BLOCK_ROWS], axis=1)) < 2 * scale:
            seconds = time_ns.reshape(-1, rate_hz)
            seconds[:] = seconds[:, :1] + np.arange(rate_hz) * 10**9 // rate_hz
            acc_g /= scale


def _even_out_blocks(time_ns: NDArray[np.int64], blocks: int) -> None:
    """actfast spaces each block at the nominal rate, so time jumps at its edge. Spread it up to the next block."""
    if blocks < 2 or len(time_ns) % blocks or len(time_ns) == blocks:
        return
    table = time_ns.reshape(blocks, -1)
    nominal = table[:, 1] - table[:, 0]
    steps = np.diff(table[:, 0], append=2 * table[-1, 0] - table[-2, 0]) / table.shape[1]
    steps = np.where(np.abs(steps - nominal) < 0.1 * nominal, steps, nominal)  # A real gap stays one.
    for row in range(1, table.shape[1]):
        table[:, row] = table[:, 0] + (row * steps).astype(np.int64)
