"""Thresholds from rated epochs. Size draws each line, and the scores stay low gates, as in the default model."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from inference.epoch import body_part
from inference.fitting.rated import UNRATED, RatedDay
from inference.interpreting.evidence import MOST_CALM_MG, Band
from inference.interpreting.lanes import State
from inference.interpreting.model import Model, Thresholds

Rows = NDArray[np.void]
ROW = np.dtype(
    [
        ("day", "i4"),
        ("row", "i4"),
        ("grade", "i1"),
        ("part", "U5"),
        ("own", "?"),
        ("size_mg", "f8"),
        ("detector", "f8"),
        ("grader", "f8"),
    ]
)

LEAST_EPOCHS = 6  # On each side of a line
LEAST_SKILL = 0.5  # Youden's index. A milder grade that does not reach this gets no threshold.
UNGRADED_MG = 1
LEAST_MG = 15  # A lower line would grade a resting arm.
SIZE_MARGIN, SCORE_MARGIN = 0.8, 0.6  # Of a grade's 10th percentile, since a visit shows less than a week does


def rows_of(days: Sequence[RatedDay], base: Model) -> Rows:
    """The rated epochs that bear on a threshold. A rating of the whole body goes to the band that moves most."""
    parts = [np.empty(0, ROW)]
    for number, rated in enumerate(days):
        day = rated.day
        for part, grades in rated.grades.items():
            best = np.zeros(len(day), ROW)
            for site in rated.sites_for(part):
                band = Band(day.tracks[site].spread(day.first_slot, day.first_slot + len(day)), site, base)
                open_to = (
                    np.isin(day.lanes[site].state, (State.ASSESSED, State.ACTIVE, State.ASLEEP)) & ~band.unmeasured
                )
                # No threshold would grade what is purposeful, so to a threshold it is as good as still.
                size_mg = np.where(band.irregular, np.maximum(band.size_mg, UNGRADED_MG), UNGRADED_MG)
                larger = open_to & np.isfinite(band.context["size_mg"]) & (size_mg > best["size_mg"])
                best["part"][larger], best["size_mg"][larger] = body_part(site), size_mg[larger]
                for name, classifier in (("detector", base.detector), ("grader", base.grader)):
                    best[name][larger] = band.track.score(classifier.name)[larger]
            best["day"], best["row"], best["grade"], best["own"] = number, np.arange(len(day)), grades, part != "body"
            usable = np.where(grades >= 3, best["size_mg"] > UNGRADED_MG, best["size_mg"] > 0)
            parts.append(best[(grades != UNRATED) & usable])
    return np.concatenate(parts)


def fitted(rows: Rows, base: Model) -> dict[str, Thresholds] | None:
    """A part of the body that was never rated keeps its thresholds. None if no line can be drawn at grade 3."""
    found = {}
    for part, before in base.thresholds.items():
        here = rows["part"] == part
        own = _thresholds(rows[here & rows["own"]], before)
        new = own or (_thresholds(rows, before) if here.any() else None)
        # Another part's line may make this one keener, but no blinder.
        if new and ((rows["grade"][here] >= 3).any() or new.movement_mg < before.movement_mg):
            found[part] = new
    return {**base.thresholds, **found} if found else None


def _thresholds(rows: Rows, before: Thresholds) -> Thresholds | None:
    severe = rows[rows["grade"] >= 3]
    if (line := _line(rows, 3)) is None or not np.isfinite(severe["grader"]).any():
        return None
    # Large movement is called calm only if a clinician has called it so.
    most_calm_mg = max(MOST_CALM_MG, np.percentile(rows["size_mg"][rows["grade"] < 3], 90) / SIZE_MARGIN)
    line = min(line[0], round(float(most_calm_mg), 1)), line[1]
    values = {"movement_mg": line[0], "detect": _gate(severe["detector"]), "grade_3": _gate(severe["grader"])}
    if (top := _line(rows, 4)) and top[1] >= LEAST_SKILL and top[0] > line[0]:
        grade_4 = max(_gate(rows["grader"][rows["grade"] == 4]), values["grade_3"] + 1)
        values |= {"movement_4_mg": top[0], "grade_4": grade_4}
    elif before.grade_4 is not None and before.grade_4 > values["grade_3"] and before.movement_4_mg > line[0]:
        values |= {"movement_4_mg": before.movement_4_mg, "grade_4": before.grade_4}
    above = line[0]
    for grade in (2, 1):
        seen = (rows["grade"] == grade).sum() >= LEAST_EPOCHS
        if seen and (mild := _line(rows[rows["grade"] < 3], grade)) and mild[1] >= LEAST_SKILL and mild[0] < above:
            values[f"movement_{grade}_mg"] = above = mild[0]
    return Thresholds(**values)


def _line(rows: Rows, grade: int) -> tuple[float, float] | None:
    """The size that best parts this grade from those below, and how well."""
    rows = rows[(rows["grade"] < grade) | (rows["size_mg"] > UNGRADED_MG)]
    below, reached = (np.sort(rows["size_mg"][side]) for side in (rows["grade"] < grade, rows["grade"] >= grade))
    if min(len(below), len(reached)) < LEAST_EPOCHS:
        return None
    sizes = np.unique(rows["size_mg"])
    cuts = np.append(np.sqrt(sizes[1:] * sizes[:-1]), sizes[-1])
    skills = below.searchsorted(cuts) / len(below) - reached.searchsorted(cuts) / len(reached)
    # Half way across a wide gap would take in the grades between, which nobody rated.
    exact = rows["size_mg"][rows["grade"] == grade]
    near = SIZE_MARGIN * np.percentile(exact, 10) if len(exact) >= LEAST_EPOCHS else 0
    return round(float(max(cuts[skills.argmax()], near, LEAST_MG)), 1), float(skills.max())


def _gate(scores: NDArray[np.float64]) -> float:
    low = float(np.percentile(known, 10)) if len(known := scores[np.isfinite(scores)]) else 0
    return round(low - (1 - SCORE_MARGIN) * abs(low), 2)
