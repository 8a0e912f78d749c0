"""Analyses visits in processes on this computer. Each has a pool of its own, so one that dies takes no other along."""

import os
import signal
import threading
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, suppress
from multiprocessing import Pipe
from typing import TYPE_CHECKING, Any

from joblib.externals.loky import ProcessPoolExecutor

if TYPE_CHECKING:  # A new process imports this file before it can ignore Ctrl-C, so that must be quick.
    from lidwatch.studies.findings import Job, Outcome

WAKE_S = 0.5  # On Windows, Ctrl-C does not cut a wait short.
_ONE_THREAD = {"POLARS_MAX_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
DIED = "its process was ended, perhaps for lack of memory; run this again with fewer --workers"


def outcomes_here(jobs: Sequence["Job"], workers: int) -> Generator[tuple["Job", "Outcome"], None, None]:
    """Each job with its outcome, as they finish. No process outlives this."""
    waiting = deque(jobs)
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="joblib")  # It would tell of each process that it renews.
        busy = []
        for _ in range(min(workers, len(waiting))):
            worker = _Worker()
            stack.callback(worker.stop)
            worker.begin(waiting.popleft())
            busy.append(worker)
        while busy:
            wait([worker.future for worker in busy], WAKE_S, FIRST_COMPLETED)
            for worker in [worker for worker in busy if worker.future.done()]:
                finished = worker.finish()
                if waiting:
                    worker.begin(waiting.popleft())
                else:
                    busy.remove(worker)
                yield finished


class _Worker:
    """A process that does one job at a time. If it dies, the next job gets a new one."""

    future: "Future[Outcome]"
    _job: "Job"

    def __init__(self) -> None:
        self._far_end, self._lifeline = Pipe(duplex=False)
        self._pool = self._new_pool()

    def begin(self, job: "Job") -> None:
        from lidwatch.studies.analysing import analyse_visit

        self._job = job
        try:
            self.future = self._pool.submit(analyse_visit, job)
        except BrokenExecutor:
            self._pool = self._new_pool()
            self.future = self._pool.submit(analyse_visit, job)

    def finish(self) -> tuple["Job", "Outcome"]:
        from lidwatch.studies.findings import failure

        try:
            return self._job, self.future.result()
        except BrokenExecutor:
            return self._job, failure(DIED)

    def stop(self) -> None:
        if not self.future.done():
            self._lifeline.close()
        self._pool.shutdown()
        self._lifeline.close()
        self._far_end.close()

    def _new_pool(self) -> Any:
        return ProcessPoolExecutor(1, initializer=_serve_parent, initargs=(self._far_end,), env=_ONE_THREAD)


def _serve_parent(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end as soon as it lets go of the lifeline, even by being killed."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
