from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from lidwatch.commands import options
from lidwatch.commands.option_groups import with_groups

SOME_PROBLEM = 3  # The exit status. 1 means that the study could not be run, and 2 that it was mistyped.


@with_groups
def study(
    folder: Annotated[Path, Argument(metavar="DIR", help="By default, each subfolder is a participant.")],
    out: Annotated[Path, Option("--out", metavar="OUT", help="Write the tables, the charts and index.html here.")],
    pattern: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help='Find participants by names such as "{participant}_{visit}_{site}.cwa".'),
    ] = None,
    manifest: Annotated[
        Path | None, Option(metavar="FILE", help="A table of participant, visit, file, site, zone, from, to and doses.")
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show what would be done, and write nothing.")] = False,
    epochs: Annotated[bool, Option("--epochs", help="Also write every half minute, as Parquet.")] = False,
    model: Annotated[str, Option("--model", metavar="FILE", help="A model file.")] = "default",
    site: Annotated[str | None, Option("--site", metavar="SITE", help="Where every band was worn.")] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    *,
    reading: options.PartialReading,
) -> None:
    """Analyse a folder of participants, into tables and one page.

    A second run does only what has changed. The exit status is 3 if any visit has a problem. See docs/studies.md.
    """
    from lidwatch.commands.study import study_output
    from lidwatch.console import say
    from lidwatch.studies.request import Request, whole_path
    from lidwatch.studies.run import plan_study, run_study

    request = Request(
        folder=whole_path(folder),
        out=whole_path(out),
        patterns=pattern or (),
        manifest=manifest and whole_path(manifest),
        model=model,
        site=site,
        reading=vars(reading),
        epochs=epochs,
        workers=workers,
        scheduler=scheduler,
    )
    if dry_run:
        run = plan_study(request, say)
        study_output.print_plan(run)
    else:
        try:
            run = run_study(request, say)
        except KeyboardInterrupt:
            say("Stopped. The same command carries on from here.")
            raise
        study_output.print_result(run, out)
    if run.problems:
        raise Exit(SOME_PROBLEM)
