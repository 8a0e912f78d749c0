"""How well a figure of an hour tells two of the diary's answers apart. Nothing is fitted, so no person is held out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from benchmarks.cops.diary import NOT_WORN, WORN, Answer
from benchmarks.cops.hours import Hour
from evolution.roc import auc, with_bands
from inference.interpreting.lanes import EPOCH_MINUTES, Lane, State
from inference.reporting.patterns import LEAST_ASSESSED_MINUTES, LEAST_LEVEL_MG
from inference.spans import Mask

LEAST_HOURS = 5  # On each side. With fewer, one hour can move an AUC by a quarter.
LEAST_PEOPLE = 5  # On each side. Resampling fewer would show a certainty that is not there.


def measured(lane: Lane) -> Mask:
    return np.not_equal(lane.state, State.NO_DATA)


def enough(time: Mask) -> bool:
    return bool(time.sum() * EPOCH_MINUTES >= LEAST_ASSESSED_MINUTES)


def level_mg(lane: Lane) -> float:
    """The geometric mean, as the product averages its curve."""
    levels = np.maximum(lane.level_mg[lane.awake], LEAST_LEVEL_MG)
    return float(np.exp(np.log(levels).mean())) if enough(lane.awake) else nan


def _share(part: Mask, whole: Mask) -> float:
    return float(part[whole].mean()) if enough(whole) else nan


# Of the time awake, and not of that assessed: dyskinesia that is set aside as active must count as missed.
FIGURES: dict[str, Callable[[Lane], float]] = {
    "Grade 3 or 4": lambda lane: _share(lane.significant, lane.awake),
    "Grade 2 (estimated) or more": lambda lane: _share(lane.grade >= 2, lane.awake),
    "Higher curve": level_mg,
    "Lower curve": lambda lane: -level_mg(lane),
    "Still": lambda lane: _share(lane.still, lane.awake),
    "Tremor": lambda lane: _share(lane.tremor, lane.awake),
    "Asleep": lambda lane: _share(lane.state == State.ASLEEP, lane.worn),
    "Not worn": lambda lane: _share(lane.state == State.NOT_WORN, measured(lane)),
}
ANSWERS: dict[str, Callable[[Answer], bool]] = {
    "dyskinesia": lambda answer: answer.kinesia in (1, 2, 3),
    "worse dyskinesia": lambda answer: answer.kinesia in (2, 3),
    "akinesia": lambda answer: answer.kinesia in (-1, -2, -3),
    "good": lambda answer: answer.kinesia == 0,
    "tremor": lambda answer: answer.tremor in (1, 2),
    "no tremor": lambda answer: answer.tremor == 0,
    "sleep": lambda answer: answer.asleep,
    "awake": lambda answer: answer.kinesia is not None,
    "not worn": lambda answer: answer.wear == NOT_WORN,
    "worn": lambda answer: answer.wear == WORN,
}


@dataclass(frozen=True)
class Question:
    figure: str
    yes: str
    no: str

    def __str__(self) -> str:
        return f"{self.figure}: {self.yes} against {self.no}"


QUESTIONS = [
    Question("Grade 3 or 4", "dyskinesia", "good"),
    Question("Grade 3 or 4", "worse dyskinesia", "good"),
    Question("Grade 2 (estimated) or more", "dyskinesia", "good"),
    Question("Higher curve", "dyskinesia", "good"),
    Question("Higher curve", "worse dyskinesia", "good"),
    Question("Lower curve", "akinesia", "good"),
    Question("Still", "akinesia", "good"),
    Question("Tremor", "tremor", "no tremor"),
    Question("Asleep", "sleep", "awake"),
    Question("Not worn", "not worn", "worn"),
]


class Agreement:
    """Each pair of counts is for the question's `yes`, and then its `no`."""

    def __init__(self, question: Question, hours: Sequence[Hour]) -> None:
        is_yes, is_no = ANSWERS[question.yes], ANSWERS[question.no]
        asked = [hour for hour in hours if is_yes(hour.answer) or is_no(hour.answer)]
        figures = np.array([FIGURES[question.figure](hour.lane) for hour in asked], dtype=float)
        yes, seen = np.array([is_yes(hour.answer) for hour in asked], dtype=bool), np.isfinite(figures)
        self._figures, self._yes = figures[seen], yes[seen]
        self._people = np.array([hour.person for hour in asked], dtype=str)[seen]
        self.hours = int(self._yes.sum()), int((~self._yes).sum())
        self.people = len(set(self._people[self._yes])), len(set(self._people[~self._yes]))
        self.unseen_hours = int((yes & ~seen).sum()), int((~yes & ~seen).sum())

    @property
    def auc(self) -> float | None:
        return auc(self._figures, self._yes) if min(self.hours) >= LEAST_HOURS else None

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.auc is None or min(self.people) < LEAST_PEOPLE:
            return None
        low, high = with_bands(self._figures, self._yes, self._people)["auc_interval"]
        return low, high
