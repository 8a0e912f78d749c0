from pathlib import Path
from typing import Annotated

from typer import Option

from lidwatch.commands import options

HOURS = 2
START = "2026-06-01T11:45"
STUDY_HOURS = 39  # Two days with enough wear, and the night between
STUDY_START = "2026-06-01T07:00"


def simulate(
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the files.")],
    seed: options.Seed = 1,
    hours: Annotated[
        float | None,
        Option(metavar="N", min=0.02, max=24 * 31, help=f"By default {HOURS}, or {STUDY_HOURS} in a study."),
    ] = None,
    start: Annotated[
        str | None, Option(metavar="TIME", help=f"In UTC. By default {START}, or {STUDY_START} in a study.")
    ] = None,
    site: Annotated[
        list[str] | None, Option("--site", metavar="SITE", help="By default all six, or one in a study.")
    ] = None,
    cohort: Annotated[int | None, Option(metavar="N", min=1, max=999, help="Write N labelled people instead.")] = None,
    study: Annotated[
        int | None, Option(metavar="N", min=1, max=999, help="Write N participants' folders instead.")
    ] = None,
) -> None:
    """Write a simulated patient's recordings, doses and ground truth, a study, or a labelled cohort."""
    from inference.errors import InputError
    from lidwatch.commands.simulate.simulated_files import write_cohort, write_patient
    from lidwatch.commands.simulate.simulated_study import write_study

    sites = site or []
    if cohort and study:
        raise InputError("--cohort is for training, and --study for lidwatch study; give one of them")
    if cohort:
        print(write_cohort(out, seed=seed, people=cohort))
    elif study:
        start = start or STUDY_START
        print(write_study(out, seed=seed, people=study, start=start, hours=hours or STUDY_HOURS, sites=sites))
    else:
        print(*write_patient(out, seed=seed, start=start or START, hours=hours or HOURS, sites=sites), sep="\n")
