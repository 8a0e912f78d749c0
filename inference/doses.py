"""Medication: a dose as it was logged, and a schedule as it was prescribed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import total_ordering
from typing import NamedTuple

MOST_MG = 10_000
FROM_MEMORY = "Logged later, from memory"  # The note on a dose whose time the patient recalled


@total_ordering
@dataclass(frozen=True)
class Dose:
    time: datetime  # In UTC, so that subtraction is right when the clocks change
    note: str = ""
    drug: str | None = None  # As it was written. A dose with none counts as levodopa.
    amount_mg: float | None = None  # Of a combined tablet, its levodopa
    time_in_doubt: bool = False  # The phone that logged it had a clock that could not be trusted.

    def __lt__(self, other: "Dose") -> bool:
        return self._order < other._order

    @property
    def _order(self) -> tuple[datetime, str, str, float, bool]:
        return self.time, self.note, self.drug or "", self.amount_mg or 0.0, self.time_in_doubt


class Entry(NamedTuple):
    time: str | None  # Local, as HH:MM. None for a patch or a pump
    drug: str
    amount_mg: float | None = None  # For a patch or a pump, in a day


@dataclass(frozen=True)
class Schedule:
    since: date
    entries: Sequence[Entry]


def schedule_on(schedules: Sequence[Schedule], day: date) -> Schedule | None:
    return max((each for each in schedules if each.since <= day), key=lambda each: each.since, default=None)
