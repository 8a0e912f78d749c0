"""Options that several sub-commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

Files = Annotated[list[Path], Argument(metavar="FILE...", help="Recordings; see docs/recordings.md.")]
Sites = Annotated[
    list[str] | None,
    Option(
        "--site",
        metavar="SITE",
        help="Where the band was worn: once, or once for each file. By default from the file's name, else wrist.",
    ),
]
Zone = Annotated[str | None, Option("--tz", metavar="ZONE", help="The patient's time zone, such as Europe/London.")]
Doses = Annotated[
    Path | None, Option(metavar="FILE", help="A table of doses: CSV, .xlsx, or a medication app's export.")
]
ModelFile = Annotated[str, Option("--model", metavar="FILE", help="A model file. A classifier file only scores.")]
Classifiers = Annotated[
    list[str] | None, Option("--classifier", metavar="FILE", help="Also score with this; it changes no grade.")
]
Seed = Annotated[int, Option(metavar="N", min=0, help="The same seed gives the same result.")]
Workers = Annotated[int | None, Option(metavar="N", min=1, help="Processes. By default, one for each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
AllowHttp = Annotated[bool, Option("--allow-http", help="Send unencrypted to a server on another machine.")]
DatabaseUrl = Annotated[
    str,
    Option("--database", metavar="URL", envvar="LIDWATCH_DATABASE", help="sqlite:///FILE or postgresql://HOST/NAME"),
]
DEFAULT_DATABASE = "sqlite:///lidwatch.db"


@dataclass(frozen=True)
class Reading:
    """What a recording may leave unsaid."""

    tz: Zone = None
    rate: Annotated[float | None, Option(metavar="HZ", help="The sample rate of a recording with no times.")] = None
    units: Annotated[str | None, Option(metavar="UNIT", help="g, mg or m/s2, where the header is silent or wrong.")] = (
        None
    )
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, Option(help="Day, month or year first, where the dates leave it open.")
    ] = None
    utc_offset: Annotated[
        str | None, Option(metavar="+HH:MM", help="The fixed offset of the recording's local times.")
    ] = None


@dataclass(frozen=True)
class DatedReading(Reading):
    start: Annotated[str | None, Option(metavar="TIME", help="When a recording with no date began.")] = None


@dataclass(frozen=True)
class PartialReading(DatedReading):
    """With the part of the recording that is to be kept."""

    since: Annotated[
        str | None, Option("--from", metavar="TIME", help="Keep nothing before this local date, or date and time.")
    ] = None
    until: Annotated[
        str | None, Option("--to", metavar="TIME", help="Keep nothing after this. A date alone is kept whole.")
    ] = None
