"""A whole study: find its visits, analyse those that have changed, and write the results."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass

import joblib

from inference.drugs.table import drug_table
from inference.interpreting.model import Model, load_model
from inference.reporting.wording import counted
from lidwatch.studies.analysing import preview_visit
from lidwatch.studies.finding.find import Found, find_visits
from lidwatch.studies.findings import Findings, Job, Outcome
from lidwatch.studies.fingerprints import stamps_of
from lidwatch.studies.kept import Kept
from lidwatch.studies.out_folder import OutFolder, check_out
from lidwatch.studies.request import Request
from lidwatch.studies.results.gathered import Gathered
from lidwatch.studies.results.publish import publish
from lidwatch.studies.running.here import outcomes_here
from lidwatch.studies.running.progress import Progress
from lidwatch.studies.visit import Visit

LONGEST_SILENCE_S = 10

Say = Callable[[str], None]


@dataclass(frozen=True)
class Run:
    """What a run did, or would do."""

    gathered: Gathered
    analysed: Sequence[Visit]  # The others were up to date.
    removed: int  # Visits that are no longer in the study

    @property
    def problems(self) -> list[str]:
        """Each problem, after its visit's title."""
        return [f"{visit.title}: {words}" for visit, findings in self.gathered for words in findings.problems]

    @property
    def warnings(self) -> list[str]:
        """Each visit's warnings, after its title."""
        return [f"{visit.title}: {words}" for visit, findings in self.gathered for words in findings.warnings]


def run_study(request: Request, say: Say) -> Run:
    """Bring the results up to date. A fault in one visit is that visit's problem, and raises nothing."""
    found, model = _prepare(request, say)
    out = OutFolder(request.out)
    kept = Kept(out)
    with out.claimed():
        jobs = _changed(_jobs(found, request, model), kept, say)
        _do(jobs, request, kept, say)
        gathered = Gathered(found, kept.findings_of)
        publish(gathered, request, model, out)
        removed = kept.remove_all_but(found.visits)
    return Run(gathered, [job.visit for job in jobs], removed)


def plan_study(request: Request, say: Say) -> Run:
    """What `run_study` would do, as far as the beginning of each file shows. It writes nothing."""
    found, model = _prepare(request, say)
    kept = Kept(OutFolder(request.out))
    findings = {}
    to_analyse = []
    for job in _jobs(found, request, model):
        record = kept.current_record(job)
        if record:
            findings[job.visit.slug] = record.findings
            continue
        to_analyse.append(job.visit)
        if job.visit.problems:
            findings[job.visit.slug] = Findings(list(job.visit.problems))
        else:
            findings[job.visit.slug] = preview_visit(job)
    gathered = Gathered(found, lambda visit: findings[visit.slug])
    return Run(gathered, to_analyse, len(kept.outdated(found.visits)))


def _prepare(request: Request, say: Say) -> tuple[Found, Model]:
    """Check all that would stop everyone, before any long work."""
    request.check()
    check_out(request)
    model = load_model(request.model)
    drug_table()
    found = find_visits(request)
    say(f"Found {found.counts}, {found.way}.")
    return found, model


def _jobs(found: Found, request: Request, model: Model) -> list[Job]:
    return [Job(visit, request.folder, model, request.epochs) for visit in found.visits]


def _changed(jobs: Sequence[Job], kept: Kept, say: Say) -> list[Job]:
    """The jobs that must be done. To tell takes long only if files were copied or touched, and must be read again."""
    changed = []
    told_at = time.monotonic()
    for number, job in enumerate(jobs, start=1):
        record = kept.current_record(job)
        if record:
            kept.write(job.visit, record)  # With today's stamps, its files need not be read next time.
        else:
            changed.append(job)
        if time.monotonic() - told_at > LONGEST_SILENCE_S:
            say(f"Looked for changes in {number} of {len(jobs)} visits.")
            told_at = time.monotonic()
    return changed


def _do(jobs: Sequence[Job], request: Request, kept: Kept, say: Say) -> None:
    """Analyse the jobs and keep each outcome. The largest go first, so that no worker is left with one at the end."""
    for job in jobs:
        if job.visit.problems:
            kept.keep(job, {}, Outcome(Findings(list(job.visit.problems))))
    jobs = [job for job in jobs if not job.visit.problems]
    if not jobs:
        return
    stamps = {job.visit.slug: stamps_of(job.folder, job.visit.file_names) for job in jobs}
    sizes = {slug: sum(stamp.size for stamp in own.values()) for slug, own in stamps.items()}
    jobs.sort(key=lambda job: sizes[job.visit.slug], reverse=True)
    with _running(jobs, request, say) as (workers, outcomes):
        say(f"Analysing {counted(len(jobs), 'visit')} with {counted(workers, 'worker')}.")
        progress = Progress(len(jobs), sum(sizes.values()), workers)
        for job, outcome in outcomes:
            slug = job.visit.slug
            kept.keep(job, stamps[slug], outcome)
            say(progress.line(job.visit, sizes[slug], outcome))


@contextmanager
def _running(jobs: Sequence[Job], request: Request, say: Say) -> Iterator[tuple[int, Iterator[tuple[Job, Outcome]]]]:
    """How many workers there are, and their outcomes as they come."""
    if request.scheduler:
        from lidwatch.studies.running.cluster import cluster_at

        with cluster_at(request.scheduler, say) as cluster:
            yield cluster.threads, cluster.outcomes(jobs)
        return
    workers = min(request.workers or joblib.cpu_count(), len(jobs))
    with closing(outcomes_here(jobs, workers)) as outcomes:
        yield workers, outcomes
