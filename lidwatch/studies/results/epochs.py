"""A study's epochs as Parquet: each visit's by a worker, and then all in one file."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from inference.epoch import EPOCH_S, Site
from inference.interpreting.day import Day
from inference.interpreting.lanes import Reason, State
from inference.measuring.samples import US
from inference.reporting.report import Report
from inference.reporting.shared_columns import grade_basis
from lidwatch.studies.columns import EPOCHS, CellType, Table
from lidwatch.studies.results.rows import day_number, kinds_of_time
from lidwatch.studies.visit import Visit

_TYPES: dict[CellType, pl.DataType] = {
    "text": pl.String(),
    "number": pl.Float64(),
    "count": pl.Int32(),  # R's integers have 32 bits.
    "logical": pl.Boolean(),
    "date": pl.Date(),
    "local time": pl.Datetime("us"),
    "UTC time": pl.Datetime("us", "UTC"),
}
_STATE_WORDS = {state.value: state.name.lower() for state in State}
_REASON_WORDS = {reason.value: reason.name.lower() for reason in Reason}


def schema_of(table: Table) -> pl.Schema:
    return pl.Schema({column.name: _TYPES[column.kind] for column in table.columns})


def epochs_parquet(report: Report, visit: Visit) -> bytes:
    """One visit's rows, in order of time and then of site."""
    bands = [_epochs_at(report, day, site) for day in report.days for site in day.tracks]
    in_every_row = {"participant": visit.participant, "visit": visit.name} | grade_basis(report)
    frame = pl.concat(bands).sort("start", maintain_order=True)
    frame = frame.with_columns(pl.lit(value).alias(name) for name, value in in_every_row.items())
    content = io.BytesIO()
    frame.select(EPOCHS.names).cast(schema_of(EPOCHS)).write_parquet(content)
    return content.getvalue()


def join_epochs(parts: Sequence[Path], path: Path) -> None:
    """Write the rows of these files to one, without holding them all."""
    rows = pl.LazyFrame(schema=schema_of(EPOCHS))
    if parts:
        rows = pl.scan_parquet(list(parts), glob=False, hive_partitioning=False)
    with path.open("wb") as file:  # So that a full disk is an OSError
        rows.sink_parquet(file)


def _epochs_at(report: Report, day: Day, site: Site) -> pl.DataFrame:
    track = day.tracks[site]
    lane = day.lanes[site]
    in_day = track.slot - day.first_slot
    kinds = kinds_of_time(day.timeline)
    counted_as = np.select(list(kinds.values()), list(kinds), default="")
    frame = pl.DataFrame(
        {
            "start": pl.Series(track.slot * EPOCH_S * US).cast(_TYPES["UTC time"]),
            "state": lane.state[in_day],
            "grade": lane.grade[in_day],
            "level_mg": pl.Series(lane.level_mg[in_day].round(2), nan_to_null=True),
            "reason": lane.reason[in_day],
            "clipped": track.context["clipped_share"] > 0,
            "counted_as": pl.Series(counted_as[in_day].tolist(), dtype=pl.String),
        }
    )
    return frame.with_columns(
        day=pl.lit(day_number(report, day.date)),
        local_start=_local_starts(report, frame["start"]),
        site=pl.lit(site),
        state=pl.col("state").replace_strict(_STATE_WORDS, return_dtype=pl.String),
        grade=pl.when(pl.col("state") == State.ASSESSED.value).then("grade"),
        reason=pl.col("reason").replace_strict(_REASON_WORDS, return_dtype=pl.String),
    )


def _local_starts(report: Report, starts: pl.Series) -> pl.Series:
    if report.elapsed:
        return pl.Series([None] * len(starts), dtype=_TYPES["local time"])
    on_the_clock = [report.local(start).replace(tzinfo=None) for start in starts]
    return pl.Series(on_the_clock, dtype=_TYPES["local time"])
