"""Spreads independent runs over cores or a Dask cluster, and keeps each as it finishes."""

import json
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import joblib

from evolution.engine import Result, Task, evolve
from evolution.job_key import job_key
from inference.errors import InputError


@dataclass(frozen=True)
class Runner:
    """Makes the runs of a job. A run depends on the seed and its own number alone, so workers change nothing."""

    runs: int
    seed: int
    folder: Path | None = None  # For finished runs
    workers: int | None = None
    scheduler: str | None = None
    on_finished: Callable[[float], None] = lambda runs: None

    def run(self, task: Task[Any]) -> list[Result]:
        """The result of each run, in order. Those that an earlier call finished are not made again."""
        key = job_key(task, self.seed)  # Another job's runs are never taken for this one's.
        results = self._finished(key)
        self.on_finished(len(results))
        waiting = [run for run in range(self.runs) if run not in results]
        if self.scheduler:
            coming = self._on_cluster(self.scheduler, task, waiting)
        else:
            coming = self._here(task, waiting)
        for result in coming:
            results[result.run] = result
            self._keep(key, result)
            self.on_finished(1)
        return [results[run] for run in range(self.runs)]

    def _finished(self, key: str) -> dict[int, Result]:
        if not self.folder:
            return {}
        results = {}
        for run in range(self.runs):
            path = self.folder / f"{key}-{run}.json"
            with suppress(FileNotFoundError, ValueError, TypeError):  # A torn file is a run to do again.
                results[run] = Result(**json.loads(path.read_bytes()))
        return results

    def _keep(self, key: str, result: Result) -> None:
        if self.folder:
            self.folder.mkdir(exist_ok=True)
            path = self.folder / f"{key}-{result.run}.json"
            path.write_text(json.dumps(asdict(result)))

    def tidy(self) -> None:
        """Delete the finished runs. Call it once the job's result is safely written."""
        if self.folder and self.folder.is_dir():
            for path in self.folder.glob(f"{'[0-9a-f]' * 16}-*.json"):
                path.unlink()
            with suppress(OSError):
                self.folder.rmdir()

    def _here(self, task: Task[Any], runs: Sequence[int]) -> Iterator[Result]:
        workers = max(min(self.workers or joblib.cpu_count(), len(runs)), 1)
        parallel = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
        yield from parallel(joblib.delayed(evolve)(task, self.seed, run) for run in runs)

    def _on_cluster(self, scheduler: str, task: Task[Any], runs: Sequence[int]) -> Iterator[Result]:
        import distributed

        dask: Any = distributed
        client = dask_client(scheduler)
        with client, warnings.catch_warnings(action="ignore", category=UserWarning):
            # As a task and not scattered, so that the scheduler can give it out again if a worker dies.
            shared = client.submit(pickle.loads, pickle.dumps(task), pure=False)
            futures = [client.submit(evolve, shared, self.seed, run, pure=False) for run in runs]
            try:
                yield from (future.result() for future in dask.as_completed(futures))
            except (dask.KilledWorker, CancelledError, ImportError) as error:
                raise InputError(
                    f"the cluster failed ({type(error).__name__}); install this lidwatch on every worker, and run "
                    "this again: finished runs are kept"
                ) from None


def dask_client(address: str) -> Any:
    """A client of the scheduler at this address. It needs the `cluster` extra."""
    import distributed

    dask: Any = distributed
    try:
        return dask.Client(address, timeout=15)
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {address}; start it, or check the address") from None
