"""Which grade each epoch of one band gets: the decision says whether it is chorea, and the grader how severe."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site
from inference.interpreting.decision import BRIEF, LONG, Span, inputs_of, inputs_over
from inference.interpreting.lanes import Reason
from inference.interpreting.model import Model, Thresholds
from inference.interpreting.track import Track
from inference.measuring.windows import Floats
from inference.spans import Mask, medians_around

# The grader's score reads too low for two kinds of movement, so there the size backs it up.
HORIZONTAL_SHARE = 0.25  # The magnitude sees only vertical movement, which is a third if no direction is favoured.
SLOW_HZ = 1  # Equation 2 takes off each event's duration, and any ripple cuts a slow event in two.
LEAST_BRIEF_GRADE = 3  # Milder movement is too like hand work to be judged on two minutes.
NO_EVENTS = -1e30  # A score under every threshold, which a median can still take


@dataclass(frozen=True, eq=False)
class Severity:
    """What says how severe each epoch's movement is. Each is a median over the BRIEF span, or NaN with too few."""

    size_mg: Floats
    grader: Floats
    detector: Floats
    reads_low: Mask  # The movement is horizontal or slow.

    @classmethod
    def of(cls, track: Track, judged: Mask, model: Model) -> "Severity":
        each_epoch = np.array(
            [
                track.context["size_mg"],
                np.fmax(track.score(model.grader.name), NO_EVENTS),
                np.fmax(track.score(model.detector.name), NO_EVENTS),
                track.context["vertical_share"],
                track.context["pace_hz"],
            ]
        )
        each_epoch[:, ~judged] = np.nan
        rows = np.flatnonzero(judged)
        medians = np.full_like(each_epoch, np.nan)
        # The mean of two middle values would lend half of a grade to the calm epoch beside it.
        medians[:, rows] = medians_around(each_epoch, rows, length=BRIEF.epochs, least=BRIEF.least_judged, lower=True)
        size_mg, grader, detector, vertical_share, pace_hz = medians
        return cls(size_mg, grader, detector, (vertical_share < HORIZONTAL_SHARE) | (pace_hz < SLOW_HZ))

    def grades(self, thresholds: Thresholds) -> NDArray[np.int8]:
        """The grade that each epoch has if its movement is chorea."""
        grades = np.zeros(len(self.size_mg), dtype=np.int8)
        for grade in thresholds.all_grades:
            reached = self._reaches(grade, thresholds)
            if grade >= 3 and thresholds.detect is not None:
                reached &= self.detector > thresholds.detect
            grades[reached] = grade
        return grades

    def _reaches(self, grade: int, thresholds: Thresholds) -> Mask:
        size_mg = thresholds.least_mg(grade)
        by_size = self.size_mg >= size_mg
        if grade not in thresholds.grades:
            return by_size
        # A score is a mean over events, so one gesture can lift it. It counts only if the size is near the grade's.
        by_score = (self.grader > thresholds.grades[grade]) & (self.size_mg >= thresholds.near_share * size_mg)
        has_own_size = size_mg > thresholds.least_mg(grade - 1)
        return by_score | (by_size & self.reads_low & has_own_size)


class Grading:
    """The grades of one band's epochs, with each step towards them. `judged` are those that no rule set aside."""

    def __init__(self, track: Track, site: Site, judged: Mask, model: Model) -> None:
        self.decision = model.decision
        self.severity = Severity.of(track, judged, model)
        self.grade_if_chorea = self.severity.grades(model.thresholds_at(site))
        self._each_epoch = inputs_of(track, judged)

    def inputs(self, span: Span, epochs: Mask) -> Floats:
        """What the expression reads for these epochs, with a column for each."""
        return inputs_over(span, self._each_epoch, np.flatnonzero(epochs))

    def values(self, span: Span, epochs: Mask) -> Floats:
        """The expression's value for these epochs, and NaN for the others."""
        values = np.full(len(epochs), np.nan)
        values[epochs] = self.decision.values(self.inputs(span, epochs))
        return values

    @cached_property
    def grade(self) -> NDArray[np.int8]:
        """Each epoch's grade. It is chorea if the long span says so, or if it is severe and the brief span does."""
        threshold = self.decision.threshold
        severe = self.grade_if_chorea >= LEAST_BRIEF_GRADE
        chorea = self._long_values > threshold
        chorea |= self.values(BRIEF, severe & ~chorea) > threshold
        return self.grade_if_chorea * chorea

    def moves_as_chorea(self) -> Mask:
        """The epochs that the decision passes over either span, however small their movement is."""
        measured = np.isfinite(self.severity.size_mg)
        return np.fmax(self.values(LONG, measured), self.values(BRIEF, measured)) > self.decision.threshold

    @cached_property
    def reason(self) -> NDArray[np.int8]:
        """Why each judged epoch has its grade."""
        reason = np.full(len(self.grade), Reason.NOT_CHOREA, dtype=np.int8)
        reason[np.isnan(self._long_values)] = Reason.TOO_BRIEF
        reason[np.isfinite(self.severity.size_mg) & (self.grade_if_chorea == 0)] = Reason.TOO_SMALL
        reason[self.grade > 0] = Reason.CHOREA
        return reason

    @cached_property
    def _long_values(self) -> Floats:
        return self.values(LONG, self.grade_if_chorea > 0)
