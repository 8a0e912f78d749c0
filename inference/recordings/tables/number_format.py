"""Whether a file's numbers have decimal points or decimal commas. It is decided once, by the first that show it."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from inference.errors import InputError
from inference.recordings.tables.cell_values import GROUPED, LARGEST_G, contradicts, read_chunk
from inference.recordings.tables.layout import Layout


@dataclass
class NumberFormat:
    """Whole numbers read the same either way, so a file that opens with them can be read while this is open."""

    layout: Layout
    values: Sequence[int]
    times: Sequence[int]
    commas: bool = False
    points: frozenset[int] = frozenset()  # Columns of times, which a program may write apart from its locale
    settled: bool = False

    def see_cells(self, table: pl.DataFrame) -> None:
        values = pl.concat([table[str(column)] for column in self.values]).str.strip_chars().drop_nulls()
        times = {column: table[str(column)].str.strip_chars() for column in self.times}
        self.points |= {column for column, cells in times.items() if _showing(cells, ".")}
        commas, points = _showing(values, ","), _showing(values, ".")
        if commas or points:
            self.commas, self.settled = commas > points, True
        elif any(_showing(cells, ",") for cells in times.values()):
            self.commas = self.settled = True
        elif values.str.contains(GROUPED[","]).any():
            # 1,024 is a thousand only beside whole numbers that are too large to be in g.
            self.commas, self.settled = not (values.cast(pl.Float64, strict=False).abs() > LARGEST_G).any(), True

    def see(self, chunk: bytes) -> None:
        comma_separated = self.layout.separator == ","
        if comma_separated:
            self._check_width(chunk[-2000:].split(b"\n")[1:-1])
        if not self.settled and (b'"' if comma_separated else b",") in chunk:
            self.see_cells(read_chunk(chunk, self.layout, (), sorted({*self.values, *self.times}), False))

    def _check_width(self, lines: list[bytes]) -> None:
        split = [
            line.rstrip(b", ").count(b",") >= len(self.layout.names) + 1 and not (b"." in line or b'"' in line)
            for line in lines
        ]
        if not self.settled and sum(split) > len(split) / 2:
            raise InputError(
                "its rows have more cells than its header, as when commas are both separators and decimal marks; "
                "export it with decimal points or with semicolons"
            )


def _showing(cells: pl.Series, mark: str) -> int:
    """How many are numbers in which this can only be the decimal mark."""
    return int(cells.to_frame("cell").select(contradicts(pl.col("cell"), mark == ".").sum()).item())
