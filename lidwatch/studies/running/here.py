"""Analyses visits in processes on this computer. Each has a pool of its own, so one that dies takes no other along."""

import atexit
import gc
import os
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import Pipe
from pathlib import Path
from tempfile import gettempdir
from typing import TYPE_CHECKING, Any

from joblib.externals.loky import ProcessPoolExecutor

from inference.scratch import sweep

if TYPE_CHECKING:  # On Windows a new process imports this file before it ignores Ctrl-C, so be quick.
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
        stack.callback(sweep, Path(gettempdir()))  # A worker that is stopped leaves what it had unpacked.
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

    _job: "Job"

    def __init__(self) -> None:
        self.future: Future[Outcome] = Future()
        self._far_end, self._lifeline = Pipe(duplex=False)
        self._pool = self._new_pool()

    def begin(self, job: "Job") -> None:
        from lidwatch.studies.analysing import analyse_visit

        self._job = job
        with _ctrl_c_put_off():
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
        """End the process. One that is idle is left to tidy up."""
        with self._lifeline, self._far_end:
            if not self.future.done():
                self._lifeline.close()
            self._pool.shutdown()

    def _new_pool(self) -> Any:
        return ProcessPoolExecutor(1, initializer=_serve_parent, initargs=(self._far_end,), env=_ONE_THREAD)


@contextmanager
def _ctrl_c_put_off() -> Iterator[None]:
    """Ctrl-C waits until the block ends, and a process that is started within it never gets one."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve_parent(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end as soon as it lets go of the lifeline, even by being killed."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # As the command does, and for the same reasons
    atexit.register(gc.freeze)
    threading.Thread(target=end_with_parent, daemon=True).start()
