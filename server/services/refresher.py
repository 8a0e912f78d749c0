"""Keeps the caches fresh in the background. It holds nothing that another server needs to know."""

import random
import threading
import time
from collections.abc import Callable, Collection, Sequence
from datetime import UTC, date, datetime, timedelta
from math import inf

from inference.epoch import slot_start
from inference.interpreting.day import dates_between
from server.services import day_cache, list_figures
from server.services.faults import log_fault
from server.services.list_answers import Answers
from server.services.list_figures import Figures
from server.services.traffic import Traffic
from server.storage import epochs, patients
from server.storage.database import Database
from server.storage.patients import Patient

ROUND_S = 60
LIVE_REFRESH = timedelta(minutes=10)
REST_SHARE = 1.0  # Of the time that a step took, so that requests have the interpreter at least half of the time
CHART_S = 2  # Long enough to draw one, and for its reader to step to the next day
MOST_WAIT_S = 10  # For each step, so that the list is refreshed however busy the server is
AHEAD_REACH = timedelta(days=731)  # The longest view
AHEAD_S = 30  # Of each round
AHEAD_EVERY_S = 3600  # How often a patient's days are looked over, once all are cached

IsDue = Callable[[Figures], bool]


class Refresher:
    """A thread that works out the list's figures and answers, and then older days. It gives way to every page."""

    def __init__(self, database: Database, traffic: Traffic) -> None:
        self.answers = Answers(database)
        self._database = database
        self._traffic = traffic
        self._asked: set[int] = set()
        self._lock = threading.Lock()
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._thread: threading.Thread | None = None
        self._chart_until = -inf
        self._step_began = -inf
        self._filled_ahead_at: dict[int, float] = {}  # By patient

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
        """Somebody is waiting for these patients' figures, so they go first."""
        with self._lock:
            self._asked.update(numbers)
            self._traffic.list_is_awaited = True
        self._woken.set()

    def stand_back(self) -> None:
        """Somebody is waiting for a chart, which would take twice as long beside this thread."""
        self._chart_until = time.monotonic() + CHART_S

    def round(self) -> None:
        """Work out the missing figures, then those that are behind, and then older days. A new request ends it."""
        with self._lock:
            self._woken.clear()
            asked = set(self._asked)
        self._step_began = time.monotonic()
        wanted = self._in_order_of_need(asked)
        for is_due in (_is_missing, _is_old):
            self._refresh(wanted, is_due)
            if self._is_interrupted:
                return
        self.answers.of(wanted, self._figures_of(wanted), self._give_way)  # So that the list finds them concluded
        with self._lock:
            if not self._woken.is_set():
                self._asked.clear()
                self._traffic.list_is_awaited = False
        self._fill_ahead(wanted)

    @property
    def _is_interrupted(self) -> bool:
        return self._woken.is_set() or self._stopped.is_set()

    def _in_order_of_need(self, asked: set[int]) -> list[Patient]:
        """Those who were asked for, and then all others who are not discharged."""
        with self._database.reading() as connection:
            everyone = patients.everyone(connection)
        wanted = [patient for patient in everyone if patient.number in asked or not patient.discharged]
        random.shuffle(wanted)  # So that two servers seldom take the same patient at once
        return sorted(wanted, key=lambda patient: patient.number not in asked)

    def _figures_of(self, wanted: Sequence[Patient]) -> dict[int, Figures]:
        return list_figures.read(self._database, [patient.number for patient in wanted])

    def _due(self, wanted: Sequence[Patient], is_due: IsDue) -> list[Patient]:
        figures = self._figures_of(wanted)
        return [patient for patient in wanted if patient.number in figures and is_due(figures[patient.number])]

    def _refresh(self, wanted: Sequence[Patient], is_due: IsDue) -> None:
        for patient in self._due(wanted, is_due):
            self._give_way()
            if self._due([patient], is_due):  # Another server may have done it meanwhile.
                try_to_work_out(self._database, patient, inf, self._give_way)
            if self._is_interrupted:
                return

    def _fill_ahead(self, wanted: Sequence[Patient]) -> None:
        """Work out days that nobody has asked for yet, so that a view of months seldom has to wait."""
        deadline = time.monotonic() + AHEAD_S
        for patient in wanted:
            if time.monotonic() - self._filled_ahead_at.get(patient.number, -inf) < AHEAD_EVERY_S:
                continue
            if not self._rest_then_may_go_on(deadline):
                return
            for day in reversed(_missing_ahead(self._database, patient)):
                if not self._rest_then_may_go_on(deadline):
                    return
                day_cache.work_out(self._database, patient, [day])
            self._filled_ahead_at[patient.number] = time.monotonic()

    def _rest_then_may_go_on(self, deadline: float) -> bool:
        """Give way, and then say whether work that nobody waits for may take another step."""
        self._give_way(until=self._woken)
        if self._is_interrupted or self._traffic.days_are_awaited:
            return False
        return time.monotonic() < deadline

    def _give_way(self, until: threading.Event | None = None) -> None:
        """Rest after a step, and wait for those who read charts. It ends at an event, by default that of stopping."""
        until = until or self._stopped
        step_s = time.monotonic() - self._step_began
        until.wait(REST_SHARE * step_s)
        latest = time.monotonic() + MOST_WAIT_S
        while True:
            wait_s = min(self._chart_until, latest) - time.monotonic()
            if wait_s <= 0 or until.wait(wait_s):
                break
        self._traffic.wait_for_a_lull(step_s)
        self._step_began = time.monotonic()

    def _run(self) -> None:
        while True:
            self._woken.wait(ROUND_S)
            if self._stopped.is_set():
                return
            try:
                self.round()
            except Exception as error:  # The database may be back by the next round.
                log_fault("The caches were not refreshed", error)
            if self._stopped.is_set():  # The round may have cleared the event that would wake it.
                return


def try_to_work_out(
    database: Database, patient: Patient, deadline: float, pause: Callable[[], None] = lambda: None
) -> None:
    """Work out a patient's figures. A fault leaves their row not ready, and the others alone."""
    try:
        list_figures.work_out(database, patient, deadline, pause)
    except Exception as error:
        log_fault("The list's figures were not refreshed", error)


def _missing_ahead(database: Database, patient: Patient) -> list[date]:
    """The days that are not cached, in the two years up to the patient's last epoch."""
    with day_cache.reading(database, patient) as reader:
        last_slot = epochs.last_slot(reader.connection, patient.number)
        if last_slot is None:
            return []
        last = patient.date_at(slot_start(last_slot))
        return reader.read(dates_between(last - AHEAD_REACH, last)).waiting


def _is_missing(figures: Figures) -> bool:
    return not figures.ready


def _is_old(figures: Figures) -> bool:
    since = figures.behind_since
    return since is not None and datetime.now(UTC) - since >= LIVE_REFRESH
