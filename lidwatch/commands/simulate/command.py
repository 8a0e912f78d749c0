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
    cohort: Annotated[int | None, Option(metavar="N", min=1, max=999, help="Write N labelled people instead.")] = None,
) -> None:
    """Write a simulated patient's recordings, doses and ground truth, or a labelled cohort."""
    from lidwatch.commands.simulate.simulated_files import write_cohort, write_patient

    if cohort:
        print(write_cohort(out, seed=seed, people=cohort))
    else:
        print(*write_patient(out, seed=seed, start=start, hours=hours, sites=site or []), sep="\n")
