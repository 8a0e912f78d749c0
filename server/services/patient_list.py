"""A clinician's patients as one list: who is in it, in what order, and the record of their having seen it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Literal, NamedTuple

from inference.concluding.conclusion import Kind
from inference.reporting.burden import Burden
from inference.reporting.change import Change
from server.services import list_figures, names
from server.services.band_states import BandState, phone_band_states, troubles
from server.services.care.patient_care import last_day
from server.services.list_answers import ListAnswer
from server.services.list_figures import Figures
from server.services.refresher import Refresher, try_to_work_out
from server.storage import audit, care, patients, teams
from server.storage.care import Share
from server.storage.database import Database
from server.storage.patients import Patient

FEW_ROWS = 20  # So short a list is worked on while the clinician waits.
WAIT_S = 2  # For answers that are missing
LIVE_WAIT_S = 0.3  # For those that are only a little behind
LONG_AGO = timedelta(hours=48)
ONE_LOOK = timedelta(minutes=30)  # Sorting and filtering show the same patients again and again.

Order = Literal["burden", "change", "data", "trouble", "name"]
Show = Literal["all", "burden", "change", "unknown", "data", "trouble", "discharged"]
Whose = Literal["all", "mine", "team"]


@dataclass(frozen=True)
class Row:
    """One patient in the list."""

    patient: Patient
    figures: Figures
    answer: ListAnswer | None  # None if there is no data, or it is not ready
    troubles: list[str]
    by_phone: list[BandState]
    has_namesake: bool
    last_day: date | None  # If the clinician has them only for a time

    @property
    def burden(self) -> Burden | None:
        return self.figures.burden

    @property
    def change(self) -> Change | None:
        return self.figures.change

    @property
    def is_unknown(self) -> bool:
        return self.answer is None or self.answer.kind == Kind.CANNOT_TELL

    @property
    def has_dyskinesia(self) -> bool:
        return self.answer is not None and self.answer.kind == Kind.DYSKINESIA

    @property
    def is_old(self) -> bool:
        return self.figures.last_data is None or datetime.now(UTC) - self.figures.last_data > LONG_AGO


class ListedPatients(NamedTuple):
    """The rows that a search and a filter leave, in order."""

    rows: list[Row]
    counts: dict[Show, int]  # Of those that match the search
    not_ready: int  # Whether or not the filter shows them, since it cannot tell
    teams: int  # How many the clinician is in


def _by_answer(row: Row) -> tuple[float, ...]:
    """Dyskinesia comes first, then movement that may hide it, then all else that cannot be told, and none seen last.

    Grade 2 is milder and more often wrong, so no amount of it outranks severe dyskinesia.
    """
    answer = row.answer
    if answer is None:
        return 3, row.figures.last_data is None
    if answer.kind == Kind.DYSKINESIA:
        return 0, not answer.is_severe, -answer.dyskinesia
    if answer.may_be_hidden:
        return 1, -answer.large_movement - answer.dyskinesia
    if answer.kind == Kind.CANNOT_TELL:
        return (2,)
    return (4,)


def _by_change(row: Row) -> tuple[float, ...]:
    """Clear changes first, and then those who cannot be told. Less is news too, since it may be under-dosing."""
    if row.burden and row.change and row.change.is_clear:
        return 0, row.change.verdict == "less", row.change.with_grade_2, -abs(row.change.minutes_gained(row.burden))
    if row.change and row.change.can_tell:
        return 2, *_by_answer(row)
    return 1, *_by_answer(row)


ORDERS: dict[Order, Callable[[Row], tuple[float, ...]]] = {
    "burden": _by_answer,
    "change": _by_change,
    "data": lambda row: (row.figures.last_data.timestamp() if row.figures.last_data else 0,),
    "trouble": lambda row: (not row.troubles, *_by_answer(row)),
    "name": lambda _: (),
}
FILTERS: dict[Show, Callable[[Row], bool]] = {
    "all": lambda _: True,
    "burden": lambda row: row.has_dyskinesia,
    "change": lambda row: bool(row.change and row.change.is_clear),
    "unknown": lambda row: row.is_unknown,
    "data": lambda row: row.is_old,
    "trouble": lambda row: bool(row.troubles),
}


def listing(
    database: Database,
    refresher: Refresher,
    clinician: str,
    search: str,
    show: Show,
    order: Order,
    whose: Whose = "all",
) -> ListedPatients:
    """A clinician's list. That they saw it is recorded."""
    with database.reading() as connection:
        theirs = sorted(patients.in_care_of(connection, clinician), key=lambda patient: names.sort_key(patient.name))
        shares = care.of_user(connection, clinician)
        in_teams = teams.count_of(connection, clinician)
    numbers = _numbers_in(shares, whose)
    found = [patient for patient in theirs if patient.number in numbers]
    if search:
        found = [patient for patient in found if names.matches(patient, search)]
    wanted = [patient for patient in found if show == "discharged" or not patient.discharged]
    figures = _figures(database, refresher, wanted)
    rows = _rows(wanted, figures, refresher.answers.of(wanted, figures), theirs, _ends_in(shares))

    current = [row for row in rows if not row.patient.discharged]
    counts = {name: sum(map(fits, current)) for name, fits in FILTERS.items()}
    counts["discharged"] = sum(bool(patient.discharged) for patient in found)
    if show == "discharged":
        among = [row for row in rows if row.patient.discharged]
        chosen = among
    else:
        among = current
        chosen = list(filter(FILTERS[show], current))
    shown = sorted(chosen, key=ORDERS[order])

    with database.writing() as connection:
        ids = [row.patient.id for row in shown]
        audit.record_for_each(connection, clinician, "saw the patient in their list", ids, unless_within=ONE_LOOK)
        audit.record(connection, clinician, "saw their list")
    return ListedPatients(shown, counts, sum(not row.figures.ready for row in among), in_teams)


def _numbers_in(shares: Sequence[Share], whose: Whose) -> set[int]:
    """The patients of all these shares, of those in the clinician's own name, or of those through a team."""
    if whose == "mine":
        return {share.patient for share in shares if share.carer.team is None}
    if whose == "team":
        return {share.patient for share in shares if share.carer.team is not None}
    return {share.patient for share in shares}


def _ends_in(shares: Sequence[Share]) -> dict[int, datetime]:
    """When the clinician stops seeing each patient."""
    ends: dict[int, datetime] = {}
    for share in shares:
        ends[share.patient] = max(share.ends, ends.get(share.patient, share.ends))
    return ends


def _rows(
    wanted: Sequence[Patient],
    figures: dict[int, Figures],
    answers: dict[int, ListAnswer],
    theirs: Sequence[Patient],
    ends: dict[int, datetime],
) -> list[Row]:
    """A row for each patient who has not been erased meanwhile."""
    namesakes = names.ids_of_namesakes(theirs)
    rows = []
    for patient in wanted:
        if patient.number in figures:
            has_namesake = patient.id in namesakes
            by_phone = phone_band_states(patient)
            answer = answers.get(patient.number)
            until = last_day(patient, ends[patient.number])
            rows.append(Row(patient, figures[patient.number], answer, troubles(patient), by_phone, has_namesake, until))
    return rows


def _figures(database: Database, refresher: Refresher, wanted: Sequence[Patient]) -> dict[int, Figures]:
    """The cached figures. A short list's are worked on for a moment, and the refresher is asked for the rest."""
    figures = list_figures.read(database, [patient.number for patient in wanted])
    if len(wanted) <= FEW_ROWS:
        present = [patient for patient in wanted if patient.number in figures]
        missing = [patient for patient in present if not figures[patient.number].ready]
        behind = [patient for patient in present if figures[patient.number].behind_since and patient not in missing]
        figures |= _worked_on(database, missing, WAIT_S)
        figures |= _worked_on(database, behind, LIVE_WAIT_S)
    waiting = [number for number, each in figures.items() if not each.ready]
    if waiting:
        refresher.ask_for(waiting)
    return figures


def _worked_on(database: Database, due: Sequence[Patient], wait_s: float) -> dict[int, Figures]:
    """The fresh figures of as many as can be worked out in about so long."""
    deadline = time.monotonic() + wait_s
    figures: dict[int, Figures] = {}
    for patient in due:
        try_to_work_out(database, patient, deadline)
        figures |= list_figures.read(database, [patient.number])
        if time.monotonic() > deadline:
            break
    return figures
