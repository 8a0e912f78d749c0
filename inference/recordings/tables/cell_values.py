"""Chunks of lines as columns of numbers and times. What cannot be read becomes NaN."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl
from numpy.typing import NDArray

from inference.kernels._decimals import read_decimals
from inference.recordings.tables.layout import NUMBER, Layout
from inference.recordings.times.written import MOMENT, DateOrder, read_date, read_offset

_LARGEST_G = 17  # That a worn sensor reads
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


def uses_decimal_commas(cells: Sequence[str]) -> bool:
    """1,024 is a thousand only if every comma could be one of those, and some number does without."""
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell)]
    with_comma = [cell for cell in numbers if "," in cell]
    return bool(with_comma) and not (all(map(_GROUPED.fullmatch, with_comma)) and len(with_comma) < len(numbers))


def points_group_thousands(values: NDArray[np.float32]) -> bool:
    """Like 998, 1.003, 995: whole numbers that stop at 999, among fractions that begin at 1."""
    sizes = np.abs(values[np.isfinite(values)])
    if not _LARGEST_G < sizes.max(initial=0) < 1000:
        return False
    fractions = sizes[sizes != np.rint(sizes)]
    return 0 < len(fractions) < 0.7 * len(sizes) and bool(fractions.min() > 1 and fractions.max() < _LARGEST_G)


def read_chunk(
    chunk: bytes, layout: Layout, numbers: Sequence[int], texts: Sequence[int], decimal_commas: bool
) -> pl.DataFrame:
    """Columns are named by their place. Rows that are wholly empty are left out."""
    separator, wanted = layout.separator, [str(column) for column in (*numbers, *texts)]
    if separator == " ":
        chunk = re.sub(rb"(?m)^ +| +(?= )", b"", chunk)
    if not (texts or decimal_commas):
        plain = read_decimals(chunk, ord(separator), len(layout.names), distinct := sorted(set(numbers)))
        if plain is not None:
            return pl.DataFrame(dict(zip(map(str, distinct), plain, strict=True)))
    header = separator.join(map(str, range(len(layout.names)))).encode() + b"\n"

    def read(floats: Sequence[int], quote: str | None) -> pl.DataFrame:
        return pl.read_csv(
            header + chunk,
            separator=separator,
            columns=wanted,
            infer_schema=False,
            quote_char=quote,
            schema_overrides={str(column): pl.Float64 for column in floats},
            truncate_ragged_lines=True,
            decimal_comma=decimal_commas and separator != ",",
        )

    try:
        if decimal_commas and re.search(rb"\.\d{3}(?!\d)", chunk):
            raise pl.exceptions.ComputeError("points may group thousands, which the quick way would misread")
        table = read(numbers, '"')
    except pl.exceptions.PolarsError:
        try:
            table = read((), '"')
        except pl.exceptions.PolarsError:  # A quote that is never closed
            chunk = chunk.replace(b'"', b"")
            table = read((), None)
        table = table.filter(pl.any_horizontal(pl.all().str.strip_chars() != ""))
        return table.with_columns(as_number(pl.col(str(column)), decimal_commas) for column in numbers)
    return table.filter(pl.any_horizontal(pl.all().is_not_null())) if table[:, 0].null_count() else table


def as_number(cells: pl.Expr, decimal_commas: bool) -> pl.Expr:
    cells = cells.str.replace_all(r"""[\s"']""", "").str.replace("\u2212", "-", literal=True)
    if decimal_commas:
        cells = cells.str.replace_all(r"\.(\d{3})", "$1").str.replace(",", ".", literal=True)
    return cells.str.replace_all(",", "", literal=True).cast(pl.Float64, strict=False)


def split_moments(cells: pl.Series) -> pl.DataFrame:
    return cells.str.extract_groups(MOMENT).struct.unnest()


def moments_us(parts: pl.DataFrame, order: DateOrder) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Wall-clock times since 1970, or since midnight if there is no date; and any offsets from UTC."""

    def day_s(text: str) -> float | None:
        return (day - date(1970, 1, 1)).total_seconds() if (day := read_date(text, order)) else None

    def offset_s(text: str) -> float | None:
        return offset.utcoffset(None) / timedelta(seconds=1) if (offset := read_offset(text)) else None

    def each_distinct(name: str) -> pl.Expr:
        read = day_s if name == "date" else offset_s
        texts = parts[name].drop_nulls().unique().head(10_000).to_list()
        return pl.col(name).replace_strict(texts, [read(text) for text in texts], default=None, return_dtype=pl.Float64)

    hour, minute, second = (pl.col(name).cast(pl.Float64, strict=False) for name in ("hour", "minute", "second"))
    afternoon = pl.col("half").is_in(["p", "P"]).cast(pl.Float64)
    hour = pl.when(pl.col("half").is_null() | (hour > 12)).then(hour).otherwise(hour % 12 + 12 * afternoon)
    fraction = ("0." + pl.col("fraction")).cast(pl.Float64, strict=False).fill_null(0)
    day = each_distinct("date") if parts["date"].null_count() < len(parts) / 2 else pl.lit(0)
    wall_us = (day + 3600 * hour + 60 * minute + second.fill_null(0)) * 1e6 + fraction * 1e6
    found = parts.select(wall=pl.when((hour < 24) & (minute < 60)).then(wall_us), offset=each_distinct("offset") * 1e6)
    return found["wall"].to_numpy(), found["offset"].to_numpy()
