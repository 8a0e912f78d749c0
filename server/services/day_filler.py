"""Works out, in the background, the days that somebody is waiting for. It holds nothing that another server needs."""

import random
import threading
import time
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from server.services import day_cache
from server.services.faults import log_fault
from server.services.traffic import Traffic
from server.storage.database import Database
from server.storage.patients import Patient

MOST_WAIT_SHARE = 4  # Of the time that a day took. So a server that is never idle still gives it a fifth of its time.


class _Backlog(NamedTuple):
    """The days that are asked for of one patient."""

    patient: Patient
    dates: list[date]


class DayFiller:
    """A thread that takes one day of each waiting patient in turn, and lets every request go first."""

    def __init__(self, database: Database, traffic: Traffic) -> None:
        self._database = database
        self._traffic = traffic
        self._asked: dict[int, _Backlog] = {}  # By patient, in the order of their turns
        self._changed = threading.Condition()
        self._is_stopped = False
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        self._is_stopped = False
        self._thread = threading.Thread(target=self._run, name="day filler", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        with self._changed:
            self._is_stopped = True
            self._changed.notify()
        if self._thread:
            self._thread.join()

    def ask_for(self, patient: Patient, dates: Sequence[date]) -> None:
        """Somebody is waiting for these days. They go before any that were asked for earlier of the same patient."""
        shuffled = random.sample(dates, len(dates))  # So that two servers seldom take the same day at once
        with self._changed:
            earlier = self._asked.get(patient.number, _Backlog(patient, [])).dates
            self._asked[patient.number] = _Backlog(patient, list(dict.fromkeys([*shuffled, *earlier])))
            self._traffic.days_are_awaited = True
            self._changed.notify()

    def step(self) -> None:
        """Work out one day of the patient whose turn it is. There must be one."""
        with self._changed:
            patient, dates = self._asked.pop(next(iter(self._asked)))
            day, *rest = dates
            if rest:
                self._asked[patient.number] = _Backlog(patient, rest)
            self._traffic.days_are_awaited = bool(self._asked)
        day_cache.work_out(self._database, patient, [day])

    def _run(self) -> None:
        while self._wait_for_work():
            began = time.monotonic()
            try:
                self.step()
            except Exception as error:  # The page that waits meets the same fault, and shows it.
                log_fault("A day was not cached", error)
            self._give_way(MOST_WAIT_SHARE * (time.monotonic() - began))

    def _give_way(self, most_s: float) -> None:
        """Wait for requests, and for a list that somebody is waiting for."""
        if not self._traffic.list_is_awaited:
            self._traffic.wait_for_a_lull(most_s)
            return
        with self._changed:
            self._changed.wait_for(lambda: self._is_stopped, most_s)

    def _wait_for_work(self) -> bool:
        """Wait until a day is asked for. It is False once the thread is to stop."""
        with self._changed:
            self._changed.wait_for(lambda: self._asked or self._is_stopped)
            return not self._is_stopped
