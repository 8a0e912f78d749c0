from pathlib import Path
from typing import Annotated

from typer import Option

from lidwatch.commands import options


def simulate(
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the files.")],
    seed: options.Seed = 1,
    hours: Annotated[float, Option(metavar="N", min=0.02, max=24 * 31, help="How long to record.")] = 2,
    start: Annotated[str, Option(metavar="TIME", help="When to begin, in UTC.")] = "2026-06-01T11:45",
    site: Annotated[list[str] | None, Option("--site", metavar="SITE", help="By default, all six.")] = None,
) -> None:
    """Write a simulated patient's recordings, doses and ground truth."""
    from lidwatch.simulation import write_patient

    for path in write_patient(out, seed=seed, start=start, hours=hours, sites=site or []):
        print(path)
