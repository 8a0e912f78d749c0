"""Options that the commands for making and judging classifiers share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from lidwatch.commands.options import Scheduler, Seed, Workers

Encoding = Literal["directional_changes", "samples", "long_term_spectrum", "short_term_spectrum"]
Sensor = Literal["accelerometer", "gyroscope"]

Labels = Annotated[Path, Argument(metavar="LABELS", help="A table of recordings; see docs/training.md or tapping.md.")]
OutFile = Annotated[Path, Option(metavar="FILE.toml", help="The file to write. Its name names what is in it.")]
OutFolder = Annotated[Path, Option(metavar="DIR", help="Where to write the report.")]
Runs = Annotated[int, Option(metavar="N", min=1, max=10_000, help="Independent runs, of each kind or setting.")]
Grid = Annotated[str, Option(metavar="RxC", help="Rows and columns of nodes.")]
Bandwidth = Annotated[
    float | None,
    Option(metavar="HZ", help="Filter out what is quicker. By default 8, which all devices see; 0 for no limit."),
]

_Column = Annotated[str, Option("--label", metavar="COLUMN", help="The column that holds the classes.")]
_Positive = Annotated[str, Option(metavar="VALUES", help="Values with commas between, or a range.")]
_Negative = Annotated[str, Option(metavar="VALUES", help="Likewise. Rows on neither side are left out.")]


@dataclass(frozen=True)
class Sides:
    """Which labels a classifier is to tell apart."""

    label: _Column = "grade"
    positive: _Positive = "3-4"
    negative: _Negative = "0"


@dataclass(frozen=True)
class TappingSides(Sides):
    label: _Column = "group"
    positive: _Positive = "patient"
    negative: _Negative = "control"


@dataclass(frozen=True)
class Search:
    """How hard each run searches, and where."""

    seed: Seed = 1
    population: Annotated[int, Option(metavar="N", min=2, max=100_000, help="Genomes in each generation.")] = 200
    generations: Annotated[int | None, Option(metavar="N", min=1, help="At most. By default, as in the papers.")] = None
    patience: Annotated[int, Option(metavar="N", min=1, help="Stop after this many with no gain on validation.")] = 20
    workers: Workers = None
    scheduler: Scheduler = None
