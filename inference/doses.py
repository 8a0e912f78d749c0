"""A dose of medication, as it was logged."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, order=True)
class Dose:
    time: datetime  # In UTC, so that subtraction is right when the clocks change
    note: str = ""
