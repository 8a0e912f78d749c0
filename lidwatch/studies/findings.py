"""What a worker is asked to do for one visit, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from inference.interpreting.model import Model
from lidwatch.studies.visit import Visit

Row = dict[str, Any]  # By column. A cell that is None, or that the row lacks, is blank.


@dataclass(frozen=True)
class Job:
    """One visit to analyse."""

    visit: Visit
    folder: Path
    model: Model
    with_epochs: bool


@dataclass(frozen=True)
class Findings:
    """All that the tables and the page say of one visit, as plain data."""

    problems: list[str]
    warnings: list[str] = field(default_factory=list)
    files: list[Row] = field(default_factory=list)
    digests: dict[str, str] = field(default_factory=dict)  # Of each file's content, by its name
    may_pass: bool = False  # A problem may be the computer's, so the next run tries again.
    # The rest are empty if it was not analysed.
    answer: Row = field(default_factory=dict)  # Its cells of participants.csv
    days: list[Row] = field(default_factory=list)
    doses: list[Row] = field(default_factory=list)
    usual_doses: list[Row] = field(default_factory=list)
    period: str = ""  # Its dates and zone, in words
    first_slot: int = 0
    end_slot: int = 0
    charts: list[str] = field(default_factory=list)  # Their files' names, the main one first


@dataclass(frozen=True)
class Outcome:
    """A job's findings, and the files that go with them. A worker writes nothing itself."""

    findings: Findings
    pictures: Mapping[str, bytes] = field(default_factory=dict)
    epochs: bytes | None = None  # As Parquet
    seconds: float = 0


def failure(problem: str) -> Outcome:
    """The outcome of a job that failed for no known fault in its files."""
    return Outcome(Findings([problem], may_pass=True))
