"""`lidwatch.analyse`, for notebooks and scripts."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from inference.doses import Dose
from inference.errors import InputError
from inference.notices import Notice, warning
from inference.recordings.flag_names import renamed
from inference.recordings.typed_options import read_options
from inference.reporting import wording
from inference.reporting.day_columns import day_columns_in
from inference.reporting.epochs_csv import with_score_columns
from inference.reporting.equivalent_columns import with_equivalents_last
from inference.reporting.report import Report
from inference.reporting.shared_columns import GRADE_2_BASIS, LOCAL_EPOCH_COLUMNS, grade_basis, local_cells
from inference.reporting.summary import answer_of, day_figures, epoch_rows, rescue_figures, summarise, usual_dose_row
from inference.scratch import scratch_folder
from lidwatch import library_arguments as arguments
from lidwatch.analysis import analyse_inputs, model_and_classifiers, title_of
from lidwatch.inputs import Inputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Table(Protocol):
    """A NumPy array, or a pandas or polars data frame."""

    @property
    def shape(self) -> tuple[int, ...]: ...


_File = str | os.PathLike[str]
_One = _File | _Table


class Summary:
    """What `analyse` found. Each table is a dict of columns, which `pandas.DataFrame` and `polars.DataFrame` accept."""

    def __init__(self, _report: Report, _title: str, _notes: Sequence[str]) -> None:
        self._report = _report
        self._title = _title
        self._notes = _notes

    def __repr__(self) -> str:
        period = wording.period_label(self._report)
        return f"<Summary of {self._title}: {period}. {self.answer['sentence']} {self._report.model_notice}>"

    @property
    def answer(self) -> dict[str, str]:
        """The one answer: its `kind`, which is "dyskinesia", "none_seen" or "cannot_tell", and its `sentence`."""
        return answer_of(self._report)

    @property
    def usual_doses(self) -> dict[str, list[Any]]:
        """A row for each time of day at which levodopa is usually logged."""
        return self._with_basis([usual_dose_row(dose) for dose in self._report.conclusion.usual_doses])

    def to_dict(self) -> dict[str, Any]:
        """What `lidwatch analyse --format json` prints."""
        return summarise(self._report)

    @property
    def notes(self) -> list[str]:
        """What was read, assumed and left out."""
        return list(self._notes)

    @property
    def epochs(self) -> dict[str, list[Any]]:
        """A row for each band and 30 s. `start` is in UTC, and `local_start` is what the wearer's clock showed."""
        rows = []
        local_times = []
        for epoch in epoch_rows(self._report):
            rows.append(with_score_columns(epoch) | {"start": datetime.fromisoformat(epoch["start"])})
            local_times.append(local_cells(self._report, epoch["start"], LOCAL_EPOCH_COLUMNS))
        return self._with_basis(rows) | _as_columns(local_times)

    @property
    def days(self) -> dict[str, list[Any]]:
        """A row for each local day.

        The columns that begin with `whole_day_` add up to `day_length_minutes`. Others overlap: `walking_minutes`
        includes `active_minutes`, and `below_3_minutes` includes `grade_2_minutes`.
        """
        basis = grade_basis(self._report) | GRADE_2_BASIS
        rows = []
        for day in self._report.days:
            row = day_figures(self._report, day)
            row["date"] = day.date
            for kind, minutes in row.pop("minutes").items():
                row[f"{kind}_minutes"] = minutes
            row |= basis | day_columns_in(self._report, day) | rescue_figures(day)
            rows.append(with_equivalents_last(row))
        return _as_columns(rows)

    def figure(self, day: date | str | None = None) -> "Figure":
        """The chart of the whole recording. With `day`, that day's chart."""
        from server.charts import draw

        if day is None:
            return draw(self._report, self._title).figure
        every = self._report.days
        for each in every:
            if str(each.date) == str(day)[:10]:
                return draw(self._report.of_day(each), self._title).figure
        raise InputError(f"day: the recording has no {day}; choose from {every[0].date} to {every[-1].date}")

    def _with_basis(self, rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
        """The rows' columns, and then those that say how far to trust a grade."""
        in_every_row = grade_basis(self._report) | GRADE_2_BASIS
        basis = {name: [value] * len(rows) for name, value in in_every_row.items()}
        return _as_columns(rows) | basis


def _as_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    names: dict[str, Any] = {}
    for row in rows:
        names.update(row)
    return {name: [row.get(name) for row in rows] for name in names}


def analyse(
    recordings: _One | Iterable[_One] | Mapping[str, _One],
    *,
    site: str | Sequence[str] | None = None,
    tz: str | None = None,
    doses: _File | _Table | Iterable[datetime | str] | None = None,
    model: _File = "default",
    start: datetime | str | None = None,
    rate_hz: float | None = None,
    units: Literal["g", "mg", "m/s2"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    utc_offset: str | None = None,
    since: date | datetime | str | None = None,
    until: date | datetime | str | None = None,
) -> Summary:
    """Grade recordings, as `lidwatch analyse` does.

    A recording is a file, a data frame with the columns that a file would have, or an array of (samples, 3)
    accelerations with gravity. Give one, a list, or a dict by site. Bad input raises `inference.InputError`.

    site: where each was worn, such as "left_wrist". By default it is taken from the file's name.
    tz: the wearer's zone, such as "Europe/London".
    doses: a file or a data frame of doses, or a list of their times.
    model: "default", or a model file.
    start, rate_hz: when it began, and its rate, for a recording with no times of its own.
    units, date_order, utc_offset: what a file leaves unclear. An offset is written like "+01:00".
    since, until: keep only the time between these, by the wearer's clock. A date alone is kept whole.
    """
    given, sites = arguments.recordings_and_sites(recordings, site)
    with scratch_folder() as folder:
        told = _Told(folder, [*given, doses, model])
        try:
            typed = arguments.reading(tz, rate_hz, units, date_order, utc_offset, start, since, until)
            options = read_options(**typed)
            by_site = arguments.opened(given, sites, options, folder)
            dose_file, listed_doses = arguments.dose_file_or_doses(doses, options, folder)
            inputs = Inputs(by_site, options, dose_file, told.keep)
            chosen_model, classifiers = model_and_classifiers(os.fspath(model), [], told.keep)
            report = analyse_inputs(inputs, chosen_model, classifiers, listed_doses)
            inputs.tell()
            _warn_of_lost_doses(listed_doses, report, inputs)
        except InputError as error:
            raise InputError(told.in_pythons_terms(str(error))) from None
    for words in [*told.warnings, *report.warnings]:
        warnings.warn(words, stacklevel=2)
    return Summary(report, title_of(inputs), [*map(str, told.notices), *report.kept])


class _Told:
    """Keeps the notices of one call. They name arguments and not flags, and no temporary folder."""

    def __init__(self, folder: Path, given: Sequence[Any]) -> None:
        self.notices: list[Notice] = []
        self._folder = folder
        self._paths: list[object] = []
        for name in filter(arguments.is_file_name, given):
            self._paths += [name, arguments.as_path(name)]

    @property
    def warnings(self) -> list[str]:
        return [notice.words for notice in self.notices if notice.is_warning]

    def keep(self, notice: Notice, *, indented: bool = False) -> None:
        self.notices.append(replace(notice, words=self.in_pythons_terms(notice.words)))

    def in_pythons_terms(self, words: str) -> str:
        return renamed(words.replace(f"{self._folder}{os.sep}", ""), arguments.ARGUMENT_OF_FLAG, self._paths)


def _warn_of_lost_doses(doses: Sequence[Dose], report: Report, inputs: Inputs) -> None:
    start, end = inputs.wanted
    lost = {dose for dose in doses if start <= dose.time < end} - set(report.doses)
    if not lost:
        return
    remedy = "check their dates"
    if report.elapsed:
        remedy += ", and --start"
    inputs.say(warning("doses", f"{len(lost)} of the {len(doses)} doses are on days with no recording; {remedy}"))
