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
    """A run depends on the seed and its own number alone, so workers and their order change nothing."""

    runs: int
    seed: int
    folder: Path | None = None  # For finished runs
    workers: int | None = None
    scheduler: str | None = None
    on_finished: Callable[[float], None] = lambda runs: None

    def run(self, task: Task[Any]) -> list[Result]:
        key = job_key(task, self.seed)  # Another job's runs are never taken for this one's.
        paths = [self.folder / f"{key}-{run}.json" for run in range(self.runs)] if self.folder else []
        results: dict[int, Result] = {}
        for run, path in enumerate(paths):
            with suppress(FileNotFoundError, ValueError, TypeError):  # A torn file is a run to do again.
                results[run] = Result(**json.loads(path.read_bytes()))
        self.on_finished(len(results))
        waiting = [run for run in range(self.runs) if run not in results]
        for result in self._on_cluster(task, waiting) if self.scheduler else self._here(task, waiting):
            results[result.run] = result
            if self.folder:
                self.folder.mkdir(exist_ok=True)
                paths[result.run].write_text(json.dumps(asdict(result)))
            self.on_finished(1)
        return [results[run] for run in range(self.runs)]

    def tidy(self) -> None:
        """Once the job's result is safely written."""
        if self.folder and self.folder.is_dir():
            for path in self.folder.glob(f"{'[0-9a-f]' * 16}-*.json"):
                path.unlink()
            with suppress(OSError):
                self.folder.rmdir()

    def _here(self, task: Task[Any], runs: Sequence[int]) -> Iterator[Result]:
        workers = max(min(self.workers or joblib.cpu_count(), len(runs)), 1)
        parallel = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
        yield from parallel(joblib.delayed(evolve)(task, self.seed, run) for run in runs)

    def _on_cluster(self, task: Task[Any], runs: Sequence[int]) -> Iterator[Result]:
        import distributed

        dask: Any = distributed
        try:
            client = dask.Client(self.scheduler, timeout=15)
        except (OSError, ValueError):
            raise InputError(f"no Dask scheduler answers at {self.scheduler}; start it, or check the address") from None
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
