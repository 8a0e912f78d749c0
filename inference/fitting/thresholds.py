"""Sets thresholds from rated rows: for the default model, for a fit on the server, and for `calibrate`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.fitting.rows import Rows
from inference.interpreting.decision import event_classifiers
from inference.interpreting.model import Model, Thresholds
from inference.interpreting.rules import MOST_CALM_MG

Floats = NDArray[np.float64]

LEAST_EPOCHS = 6  # On each side of a line
LEAST_SKILL = 0.5  # Youden's index. A grade other than 3 that does not reach this gets no threshold.
LEAST_SCORE_SKILL = 0.7  # With less, as for chorea too small to make events of its own, the size leads.
LEAST_MG = 15  # A lower line would grade a resting arm.
UNGRADED_MG = 1  # The size that stands for movement which the decision refuses
# A visit shows less than a week does, so a threshold keeps a margin under nearly all of its grade.
SIZE_MARGIN = 0.8
GATE_MARGIN = 0.6
LOW_PERCENTILE = 10
NEAR_SHARE = 0.9


class Line(NamedTuple):
    """The value that best parts two groups, and Youden's index there."""

    value: float
    skill: float


def fitted(rows: Rows, base: Model) -> dict[str, Thresholds] | None:
    """Thresholds for each part of the body. One that was never rated keeps its own. None if no part has a line."""
    found = {}
    for part, before in base.thresholds.items():
        here = rows["part"] == part
        if not here.any():
            continue
        new = thresholds_from(rows[here & rows["own"]], base, before) or thresholds_from(rows, base, before)
        if new is None:
            continue
        # Another part's line may make this one keener, but no blinder.
        if (rows["grade"][here] >= 3).any() or new.movement_mg < before.movement_mg:
            found[part] = new
    if not found:
        return None
    return {**base.thresholds, **found}


def thresholds_from(rows: Rows, model: Model, before: Thresholds | None = None) -> Thresholds | None:
    """One set of thresholds. Grades 2 and 4 stay as `before` if they were not rated. None with no line at grade 3."""
    line = _size_line(rows, 3)
    score = _score_line(rows, 3)
    if line is None or score is None:
        return None
    # Large movement is called calm only if a clinician has called it so.
    rated_calm_mg = np.percentile(_chorea_mg(rows[rows["grade"] < 3]), 100 - LOW_PERCENTILE) / SIZE_MARGIN
    highest_mg = max(MOST_CALM_MG * SIZE_MARGIN, float(rated_calm_mg))
    if before:
        highest_mg = max(highest_mg, before.movement_mg)
    movement_mg = round(min(line.value, highest_mg), 1)

    values = {"movement_mg": movement_mg, "grade_3": score.value}
    if score.skill:
        values["near_share"] = NEAR_SHARE
    values |= _grade_4(rows, movement_mg, score.value, before)
    values |= _mild_grades(rows, movement_mg, before)
    read_by_decision = [classifier.name for classifier in event_classifiers().values()]
    if model.detector.name not in read_by_decision:
        values["detect"] = _gate(rows["detector"][rows["grade"] >= 3])
    return Thresholds(**values)


def _grade_4(rows: Rows, movement_mg: float, grade_3: float, before: Thresholds | None) -> dict[str, float]:
    line = _size_line(rows, 4)
    score = _score_line(rows, 4)
    if line and score and line.skill >= LEAST_SKILL and line.value > movement_mg:
        return {
            "movement_4_mg": round(line.value, 1),
            "grade_4": max(score.value, float(np.nextafter(grade_3, np.inf))),
        }
    if before and before.grade_4 is not None and before.grade_4 > grade_3 and before.movement_4_mg > movement_mg:
        return {"movement_4_mg": before.movement_4_mg, "grade_4": before.grade_4}
    return {}


def _mild_grades(rows: Rows, movement_mg: float, before: Thresholds | None) -> dict[str, float]:
    """Grades 1 and 2 go by size alone, since mild chorea may be too small to make any event."""
    mild = rows[rows["grade"] < 3]
    values = {}
    above_mg = movement_mg
    for grade in (2, 1):
        line = _size_line(mild, grade)
        is_rated = (mild["chorea"] & (mild["grade"] == grade)).sum() >= LEAST_EPOCHS
        size_mg = None
        if is_rated and line and line.skill >= LEAST_SKILL:
            size_mg = round(line.value, 1)
        elif before and grade == 2:
            size_mg = before.movement_2_mg
        if size_mg is not None and size_mg < above_mg:
            values[f"movement_{grade}_mg"] = size_mg
            above_mg = size_mg
    return values


def _size_line(rows: Rows, grade: int) -> Line | None:
    """The size that best parts this grade from those below. None with too few on either side."""
    below_mg = _chorea_mg(rows[rows["grade"] < grade])
    reached = rows[rows["chorea"] & (rows["grade"] >= grade)]
    if min(len(below_mg), len(reached)) < LEAST_EPOCHS:
        return None
    line = _best_line(np.log(below_mg), np.log(_chorea_mg(reached)))
    size_mg = max(float(np.exp(line.value)), LEAST_MG)
    exact_mg = reached["size_mg"][reached["grade"] == grade]
    if len(exact_mg) >= LEAST_EPOCHS:
        # Half way across a wide gap would take in the grades between, which nobody rated.
        size_mg = max(size_mg, SIZE_MARGIN * float(np.percentile(exact_mg, LOW_PERCENTILE)))
    return Line(size_mg, line.skill)


def _score_line(rows: Rows, grade: int) -> Line | None:
    """The grader's score that best parts this grade from those below. None if the grade has no scores.

    If the score cannot part them, it is only a gate that nearly all of the grade passes, and its skill is 0.
    """
    scored = rows[rows["chorea"] & np.isfinite(rows["grader"])]
    reached = scored[scored["grade"] >= grade]
    if not len(reached):
        return None
    trusted = scored[~scored["reads_low"]]
    below = trusted["grader"][trusted["grade"] < grade]
    above = trusted["grader"][trusted["grade"] >= grade]
    if min(len(below), len(above)) >= LEAST_EPOCHS:
        line = _best_line(below, above)
        if line.skill >= LEAST_SCORE_SKILL:
            return Line(_rounded(line.value), line.skill)
    return Line(_gate(reached["grader"]), 0)


def _gate(scores: Floats) -> float:
    """A threshold that nearly all of these scores pass with ease."""
    known = scores[np.isfinite(scores)]
    if not len(known):
        return 0
    low = float(np.percentile(known, LOW_PERCENTILE))
    return _rounded(low - (1 - GATE_MARGIN) * abs(low))


def _best_line(below: Floats, above: Floats) -> Line:
    """Halfway between the two neighbouring values where Youden's index is greatest."""
    values = np.unique(np.concatenate([below, above]))
    cuts = np.append((values[1:] + values[:-1]) / 2, values[-1])
    cleared = np.sort(below).searchsorted(cuts) / len(below)
    missed = np.sort(above).searchsorted(cuts) / len(above)
    skills = cleared - missed
    return Line(float(cuts[skills.argmax()]), float(skills.max()))


def _chorea_mg(rows: Rows) -> Floats:
    """Each row's size. To a threshold, movement that the decision refuses is as good as none."""
    return np.where(rows["chorea"], np.maximum(rows["size_mg"], UNGRADED_MG), UNGRADED_MG)


def _rounded(score: float) -> float:
    """To five digits, since a classifier's scores may be of any size."""
    return float(f"{score:.5g}")
