"""Analyses one visit, as `lidwatch analyse` would. It is all that a worker does."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from inference.epoch import Site
from inference.errors import InputError
from inference.notices import Notice
from inference.read_ahead import in_one_thread
from inference.recordings.flag_names import renamed
from inference.recordings.reader import Recording
from inference.recordings.refusals import FileRefused
from inference.reporting import answer, wording
from inference.reporting.report import Report
from lidwatch.analysis import analyse_inputs, drawn_charts
from lidwatch.inputs import DosesRefused, Inputs
from lidwatch.studies.findings import Findings, Job, Outcome, Row, failure
from lidwatch.studies.fingerprints import digests_of, stamps_of
from lidwatch.studies.labels import COLUMN_OF_FLAG, shown
from lidwatch.studies.one_visit import HOW_TO_PART
from lidwatch.studies.results import rows
from lidwatch.studies.sorting import LARGEST_PAPER_BYTES, SortedFile, Use, reason_in
from lidwatch.studies.visit_files import doubt_of_whose, doubts_of, problems_of, recordings_in, sorted_files
from lidwatch.studies.visit_recording import VisitRecording

LONGEST_GAP_DAYS = 14  # Recordings that are further apart are likely to be of different visits.


def analyse_visit(job: Job) -> Outcome:
    """A visit's outcome. Whatever goes wrong becomes its problem."""
    began = time.monotonic()
    try:
        with in_one_thread():
            outcome = _VisitAnalysis(job, digests_of(job.folder, job.visit.file_names)).outcome()
    except MemoryError:
        outcome = failure("the computer ran out of memory; close other programs, or use fewer --workers")
    except Exception as error:  # A fault of ours on one person's files must not cost the others their results.
        outcome = failure(shown(f"lidwatch failed on it with {error!r}; please report this"))
    return replace(outcome, seconds=time.monotonic() - began)


def preview_visit(job: Job) -> Findings:
    """What can be told of a visit from the beginnings of its files."""
    stamps = stamps_of(job.folder, job.visit.file_names)
    small = [name for name, stamp in stamps.items() if stamp.size <= LARGEST_PAPER_BYTES]
    return _VisitAnalysis(job, digests_of(job.folder, small)).findings()


class _VisitAnalysis:
    """One visit's files, and what is learnt of them as they are read."""

    def __init__(self, job: Job, digests: dict[str, str]) -> None:
        self._job = job
        self._visit = job.visit
        self._names = job.visit.file_names
        self._digests = digests
        self._files = sorted_files(job.visit, job.folder, digests)
        self._refusals: list[str] = []  # Of the visit as a whole
        self._notices: list[Notice] = []

    def findings(self) -> Findings:
        """What is known without a report."""
        problems = [*problems_of(self._visit, self._files), *self._refusals]
        doubts = [self._in_the_studys_terms(words) for words in doubts_of(self._visit, self._files)]
        has_unread_file = len(self._digests) < len(self._names)
        return Findings(
            problems=[self._in_the_studys_terms(words) for words in problems],
            files=[self._file_row(file) for file in self._files],
            digests=self._digests,
            may_pass=has_unread_file or any(file.may_pass for file in self._files),
            warnings=doubts,
        )

    def outcome(self) -> Outcome:
        report = self._report_of_good_files()
        if report is None:
            return Outcome(self.findings())
        pictures = drawn_charts(report, self._visit.title)
        epochs = None
        if self._job.with_epochs:
            from lidwatch.studies.results.epochs import epochs_parquet  # polars is slow to load.

            epochs = epochs_parquet(report, self._visit)
        first_slot, end_slot = _recorded_slots(report)
        has_doses = any(file.use == Use.DOSES for file in self._files)
        known = self.findings()
        warnings = [self._in_the_studys_terms(words) for words in self._warnings(report)]
        findings = replace(
            known,
            answer=rows.answer_cells(report, has_doses=has_doses),
            warnings=[*known.warnings, *warnings],
            days=rows.day_rows(report, has_doses=has_doses),
            doses=rows.dose_rows(report),
            usual_doses=rows.usual_dose_rows(report),
            period=_period(report),
            first_slot=first_slot,
            end_slot=end_slot,
            charts=list(pictures),
        )
        return Outcome(findings, pictures, epochs)

    def _report_of_good_files(self) -> Report | None:
        """The report, if there can be one. Where a file turns out bad in the midst, it is begun again without that."""
        while self._can_be_analysed():
            try:
                return self._report()
            except FileRefused as refusal:
                self._set_aside(refusal)
            except DosesRefused as refusal:
                self._set_aside_doses(refusal)
            except InputError as error:
                self._refusals.append(str(error))
        return None

    def _can_be_analysed(self) -> bool:
        recordings = recordings_in(self._files)
        return bool(recordings) and not self._refusals and not doubt_of_whose(self._visit, recordings)

    def _report(self) -> Report:
        by_site: dict[Site, list[Recording]] = {}
        for recording in recordings_in(self._files):
            by_site.setdefault(recording.site_choice.site, []).append(recording)
        dose_file = next((self._job.folder / file.name for file in self._files if file.use == Use.DOSES), None)
        self._notices = []
        inputs = Inputs(
            by_site, self._visit.options, dose_file, self._keep, shows_progress=False, person=self._visit.participant
        )
        report = analyse_inputs(inputs, self._job.model)
        self._notices += inputs.wearers_zone.notices()
        return report

    def _keep(self, notice: Notice, *, indented: bool = False) -> None:
        self._notices.append(notice)

    def _set_aside(self, refusal: FileRefused) -> None:
        for place, file in enumerate(self._files):
            if file.recording and file.recording.path == refusal.path:
                self._files[place] = SortedFile(file.name, Use.PROBLEM, refusal.reason, may_pass=refusal.may_pass)

    def _set_aside_doses(self, refusal: DosesRefused) -> None:
        for place, file in enumerate(self._files):
            if file.use == Use.DOSES:
                reason = reason_in(refusal, self._job.folder / file.name)
                self._files[place] = SortedFile(file.name, Use.PROBLEM, reason)

    def _warnings(self, report: Report) -> list[str]:
        """Those that came of reading the files and judging their days."""
        warnings = []
        recorded = _recorded_slots(report)
        for file in self._files:
            if isinstance(file.recording, VisitRecording) and not file.recording.has_any_of(*recorded):
                warnings.append(f"{file.name}: none of it lies within the dates of wear; check them, and its clock")
            warnings += [f"{file.name}: {notice.words}" for notice in _notices_of(file) if notice.is_warning]
        warnings += [notice.words for notice in self._notices if notice.is_warning]
        clipped_minutes = sum(day.clipped_minutes for day in report.days)
        if clipped_minutes:
            warnings.append(f"a sensor was at its limit for {wording.duration(clipped_minutes)}, and may read low")
        return [*warnings, *_warnings_of_gaps(report), *report.warnings, *answer.caveats_of(report)]

    def _file_row(self, file: SortedFile) -> Row:
        notes = [file.reason, *(notice.words for notice in _notices_of(file))]
        row: Row = {
            "file": shown(file.name),
            "use": file.use.value,
            "notes": rows.joined(map(self._in_the_studys_terms, filter(None, notes))),
            "stated_wearer": shown(file.stated_wearer or "") or None,
            "sha256": self._digests.get(file.name),
        }
        if file.recording:
            row["site"] = file.recording.site_choice.site
            row["device"] = shown(file.recording.source.device or "") or None
        return row

    def _in_the_studys_terms(self, words: str) -> str:
        """A message with paths from the study's folder, so that it is the same on any computer."""
        for name in self._names:
            own_name = name.rpartition("/")[2]
            if own_name in words:  # Making a path takes far longer, and a visit may have thousands.
                words = words.replace(str(self._job.folder / name), name)
        if self._visit.is_from_manifest and "--" in words:
            words = renamed(words, COLUMN_OF_FLAG, self._names)
        return shown(words)


def _notices_of(file: SortedFile) -> Sequence[Notice]:
    if not file.recording or not file.recording.source.counts["kept"]:
        return []
    return file.recording.quality()


def _recorded_slots(report: Report) -> tuple[int, int]:
    """The first slot that any band recorded, and the one after the last."""
    recorded = [track.slot for day in report.days for track in day.tracks.values() if len(track)]
    return min(int(slots[0]) for slots in recorded), max(int(slots[-1]) for slots in recorded) + 1


def _period(report: Report) -> str:
    if report.elapsed:
        return "The recording has no date"
    return wording.period_label(report)


def _warnings_of_gaps(report: Report) -> list[str]:
    dates = [day.date for day in report.days if any(map(len, day.tracks.values()))]
    warnings = []
    for earlier, later in pairwise(dates):
        if (later - earlier).days > LONGEST_GAP_DAYS:
            cause = f"nothing was recorded between {earlier} and {later}, and both sides were taken as one visit"
            warnings.append(f"{cause}; if they are two, {HOW_TO_PART}")
    return warnings
