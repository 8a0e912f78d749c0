"""Analyses visits on a Dask cluster, whose workers must have this very lidwatch and see the study at the same path."""

import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from evolution.runner import dask_client
from inference.errors import InputError
from lidwatch.studies.analysing import analyse_visit
from lidwatch.studies.findings import Job, Outcome, failure
from lidwatch.studies.fingerprints import code_digest

JOBS_FOR_EACH_THREAD = 2  # Enough that none waits, and so few that finished charts do not pile up
_RUN_AGAIN = "and run this again: finished visits are kept"
DIED = "the cluster's workers died on it, perhaps for lack of memory; give them more, and run this again"


class Cluster:
    """A connection to a scheduler."""

    def __init__(self, client: Any) -> None:
        self._client = client

    @property
    def threads(self) -> int:
        """How many jobs it can do at once just now."""
        return int(sum(self._client.nthreads().values()))

    def outcomes(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        """Each job with its outcome, as they finish."""
        import distributed

        dask: Any = distributed
        waiting = deque(jobs)
        begun: dict[str, Job] = {}
        coming = dask.as_completed(loop=self._client.loop)
        try:
            while waiting or begun:
                while waiting and len(begun) < JOBS_FOR_EACH_THREAD * max(self.threads, 1):
                    job = waiting.popleft()
                    future = self._client.submit(_on_worker, job, code_digest(), pure=False)
                    begun[future.key] = job
                    coming.add(future)
                future = next(coming)
                try:
                    outcome = future.result()
                except dask.KilledWorker:
                    outcome = failure(DIED)
                yield begun.pop(future.key), outcome
        except (CancelledError, ImportError, AttributeError, OSError, RuntimeError) as error:
            cause = f"the cluster failed ({type(error).__name__})"
            raise InputError(f"{cause}; see that it runs, with this lidwatch on every worker, {_RUN_AGAIN}") from None


@contextmanager
def cluster_at(address: str) -> Iterator[Cluster]:
    with dask_client(address) as client, warnings.catch_warnings(action="ignore", category=UserWarning):
        yield Cluster(client)


def _on_worker(job: Job, expected_code: str) -> Outcome:
    if code_digest() != expected_code:
        cause = "a worker of the cluster has another lidwatch, or another table of drugs"
        raise InputError(f"{cause}; give it the same as here, {_RUN_AGAIN}")
    if not job.folder.is_dir():
        raise InputError(f"a worker of the cluster cannot see {job.folder}; share it at that path, {_RUN_AGAIN}")
    return analyse_visit(job)
