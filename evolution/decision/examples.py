"""Epochs of known kinds, as the decision would be asked about them, and what an expression finds among them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inference.interpreting.decision import BRIEF, LONG
from inference.interpreting.grades import LEAST_BRIEF_GRADE, Grading
from inference.measuring.expression import Program
from inference.measuring.windows import Floats, Windows, table_as_windows
from inference.spans import Mask


class Stretch(NamedTuple):
    """Epochs of one kind. Those that a rule sets aside, or that are too small to grade, are only counted."""

    kind: str
    epochs: int
    long_inputs: Floats  # A column for each epoch that the decision is asked about
    brief_inputs: Floats  # The same as the long ones, for an epoch that is too mild for the brief span

    @classmethod
    def of(cls, kind: str, grading: Grading, chosen: Mask, *, least_grade: int = 1) -> "Stretch":
        """The chosen epochs of one band. One that would get less than `least_grade` counts as ungraded."""
        asked = chosen & (grading.grade_if_chorea >= least_grade)
        severe = grading.grade_if_chorea[asked] >= LEAST_BRIEF_GRADE
        long_inputs = grading.inputs(LONG, asked)
        brief_inputs = np.where(severe, grading.inputs(BRIEF, asked), long_inputs)
        long_inputs = np.where(np.isnan(long_inputs), brief_inputs, long_inputs)
        usable = np.isfinite(long_inputs[0])
        return cls(kind, int(chosen.sum()), long_inputs[:, usable], brief_inputs[:, usable])


@dataclass(frozen=True)
class Aims:
    """What a decision is wanted for."""

    false_alarms: Mapping[str, float]  # For each kind of ordinary movement, the most of it that may be graded
    weights: Mapping[str, float]  # For each kind of dyskinesia, how much finding it counts


@dataclass(frozen=True, eq=False)
class Examples:
    """Stretches, laid out kind by kind so that an expression runs on all of them in one call."""

    aims: Aims
    windows: Windows  # Every epoch's long inputs, and then every epoch's brief ones
    columns: Mapping[str, slice]
    epochs: Mapping[str, int]

    @classmethod
    def of(cls, stretches: Iterable[Stretch], aims: Aims) -> "Examples":
        by_kind: dict[str, list[Stretch]] = defaultdict(list)
        epochs = Counter[str]()
        for stretch in stretches:
            if stretch.epochs:
                by_kind[stretch.kind].append(stretch)
                epochs[stretch.kind] += stretch.epochs
        columns = {}
        ordered = []
        first = 0
        for kind in sorted(by_kind):
            last = first + sum(stretch.long_inputs.shape[1] for stretch in by_kind[kind])
            columns[kind] = slice(first, last)
            ordered += by_kind[kind]
            first = last
        inputs = [stretch.long_inputs for stretch in ordered] + [stretch.brief_inputs for stretch in ordered]
        return cls(aims, table_as_windows(np.concatenate(inputs, axis=1)), columns, dict(epochs))

    @property
    def positive(self) -> Mask:
        """Which epochs are of dyskinesia."""
        positive = np.zeros(self.windows.counts[0] // 2, dtype=bool)
        for kind, columns in self.columns.items():
            positive[columns] = kind in self.aims.weights
        return positive

    @property
    def limits_false_alarms(self) -> bool:
        """Whether an expression that passes everything would have too many false alarms."""
        alike = np.zeros((2, len(self.positive)))
        return bool(np.isfinite(self.threshold(alike)))

    def values(self, program: Program) -> Floats:
        """An expression's values: a row for the long span, and one for the brief."""
        return self.windows.outputs(program).reshape(2, -1)

    def threshold(self, values: Floats) -> float:
        """The lowest threshold at which no kind of ordinary movement has more false alarms than it may."""
        higher = _higher(values)
        threshold = -np.inf
        for kind in self.aims.false_alarms.keys() & self.columns.keys():
            own = higher[self.columns[kind]]
            allowed = int(self.aims.false_alarms[kind] * self.epochs[kind])
            if allowed < len(own):
                place = len(own) - allowed - 1
                threshold = max(threshold, np.partition(own, place)[place])
        return float(threshold)

    def graded(self, values: Floats, threshold: float) -> dict[str, float]:
        """The share of each kind that gets a grade at this threshold."""
        passed = _higher(values) > threshold
        return {kind: int(np.count_nonzero(passed[self.columns[kind]])) / self.epochs[kind] for kind in self.columns}

    def found(self, values: Floats) -> float:
        """The fitness: the weighted share of dyskinesia that is found, with no more false alarms than are allowed."""
        if not np.isfinite(values).all():
            return 0.0
        graded = self.graded(values, self.threshold(values))
        kinds = [kind for kind in graded if kind in self.aims.weights]
        found = sum(self.aims.weights[kind] * graded[kind] for kind in kinds)
        return found / sum(self.aims.weights[kind] for kind in kinds)


def _higher(values: Floats) -> Floats:
    """An epoch passes if either span does."""
    return np.asarray(np.fmax(values[0], values[1]))
