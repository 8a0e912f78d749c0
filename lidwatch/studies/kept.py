"""Keeps each visit's findings as it finishes, so that a later run does only what has changed."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from inference.errors import InputError
from lidwatch.studies.findings import Findings, Job, Outcome
from lidwatch.studies.fingerprints import Stamp, digests_of, job_key, stamps_of
from lidwatch.studies.out_folder import OutFolder
from lidwatch.studies.visit import SLUG, Visit

FORMAT_VERSION = 1  # A record of any other is a visit to do again.


@dataclass(frozen=True)
class Record:
    """A visit's findings, and what they were made from."""

    version: int
    key: str
    stamps: dict[str, Stamp]  # Taken before the files were read
    findings: Findings
    epochs_size: int  # Of its file of epochs. It is 0 if it has none.


class Kept:
    """The records in a folder of results. A record is written last, so it vouches for its charts and epochs."""

    def __init__(self, out: OutFolder) -> None:
        self._out = out

    def current_record(self, job: Job) -> Record | None:
        """A job's record, with today's stamps. None if the job must be done."""
        record = self._read(job.visit)
        if record is None or record.key != job_key(job) or record.findings.may_pass:
            return None
        if not self._has_its_files(job, record):
            return None
        stamps = stamps_of(job.folder, job.visit.file_names)
        if _sizes(stamps) != _sizes(record.stamps):
            return None
        touched = [name for name in stamps if not stamps[name].shows_no_change_since(record.stamps[name])]
        digests = digests_of(job.folder, touched)
        if any(digests.get(name) != record.findings.digests.get(name) for name in touched):
            return None
        return replace(record, stamps=stamps)

    def keep(self, job: Job, stamps: dict[str, Stamp], outcome: Outcome) -> None:
        """Put a job's outcome in the place of any earlier one."""
        visit = job.visit
        self._forget(visit.slug)
        self._out.remove_charts(visit.slug, but=outcome.pictures)
        findings = self._with_charts_written(visit, outcome)
        epochs = outcome.epochs or b""
        if epochs:
            self._out.write(self.epochs_path(visit.slug), epochs)
        self.write(visit, Record(FORMAT_VERSION, job_key(job), stamps, findings, len(epochs)))

    def write(self, visit: Visit, record: Record) -> None:
        """Write just a visit's record."""
        self._out.write(self._record_path(visit.slug), json.dumps(asdict(record)).encode())

    def findings_of(self, visit: Visit) -> Findings:
        """Those of a visit that this run has kept, or has found current."""
        return Findings(**json.loads(self._record_path(visit.slug).read_bytes())["findings"])

    def epochs_path(self, slug: str) -> Path:
        return self._out.state / f"{slug}.epochs"

    def outdated(self, visits: Collection[Visit]) -> set[str]:
        """The slugs of the records whose visits are not among these."""
        recorded = {path.stem for path in self._out.state.glob("*") if SLUG.fullmatch(path.stem)}
        return recorded - {visit.slug for visit in visits}

    def remove_all_but(self, visits: Collection[Visit]) -> int:
        """Remove the results of all other visits, and say how many those were."""
        outdated = self.outdated(visits)
        for slug in outdated:
            self._forget(slug)
        for slug in self._out.slugs_with_charts() - {visit.slug for visit in visits}:
            self._out.remove_charts(slug)
        return len(outdated)

    def _forget(self, slug: str) -> None:
        """Delete a visit's record, and then the epochs that it vouched for."""
        self._record_path(slug).unlink(missing_ok=True)
        self.epochs_path(slug).unlink(missing_ok=True)

    def _with_charts_written(self, visit: Visit, outcome: Outcome) -> Findings:
        """The findings, with a problem for each chart that cannot be replaced, as when a viewer has it open."""
        findings = outcome.findings
        for name, picture in outcome.pictures.items():
            try:
                self._out.write(self._out.charts_of(visit.slug) / name, picture)
            except (InputError, PermissionError, IsADirectoryError, FileExistsError):
                problem = f"its {name} could not be replaced; close it or remove it, and run this again"
                findings = replace(findings, problems=[*findings.problems, problem], may_pass=True)
        return findings

    def _record_path(self, slug: str) -> Path:
        return self._out.state / f"{slug}.json"

    def _read(self, visit: Visit) -> Record | None:
        try:
            stored = json.loads(self._record_path(visit.slug).read_bytes())
            if stored["version"] != FORMAT_VERSION:
                return None
            stamps = {name: Stamp(*stamp) for name, stamp in stored["stamps"].items()}
            return Record(**stored | {"stamps": stamps, "findings": Findings(**stored["findings"])})
        except (OSError, ValueError, TypeError, KeyError):
            return None

    def _has_its_files(self, job: Job, record: Record) -> bool:
        slug = job.visit.slug
        if not all((self._out.charts_of(slug) / name).is_file() for name in record.findings.charts):
            return False
        if not job.with_epochs or not record.findings.answer:
            return True
        epochs = self.epochs_path(slug)
        return epochs.is_file() and epochs.stat().st_size == record.epochs_size


def _sizes(stamps: dict[str, Stamp]) -> dict[str, int]:
    return {name: stamp.size for name, stamp in stamps.items()}
