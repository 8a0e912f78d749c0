"""Analyses visits on a Dask cluster, whose workers must have this very lidwatch and see the study at the same path."""

import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

import distributed

from evolution.runner import dask_client
from inference.errors import InputError
from lidwatch.studies.analysing import analyse_visit
from lidwatch.studies.findings import Job, Outcome, failure
from lidwatch.studies.fingerprints import code_digest

JOBS_FOR_EACH_THREAD = 2  # Enough that none waits, and so few that finished charts do not pile up
WAKE_S = 5
DIED = "the cluster's workers died on it, perhaps for lack of memory; give them more, and run this again"
_RUN_AGAIN = "and run this again: finished visits are kept"
_dask: Any = distributed


class Cluster:
    """A connection to a scheduler."""

    def __init__(self, client: Any, say: Callable[[str], None]) -> None:
        self._client = client
        self._say = say

    @property
    def threads(self) -> int:
        """How many jobs it can do at once just now."""
        return int(sum(self._client.nthreads().values()))

    def outcomes(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        """Each job with its outcome, as they finish."""
        suspects = []
        try:
            for job, outcome in self._attempts(jobs):
                if outcome:
                    yield job, outcome
                else:
                    suspects.append(job)
            # Dask blames every job that a dead worker had, so each is tried once more alone.
            for suspect in suspects:
                for job, outcome in self._attempts([suspect]):
                    yield job, outcome or failure(DIED)
        except (CancelledError, ImportError, AttributeError, OSError, RuntimeError) as error:
            cause = f"the cluster failed ({type(error).__name__})"
            raise InputError(f"{cause}; see that it runs, with this lidwatch on every worker, {_RUN_AGAIN}") from None

    def _attempts(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome | None]]:
        """Each job with its outcome, or with None if Dask gave it up as the death of its workers."""
        waiting = deque(jobs)
        begun: dict[Any, Job] = {}
        while waiting or begun:
            room = JOBS_FOR_EACH_THREAD * max(self.threads, 1)
            while waiting and len(begun) < room:
                job = waiting.popleft()
                begun[self._client.submit(_on_worker, job, code_digest(), pure=False)] = job
            future = self._first_finished(list(begun))
            outcome = None
            with suppress(_dask.KilledWorker):
                outcome = future.result()
            yield begun.pop(future), outcome

    def _first_finished(self, futures: Sequence[Any]) -> Any:
        """Wait for one, however long that takes. A cluster's workers may be in a queue for hours."""
        has_told = False
        while True:
            with suppress(TimeoutError):
                finished, _ = _dask.wait(futures, WAKE_S, return_when="FIRST_COMPLETED")
                return finished.pop()
            if not self.threads and not has_told:
                self._say("The cluster has no worker. Waiting for one; Ctrl-C stops, and keeps what is finished.")
                has_told = True


@contextmanager
def cluster_at(address: str, say: Callable[[str], None]) -> Iterator[Cluster]:
    """Connect to a scheduler until the block ends."""
    with dask_client(address) as client, warnings.catch_warnings(action="ignore", category=UserWarning):
        yield Cluster(client, say)


def _on_worker(job: Job, expected_code: str) -> Outcome:
    if code_digest() != expected_code:
        cause = "a worker of the cluster has another lidwatch, or another table of drugs"
        raise InputError(f"{cause}; start it again with the same as here, {_RUN_AGAIN}")
    if not job.folder.is_dir():
        raise InputError(f"a worker of the cluster cannot see {job.folder}; share it at that path, {_RUN_AGAIN}")
    return analyse_visit(job)
