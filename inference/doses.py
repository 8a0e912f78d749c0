"""A dose of medication, as it was logged."""

from dataclasses import dataclass
from datetime import datetime
from functools import total_ordering


@total_ordering
@dataclass(frozen=True)
class Dose:
    time: datetime  # In UTC, so that subtraction is right when the clocks change
    note: str = ""
    drug: str | None = None  # As it was written. A dose with none counts as levodopa.
    amount_mg: float | None = None  # Of a combined tablet, its levodopa

    def __lt__(self, other: "Dose") -> bool:
        return self._order < other._order

    @property
    def _order(self) -> tuple[datetime, str, str, float]:
        return self.time, self.note, self.drug or "", self.amount_mg or 0.0
