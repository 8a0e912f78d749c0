"""Keeps the list's figures fresh in the background. It holds nothing that another server needs to know."""

import logging
import random
import threading
import time
import traceback
from collections.abc import Callable, Collection
from datetime import UTC, datetime, timedelta
from math import inf

from server.services import list_figures
from server.services.list_answers import Answers
from server.services.list_figures import Figures
from server.storage import patients
from server.storage.database import Database
from server.storage.patients import Patient

ROUND_S = 60
LIVE_REFRESH = timedelta(minutes=10)
REST_SHARE = 1.0  # Of the time that a step took, so that requests have the interpreter at least half of the time
CHART_S = 2  # Long enough to draw one, and for its reader to step to the next day
MOST_WAIT_S = 10  # For each step, so that the list is refreshed however busy the server is

log = logging.getLogger(__name__)


class Refresher:
    """A thread that works out the list's figures and answers, and gives way to whoever waits for a page."""

    def __init__(self, database: Database) -> None:
        self.answers = Answers(database)
        self._database = database
        self._asked: set[int] = set()
        self._lock = threading.Lock()
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._thread: threading.Thread | None = None
        self._chart_until = -inf
        self._step_began = -inf

    def start(self) -> None:
        self._stopped.clear()
        self._thread = threading.Thread(target=self._run, name="refresher", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._woken.set()
        if self._thread:
            self._thread.join()

    def ask_for(self, numbers: Collection[int]) -> None:
        """Somebody is waiting for these, so they go first."""
        with self._lock:
            self._asked.update(numbers)
        self._woken.set()

    def stand_back(self) -> None:
        """Somebody is waiting for a chart, which would take twice as long beside this thread."""
        self._chart_until = time.monotonic() + CHART_S

    def round(self) -> None:
        """Missing burdens come before changes, which take ten times as long. A new request ends it early."""
        with self._lock:
            self._woken.clear()
            asked = set(self._asked)
        self._step_began = time.monotonic()
        with self._database.reading() as connection:
            wanted = [p for p in patients.everyone(connection) if p.number in asked or not p.discharged]
        random.shuffle(wanted)  # So that two servers seldom take the same patient at once
        wanted.sort(key=lambda patient: patient.number not in asked)
        for is_due, deadline in ((_lacks_burden, -inf), (_is_old, inf), (_lacks_change, inf)):
            figures = list_figures.read(self._database, [patient.number for patient in wanted])
            for patient in wanted:
                if patient.number in figures and is_due(figures[patient.number]):
                    self._refresh(patient, is_due, deadline)
                    if self._woken.is_set() or self._stopped.is_set():
                        return
        figures = list_figures.read(self._database, [patient.number for patient in wanted])
        self.answers.of(wanted, figures, self._give_way)  # So that the list finds them concluded
        with self._lock:
            if not self._woken.is_set():
                self._asked.clear()

    def _refresh(self, patient: Patient, is_due: Callable[[Figures], bool], deadline: float) -> None:
        self._give_way()
        if any(map(is_due, list_figures.read(self._database, [patient.number]).values())):
            try_to_work_out(self._database, patient, deadline, self._give_way)

    def _give_way(self) -> None:
        self._stopped.wait(REST_SHARE * (time.monotonic() - self._step_began))
        latest = time.monotonic() + MOST_WAIT_S
        while (wait_s := min(self._chart_until, latest) - time.monotonic()) > 0 and not self._stopped.wait(wait_s):
            pass
        self._step_began = time.monotonic()

    def _run(self) -> None:
        while not self._stopped.is_set():
            self._woken.wait(ROUND_S)
            try:
                if not self._stopped.is_set():
                    self.round()
            except Exception as error:  # The database may be back by the next round.
                _log(error)


def try_to_work_out(
    database: Database, patient: Patient, deadline: float, pause: Callable[[], None] = lambda: None
) -> None:
    """One patient's fault leaves their row not ready, and the others alone."""
    try:
        list_figures.work_out(database, patient, deadline, pause)
    except Exception as error:
        _log(error)


def _lacks_burden(figures: Figures) -> bool:
    return figures.lacks_burden


def _is_old(figures: Figures) -> bool:
    since = figures.behind_since
    return figures.ready and since is not None and datetime.now(UTC) - since >= LIVE_REFRESH


def _lacks_change(figures: Figures) -> bool:
    return not figures.ready


def _log(error: Exception) -> None:
    """Where, but not the message, which may quote a patient's data."""
    where = "".join(traceback.format_tb(error.__traceback__))
    log.error("The list's figures were not refreshed: %s at\n%s", type(error).__name__, where)
