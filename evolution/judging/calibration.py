"""Turns rated recordings into a model: a threshold for each grade that has enough data."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evolution import roc
from evolution.judging.evaluation import grades_of
from evolution.judging.ladder import GRADES, LEAST_PEOPLE, LEAST_SEGMENTS, confused_with, ladder
from evolution.segments import Segment, rates_of, scores_for
from inference.epoch import Site, body_part
from inference.errors import InputError
from inference.interpreting import signs
from inference.interpreting.model import Model, Thresholds
from inference.interpreting.track import Contexts, Track
from inference.measuring.classifier import Classifier
from inference.measuring.windows import Floats
from inference.spans import Mask

PARTS = ("head", "trunk", "wrist", "leg")
GATE_PERCENTILE, GATE_MARGIN = 5, 0.1  # As for the default model


@dataclass(frozen=True)
class _Rated:
    grade: Floats
    person: NDArray[np.str_]
    part: NDArray[np.str_]
    detector: Floats
    grader: Floats
    movement_mg: Floats

    def where(self, rows: Mask) -> "_Rated":
        return _Rated(*(column[rows] for column in vars(self).values()))


def calibrate(
    segments: Sequence[Segment], detector: Classifier, grader: Classifier, name: str
) -> tuple[Model, list[str]]:
    """The model, and a line on each threshold."""
    rated, lines = _assessable(segments, detector, grader), list[str]()
    own = {part: _thresholds(rated.where(rated.part == part), part, lines) for part in PARTS}
    pooled = _thresholds(rated, "all sites", lines if None in own.values() else [])
    if pooled is None:
        raise InputError(
            f"too little data: grade 3 and the grades below it each need {LEAST_SEGMENTS} segments of 30 s from "
            f"{LEAST_PEOPLE} people, with scores that tell them apart, and there are {(rated.grade == 3).sum()} and "
            f"{(rated.grade < 3).sum()} outside activity and tremor; rate more recordings, or try another --grader"
        )
    simulated = any(segment.label.simulated for segment in segments)
    origin = (
        f"{len(rated.grade)} {'simulated' if simulated else 'rated'} segments from {len(set(rated.person))} people."
    )
    if borrowed := [part for part, thresholds in own.items() if thresholds is None]:
        origin += f" With too little data of their own, these take all sites' thresholds: {', '.join(borrowed)}."
    thresholds = {part: own[part] or pooled for part in PARTS}
    return Model(name, not simulated, origin, detector, grader, thresholds, rates_of(segments)), lines


def _assessable(segments: Sequence[Segment], detector: Classifier, grader: Classifier) -> _Rated:
    """Thresholds are for the time that a chart grades, so what it would set aside is left out here too."""
    contexts = [Track.of([segment.epoch()]).context for segment in segments]
    busy = [_is_busy(context, segment.site) for context, segment in zip(contexts, segments, strict=True)]
    context, grade = np.concatenate(contexts), grades_of(segments)
    if len(odd := np.flatnonzero((grade < 0) | (grade > 4))):
        raise InputError(f"{segments[odd[0]].label.origin}: a grade runs from 0 to 4; correct it")
    rated = _Rated(
        grade,
        np.array([segment.label.subject for segment in segments]),
        np.array([body_part(segment.site) for segment in segments]),
        roc.levelled(scores_for(detector, segments)),
        roc.levelled(scores_for(grader, segments)),
        context["size_mg"].astype(np.float64),
    )
    aside = np.array(busy) | signs.tremor(context) | signs.faulty(context)
    return rated.where(np.isfinite(rated.grade) & np.isfinite(rated.movement_mg) & ~aside)


def _is_busy(context: Contexts, site: Site) -> bool:
    """A segment has no neighbours to steady its repetition, so only a plain one counts."""
    walking = signs.walking(context, site, large=np.array([True]))
    return bool((walking | signs.turning(context) | signs.plainly_repeating(context))[0])


def _thresholds(rated: _Rated, place: str, lines: list[str]) -> Thresholds | None:
    cuts, missing = ladder(rated.grader, rated.grade, rated.person, from_next=False)
    severe = (rated.grade >= 3) & np.isfinite(rated.detector)
    if 3 not in cuts or not severe.any():
        return None
    for grade in GRADES:
        if found := cuts.get(grade):
            words = f"{found.threshold:.4g}, sensitivity {found.sensitivity:.0%}, specificity {found.specificity:.0%}"
            if (below := confused_with(found.threshold, grade, rated.grader, rated.grade, rated.person)) is not None:
                words += f", but it cannot tell grade {grade} from grade {below}"
        else:
            words = f"no threshold; cannot tell, since {missing[grade]}"
        lines.append(f"{place}, grade {grade}: {words}")

    def gate(values: Floats) -> float:
        low = float(np.percentile(values[severe], GATE_PERCENTILE))
        return low - GATE_MARGIN * abs(low)

    grades = {f"grade_{grade}": cuts[grade].threshold for grade in sorted(cuts)}
    return Thresholds(detect=gate(rated.detector), movement_mg=gate(rated.movement_mg), **grades)
