"""Turns rated recordings into a model: thresholds for each grade that has enough data."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from evolution import roc
from evolution.judging.ladder import GRADES, LEAST_PEOPLE, LEAST_SEGMENTS
from evolution.segments import Segment, rates_of
from inference.errors import InputError
from inference.fitting.rows import Rows, rows_from, usable
from inference.fitting.thresholds import thresholds_from
from inference.interpreting.decision import LONG
from inference.interpreting.grades import NO_EVENTS, Severity
from inference.interpreting.model import Model, Thresholds, default_model
from inference.interpreting.rules import grading_behind
from inference.interpreting.states import judge_alone
from inference.interpreting.track import Track
from inference.measuring.classifier import Classifier
from inference.recordings.sheets.label_file import Label
from inference.spans import Mask

PARTS = ("head", "trunk", "wrist", "leg")
_NO_LINE = "the decision refuses most of it, or its size does not tell it from the grades beside it"


@dataclass(frozen=True, eq=False)
class Rated:
    """Rated rows, and whose each one is."""

    rows: Rows
    people: NDArray[np.str_]

    def where(self, chosen: Mask) -> "Rated":
        return Rated(self.rows[chosen], self.people[chosen])

    def is_enough(self, chosen: Mask) -> bool:
        return bool(chosen.sum() >= LEAST_SEGMENTS and len(set(self.people[chosen])) >= LEAST_PEOPLE)

    def count(self, chosen: Mask) -> str:
        return f"{chosen.sum()} from {roc.people_in_words(len(set(self.people[chosen])))}"


def calibrate(
    segments: Sequence[Segment], detector: Classifier, grader: Classifier, name: str
) -> tuple[Model, list[str]]:
    """The model, which has the default's decision, and a line on each threshold."""
    base = replace(default_model(), name=name, detector=detector, grader=grader, rates_hz=rates_of(segments))
    rated = _rated_rows(segments, base)
    thresholds, lines, borrowed = thresholds_by_part(rated, base)
    if thresholds is None:
        at_3 = (rated.rows["grade"] == 3).sum()
        below_3 = (rated.rows["grade"] < 3).sum()
        raise InputError(
            f"too little data: grade 3 and the grades below it each need {LEAST_SEGMENTS} segments of 30 s from "
            f"{LEAST_PEOPLE} people, and there are {at_3} and {below_3} outside walking and tremor, "
            "not counting grade 3 that the default's decision refuses; "
            "rate more recordings, or evolve a decision of your own with lidwatch train --decision"
        )
    simulated = any(segment.label.simulated for segment in segments)
    kind = "simulated" if simulated else "rated"
    origin = f"{len(rated.rows)} {kind} segments from {len(set(rated.people))} people."
    if borrowed:
        origin += f" With too little data of their own, these take all sites' thresholds: {', '.join(borrowed)}."
    return replace(base, calibrated=not simulated, origin=origin, thresholds=thresholds), lines


def thresholds_by_part(rated: Rated, model: Model) -> tuple[dict[str, Thresholds] | None, list[str], list[str]]:
    """Each part's thresholds, a line on each, and the parts that took those of all sites. None with too little."""
    pooled = _thresholds(rated, model)
    if pooled is None:
        return None, [], []
    by_part = {}
    lines = []
    borrowed = []
    for part in PARTS:
        its_rows = rated.where(rated.rows["part"] == part)
        own = _thresholds(its_rows, model)
        by_part[part] = own or pooled
        if own:
            lines += _lines(part, its_rows, own)
        else:
            borrowed.append(part)
    if borrowed:
        lines += _lines("all sites", rated, pooled)
    return by_part, lines, borrowed


def grade_of(label: Label) -> int | None:
    """A label's grade, if it has one. Raters' mean of 2.5 has not reached grade 3."""
    grade = label.number("grade")
    if np.isnan(grade):
        return None
    if not 0 <= grade <= 4:
        raise InputError(f"{label.origin}: a grade runs from 0 to 4; correct it")
    return int(grade)


def _rated_rows(segments: Sequence[Segment], model: Model) -> Rated:
    """A row for each rated segment that a chart would judge."""
    by_label = defaultdict(list)
    for segment in segments:
        by_label[segment.label.origin].append(segment)
    parts = []
    people = []
    for its_segments in by_label.values():
        label = its_segments[0].label
        rows = _rows_of_one_label(its_segments, model)
        grade = grade_of(label)
        if grade is not None:
            rows["grade"] = grade
        parts.append(rows)
        people += [label.subject] * len(rows)
    rated = Rated(np.concatenate(parts), np.array(people))
    return rated.where(usable(rated.rows))


def _rows_of_one_label(segments: Sequence[Segment], model: Model) -> Rows:
    """The decision needs some minutes, so a shorter stretch is judged as if it went on."""
    site = segments[0].site
    epochs = [segment.epoch(model.own_classifiers) for segment in segments]
    once = Track.of(epochs)
    length = max(len(once), LONG.least_judged)
    track = replace(once.take(np.arange(length) % len(once)), slot=np.arange(length))
    grading = grading_behind(judge_alone(track, site, model), track, site, model)
    return rows_from(grading, site)[: len(once)]


def _thresholds(rated: Rated, model: Model) -> Thresholds | None:
    """Only for the grades that have enough data."""
    supported = [grade for grade in GRADES if not _what_is_missing(rated, grade)]
    if 3 not in supported:
        return None
    found = thresholds_from(rated.rows, model)
    if found is None:
        return None
    dropped: dict[str, float | None] = {f"movement_{grade}_mg": None for grade in (1, 2) if grade not in supported}
    if 4 not in supported:
        dropped |= {"movement_4_mg": 0, "grade_4": None}
    return found.model_copy(update=dropped)


def _what_is_missing(rated: Rated, grade: int) -> str:
    """Why this grade has too little data for a threshold. Empty if it has enough."""
    sides = {f"grade {grade}": rated.rows["grade"] == grade, "what is below it": rated.rows["grade"] < grade}
    few = [f"{name} has {rated.count(side)}" for name, side in sides.items() if not rated.is_enough(side)]
    if not few:
        return ""
    return f"{' and '.join(few)}; each side needs {LEAST_SEGMENTS} segments from {LEAST_PEOPLE} people"


def _lines(place: str, rated: Rated, thresholds: Thresholds) -> list[str]:
    """For each grade, its thresholds and how well they part these rows."""
    rows = rated.rows
    severity = Severity(
        size_mg=rows["size_mg"],
        grader=np.nan_to_num(rows["grader"], nan=NO_EVENTS),
        detector=np.nan_to_num(rows["detector"], nan=NO_EVENTS),
        reads_low=rows["reads_low"],
    )
    given = severity.grades(thresholds) * rows["chorea"]
    lines = []
    for grade in GRADES:
        if grade not in thresholds.all_grades:
            why = _what_is_missing(rated, grade) or _NO_LINE
            lines.append(f"{place}, grade {grade}: no threshold; cannot tell, since {why}")
            continue
        needs = f"{thresholds.least_mg(grade):.0f} mg"
        if grade in thresholds.grades:
            needs = f"a score above {thresholds.grades[grade]:.4g}, and about {needs}"
        sensitivity = (given[rows["grade"] >= grade] >= grade).mean()
        specificity = (given[rows["grade"] < grade] < grade).mean()
        lines.append(f"{place}, grade {grade}: {needs}, sensitivity {sensitivity:.0%}, specificity {specificity:.0%}")
    return lines
