"""A line for each visit as it finishes, with the time that is left."""

import math
import time
from collections.abc import Callable

from inference.reporting.rough import about
from lidwatch.studies.findings import Outcome
from lidwatch.studies.visit import Visit

CHART_AS_BYTES = 30_000_000  # However short a visit is, its chart takes about as long as reading this much.


class Progress:
    """Counts the visits of one run. It expects each byte to take as long as those before it."""

    def __init__(self, visits: int, size: int, workers: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._visits = visits
        self._size = size + visits * CHART_AS_BYTES
        self._workers = max(min(workers, visits), 1)
        self._clock = clock
        self._began = math.inf  # When the first worker had started up
        self._finished = 0
        self._finished_size = 0
        self._worked_s = 0.0

    def line(self, visit: Visit, size: int, outcome: Outcome) -> str:
        """Count a visit whose files have this size, and say how it went."""
        size += CHART_AS_BYTES
        self._finished += 1
        self._began = min(self._began, self._clock() - outcome.seconds)
        if outcome.findings.answer:
            self._finished_size += size
            self._worked_s += outcome.seconds
        else:
            self._size -= size  # A refusal takes no time, and says nothing of the rest.
        line = f"[{self._finished}/{self._visits}] {visit.title}: {_in_brief(outcome)}."
        if self._finished == self._visits or not self._finished_size:
            return line
        return f"{line} About {_length(self._seconds_left())} left."

    def _seconds_left(self) -> float:
        """The work that is left, less what the other workers have done of it already."""
        unfinished_s = self._worked_s * (self._size - self._finished_size) / self._finished_size
        under_way_s = self._workers * (self._clock() - self._began) - self._worked_s
        busy_workers = min(self._workers, self._visits - self._finished)
        return (unfinished_s - under_way_s) / busy_workers


def _in_brief(outcome: Outcome) -> str:
    findings = outcome.findings
    if not findings.answer:
        return "not analysed"
    words = str(findings.answer["answer"]).replace("_", " ")
    if findings.problems:
        return f"{words}, with a problem"
    return words


def _length(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return about(seconds / 60)
