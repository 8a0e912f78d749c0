"""Options that the commands for making and judging classifiers share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

Encoding = Literal["directional_changes", "samples", "long_term_spectrum", "short_term_spectrum"]
Sensor = Literal["accelerometer", "gyroscope"]

Labels = Annotated[Path, Argument(metavar="LABELS", help="A table of recordings; see docs/training.md or tapping.md.")]
Column = Annotated[str, Option("--label", metavar="COLUMN", help="The column that holds the classes.")]
Positive = Annotated[str, Option(metavar="VALUES", help="Values with commas between, or a range.")]
Negative = Annotated[str, Option(metavar="VALUES", help="Likewise. Rows on neither side are left out.")]
Runs = Annotated[int, Option(metavar="N", min=1, max=10_000, help="Independent runs.")]
Population = Annotated[int, Option(metavar="N", min=2, max=100_000, help="Genomes in each generation.")]
Generations = Annotated[int | None, Option(metavar="N", min=1, help="At most. By default, as in the papers.")]
Patience = Annotated[int, Option(metavar="N", min=1, help="Stop after this many with no gain on validation.")]
Workers = Annotated[int | None, Option(metavar="N", min=1, help="Processes. By default, one for each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
OutFile = Annotated[Path, Option(metavar="FILE.toml", help="The file to write. Its name names what is in it.")]
OutFolder = Annotated[Path, Option(metavar="DIR", help="Where to write the report.")]
