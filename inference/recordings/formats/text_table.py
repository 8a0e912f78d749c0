"""Reads a table of text as blocks of samples in UTC, in the file's own unit and order."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain

import numpy as np
import polars as pl
from numpy.typing import NDArray

from inference.errors import InputError
from inference.measuring.samples import US, Samples
from inference.recordings.cleaning import on_every_axis
from inference.recordings.source import Source
from inference.recordings.tables import columns, time_column
from inference.recordings.tables.cell_values import points_group_thousands, read_chunk, uses_decimal_commas
from inference.recordings.tables.layout import MOST_TITLE_LINES, Layout, cells, find_header, find_headless, with_units
from inference.recordings.tables.read_ahead import map_ahead
from inference.recordings.tables.text_lines import byte_chunks, line_chunks
from inference.recordings.tables.time_column import LAST_DATE_S, Clock
from inference.recordings.times import wall_clock
from inference.recordings.times.written import UNIX_EPOCH, DateOrder, read_date, read_offset, split_moment
from inference.zones import undated_start

SAMPLE_ROWS = 3000
LARGEST_VALUE = 1e9
_FACT = r"(?im)^\W*(?:{})[\s:=,;\"]+(.+?)[\s,;\"]*$"


class Table:
    def __init__(self, source: Source) -> None:
        self._source = source
        head = next(line_chunks(byte_chunks(source.path)), b"")
        lines = [line.decode() for line in head.split(b"\n", MOST_TITLE_LINES + SAMPLE_ROWS)[:-1]]
        if not head.strip():
            raise InputError("the file is empty; check that it was saved or copied whole")
        self._layout = layout = self._find_layout(lines or [head.decode()])
        self._acc, *others = columns.accelerometers(layout.names, source.site)
        self._gyro = columns.gyroscope(layout.names)
        self._thermometer = self._find_thermometer()
        if others:
            used = layout.names[self._acc.columns[0]].strip()
            source.note(f"it has {len(others) + 1} accelerometers; the one with {used!r} is used")
        source.unit = columns.acceleration_unit(self._acc.stem) or columns.acceleration_unit(
            columns.words(self._fact("units?") or "")
        )
        source.is_logger = bool(self._fact("start time") and re.search(r"(?i)\d\s*Hz", layout.preamble))
        source.sleeps_when_still = source.is_logger and bool(re.search(r"(?i)actigraph|actilife", layout.preamble))

        rows = "".join(f"{line}\n" for line in lines[layout.first_row :][:SAMPLE_ROWS]).encode()
        sample = read_chunk(rows, layout, (), range(len(layout.names)), False)
        wanted = [c for c, name in enumerate(layout.names) if c in self._acc.columns or columns.is_time(name)]
        self._decimal_commas = uses_decimal_commas(
            [cell.strip() for c in wanted for cell in sample[str(c)].drop_nulls()[:500]]
        )
        if not len(sample):
            raise InputError("it has a header but no samples; check that it was saved or copied whole")
        clocks = time_column.find_clocks(layout, sample, self._decimal_commas)
        self._clock, self._dating = time_column.choose(clocks)

    def blocks(self) -> Iterator[Samples]:
        clocks = [clock for clock in (self._clock, self._dating) if clock]
        for clock in clocks:
            if clock.dated and clock.text_columns:
                clock.order = self._given_order() or time_column.settle_order(self._dates(clock))
        blocks = self._untimed_blocks(clocks)
        if (first := next(blocks, None)) is None:
            return
        samples, dating_us = first
        stream: Iterator[Samples] = chain([samples], (samples for samples, _ in blocks))
        options, dated_by = self._source.options, self._dating or self._clock
        if dated_by and dated_by.dated:
            if options.start:
                self._source.note("it has dates of its own, so --start was not used")
            if self._dating:
                stream = _shifted(stream, dating_us)
            first_us = int(np.median(samples.time_us[:9])) + dating_us
            if dated_by.local and (self._source.is_logger or self._dating or options.utc_offset or not options.zone):
                stream = _shifted(
                    stream, -self._source.logger_offset_us(first_us, read_offset(self._fact("time ?zone") or ""))
                )
            elif dated_by.local and options.zone:
                stream = wall_clock.to_utc(stream, options.zone)
            yield from stream
        else:
            # Times of day, and seconds that begin near 0, count from the start. A counter since boot begins there.
            first_us = int(np.median(samples.time_us[:9]))
            counts_on = first_us > time_column.DAY_US or (self._clock and self._clock.text_columns and options.start)
            yield from _shifted(stream, self._start_us() - (int(samples.time_us[:9].min()) if counts_on else 0))

    def _find_layout(self, lines: list[str]) -> Layout:
        if layout := find_header(lines, lambda names: bool(columns.accelerometers(names))):
            if columns.accelerometers((layout := with_units(layout, lines)).names):
                return layout
        elif layout := find_headless(lines):
            self._source.note(
                f"it has no header, so its first columns are taken as {', '.join(filter(None, layout.names))}"
            )
            return layout
        if find_header(lines, columns.of_tapping):
            raise InputError("it is a recording of finger tapping, with no acceleration; use lidwatch tapping report")
        raise InputError("no columns of acceleration were found; name them like time_s,acc_x_g,acc_y_g,acc_z_g")

    def _find_thermometer(self) -> int | None:
        """A file with no header may list its sensors above the table, in the order of the columns after the time."""
        names, sensors = self._layout.names, re.findall(_FACT.format("sensor type"), self._layout.preamble)
        if len(sensors) == len(names) - 1 and (listed := [n for n, s in enumerate(sensors, 1) if "thermistor" in s]):
            return listed[0]
        return columns.thermometer(names)

    def _fact(self, label: str) -> str | None:
        return found[1] if (found := re.search(_FACT.format(label), self._layout.preamble)) else None

    def _given_order(self) -> DateOrder | None:
        return self._source.options.date_order or time_column.stated_order(self._layout.preamble)

    def _rate_hz(self) -> float:
        stated = re.search(r"(?i)(?:\bat|rate|frequency)\W+(\d+(?:[.,]\d+)?)\s*Hz", self._layout.preamble)
        if rate_hz := self._source.options.rate_hz or (float(stated[1].replace(",", ".")) if stated else 0):
            return rate_hz
        raise InputError("no column of times was understood; name it with its unit, like time_ms, or give --rate")

    def _start_us(self) -> int:
        options = self._source.options
        stated = split_moment(f"{self._fact('start date') or ''} {self._fact('start time') or ''}")
        if not options.start and stated and stated[0] and not self._clock:
            order = self._given_order() or time_column.settle_order([[stated[0]]])
            if day := read_date(stated[0], order):
                wall_us = (datetime.combine(day, stated[1], None) - UNIX_EPOCH) // timedelta(microseconds=1)
                return wall_us - self._source.logger_offset_us(wall_us, read_offset(self._fact("time ?zone") or ""))
        self._source.undated = not options.start
        return round((options.start or undated_start(options.zone)).timestamp() * US)

    def _dates(self, clock: Clock) -> Iterator[list[str]]:
        for chunk in self._chunks(Source(self._source.path, self._source.options)):
            table = read_chunk(chunk, self._layout, (), clock.text_columns, False)
            yield clock.parts(table)["date"].drop_nulls().unique(maintain_order=True).head(400).to_list()

    def _chunks(self, source: Source) -> Iterator[bytes]:
        before = b""
        for number, chunk in enumerate(line_chunks(byte_chunks(source.path, source.warn, source.on_progress))):
            if number == 0:
                chunk = chunk.split(b"\n", self._layout.first_row)[-1]
            if chunk.endswith(b"\n") or not self._is_cut(chunk, before):
                yield chunk
            else:
                source.warn("the last line is cut off, and was left out")
            before = chunk[-20_000:]

    def _is_cut(self, line: bytes, before: bytes) -> bool:
        """It has fewer cells than the rows before, or its last cell is shorter than any of theirs."""
        last, *earlier = (
            cells(text.decode(errors="replace"), self._layout.separator) for text in (line, *before.split(b"\n")[1:-1])
        )
        return bool(earlier and last) and all(
            (len(last), len(last[-1])) < (len(row), len(row[-1])) for row in earlier if row
        )

    def _untimed_blocks(self, clocks: list[Clock]) -> Iterator[tuple[Samples, int]]:
        """Timed as the file has it, each with what must be added to give the dating clock's times."""
        source, rows_before = self._source, 0
        gyro = self._gyro[0].columns if self._gyro else ()
        numbers = [*self._acc.columns, *gyro, *(clock.column for clock in clocks if not clock.text_columns)]
        numbers += [] if self._thermometer is None else [self._thermometer]
        texts = sorted({column for clock in clocks for column in clock.text_columns})
        if self._clock and source.options.rate_hz:
            source.note("it has times of its own, so --rate was not used")
        if self._clock and self._clock.seconds_per_unit and not columns.seconds_per_unit(self._clock.name):
            source.note(f"{self._clock.name!r} is taken as {time_column.UNITS[self._clock.seconds_per_unit]}")
        for table in map_ahead(
            lambda chunk: read_chunk(chunk, self._layout, numbers, texts, self._decimal_commas), self._chunks(source)
        ):
            if not len(table):
                continue
            time_us = (
                self._clock.read_us(table)
                if self._clock
                else (rows_before + np.arange(len(table))) * (US / self._rate_hz())
            )
            acc = _rows(table, self._acc.columns)
            if self._layout.separator != "," and not self._decimal_commas and points_group_thousands(acc):
                raise InputError("its points seem to group thousands, as in 1.003 for 1003; save it without grouping")
            good = (np.abs(time_us) < LAST_DATE_S * US) & on_every_axis(np.abs(acc) < LARGEST_VALUE)
            rows_before += len(table)
            source.counts.update(rows=len(table), unreadable=len(table) - int(np.count_nonzero(good)))
            rotation = _rows(table, gyro) * np.float32(self._gyro[1]) if self._gyro else None
            warmth = None if self._thermometer is None else _rows(table, (self._thermometer,))[:, 0]
            samples = Samples(np.rint(np.where(good, time_us, 0)).astype(np.int64), acc, rotation, warmth)
            if good.any():
                yield (
                    samples if good.all() else samples[good],
                    self._dating_lead_us(table, time_us) if rows_before == len(table) else 0,
                )

    def _dating_lead_us(self, table: pl.DataFrame, time_us: NDArray[np.floating]) -> int:
        if not self._dating:
            return 0
        leads = self._dating.read_us(table[:SAMPLE_ROWS]) - time_us[:SAMPLE_ROWS]
        if not np.isfinite(leads).any():
            raise InputError(f"the dates in {self._dating.name!r} cannot be read; write them like 2026-06-01T08:00:00")
        return round(float(leads[np.isfinite(leads)][0]))


def _rows(table: pl.DataFrame, places: tuple[int, ...]) -> NDArray[np.float32]:
    rows = np.empty((len(table), len(places)), dtype=np.float32)
    with np.errstate(over="ignore"):
        for axis, place in enumerate(places):
            rows[:, axis] = table[str(place)].to_numpy()
    return rows


def _shifted(blocks: Iterator[Samples], by_us: int) -> Iterator[Samples]:
    return (replace(block, time_us=block.time_us + by_us) for block in blocks)
