"""`lidwatch.study`, for notebooks and scripts."""

import os
import warnings
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

from inference.errors import InputError
from inference.recordings.flag_names import renamed
from inference.reporting.wording import counted
from lidwatch import library_arguments as arguments
from lidwatch.console import say
from lidwatch.studies import columns
from lidwatch.studies.request import Request, whole_path
from lidwatch.studies.results.typed_tables import read_table, typed_columns
from lidwatch.studies.run import Run, plan_study, run_study

_Path = str | os.PathLike[str]


class Study:
    """What `study` found. Each table is a dict of columns, which `pandas.DataFrame` and `polars.DataFrame` accept.

    A table is read from `out` when it is asked for, and README.txt there explains its columns. After a dry run, a visit
    that is still to be analysed has only its files and its problems.
    """

    def __init__(self, _run: Run, _out: Path, _is_dry_run: bool) -> None:
        self._run = _run
        self._out = _out
        self._is_dry_run = _is_dry_run
        self._problems = _run.problems

    def __repr__(self) -> str:
        visits = counted(len(self._run.gathered.found.visits), "visit")
        return f"<Study of {visits}, with {counted(len(self._problems), 'problem')}>"

    @property
    def problems(self) -> list[str]:
        """Each problem, after the name of its visit. It is empty if all went well."""
        return list(self._problems)

    @property
    def analysed(self) -> list[tuple[str, str]]:
        """The participant and the visit of each that this call analysed, or would. The others were up to date."""
        return [(visit.participant, visit.name) for visit in self._run.analysed]

    @property
    def participants(self) -> dict[str, list[Any]]:
        """A row for each visit, with its answer and any problem."""
        return self._table(columns.PARTICIPANTS)

    @property
    def days(self) -> dict[str, list[Any]]:
        """A row for each day. Its minutes do not overlap, and add up to the day."""
        return self._table(columns.DAYS)

    @property
    def doses(self) -> dict[str, list[Any]]:
        """A row for each logged dose, with what followed it."""
        return self._table(columns.DOSES)

    @property
    def usual_doses(self) -> dict[str, list[Any]]:
        """A row for each time of day at which a participant's levodopa is usually logged."""
        return self._table(columns.USUAL_DOSES)

    @property
    def files(self) -> dict[str, list[Any]]:
        """A row for each file, with whose it is and what it was used as."""
        return self._table(columns.FILES)

    def _table(self, table: columns.Table) -> dict[str, list[Any]]:
        if self._is_dry_run:
            return typed_columns(table, self._run.gathered)
        return read_table(table, self._out / table.file)


def study(
    folder: _Path,
    out: _Path,
    *,
    pattern: str | Sequence[str] | None = None,
    manifest: _Path | None = None,
    dry_run: bool = False,
    epochs: bool = False,
    model: _Path = "default",
    site: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    tz: str | None = None,
    start: datetime | str | None = None,
    rate_hz: float | None = None,
    units: Literal["g", "mg", "m/s2"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    utc_offset: str | None = None,
    since: date | datetime | str | None = None,
    until: date | datetime | str | None = None,
) -> Study:
    """Analyse a folder of participants into tables, charts and a page in `out`, as `lidwatch study` does.

    A second call does only what has changed. A bad file stops nobody else: it is warned of, and is in `problems`.
    What stops everyone raises `inference.InputError`.

    pattern: such as "{participant}_{visit}.cwa". With neither it nor a manifest, each subfolder is a participant.
    manifest: a table of participant, visit, file, site, zone, from, to and doses.
    dry_run: find out what would be done, and write nothing.
    epochs: also write every half minute, to epochs.parquet.
    workers, scheduler: how many processes to use, or the address of a Dask cluster.
    progress: print a line to standard error for each visit.

    The other arguments are those of `analyse`. They hold for everyone, except where a manifest says otherwise.
    """
    if isinstance(pattern, str):
        pattern = [pattern]
    manifest_path = None
    if manifest is not None:
        manifest_path = whole_path(manifest)
    try:
        request = Request(
            folder=whole_path(folder),
            out=whole_path(out),
            patterns=pattern or (),
            manifest=manifest_path,
            model=os.fspath(model),
            site=site,
            reading=arguments.reading(tz, rate_hz, units, date_order, utc_offset, start, since, until),
            epochs=epochs,
            workers=workers,
            scheduler=scheduler,
        )
        run = _run(request, dry_run=dry_run, progress=progress)
    except InputError as error:
        raise InputError(renamed(str(error), arguments.ARGUMENT_OF_FLAG, [folder, out, manifest])) from None
    result = Study(run, request.out, dry_run)
    for words in [*run.gathered.found.warnings, *result.problems]:
        warnings.warn(words, stacklevel=2)
    return result


def _run(request: Request, *, dry_run: bool, progress: bool) -> Run:
    def tell(line: str) -> None:
        if progress:
            say(line)

    if dry_run:
        return plan_study(request, tell)
    return run_study(request, tell)
