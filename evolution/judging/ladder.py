"""A threshold for each grade that the data can support, and for each other grade what is missing."""

import numpy as np
from numpy.typing import NDArray

from evolution import roc
from inference.measuring.windows import Floats
from inference.spans import Mask

GRADES = (1, 2, 3, 4)
LEAST_PEOPLE, LEAST_SEGMENTS = 3, 20  # On each side of a threshold
LEAST_YOUDEN = 0.3  # Sensitivity plus specificity, less 1. Under this, a threshold would be noise.


def ladder(scores: Floats, grades: Floats, people: NDArray[np.str_]) -> tuple[dict[int, roc.Cut], dict[int, str]]:
    """The best cut of one classifier's scores for each grade, for a report, and why the other grades have none.

    A cut must also tell its grade from the nearest one below that has enough data.
    """
    cuts: dict[int, roc.Cut] = {}
    missing: dict[int, str] = {}
    for grade in (3, 4, 2, 1):  # Grade 3 matters most, so the others must fit round it.
        sides = {f"grade {grade}": grades == grade, "what is below it": grades < grade}
        if few := [f"{name} has {_count(people, rows)}" for name, rows in sides.items() if not _enough(people, rows)]:
            missing[grade] = f"{' and '.join(few)}; each side needs {LEAST_SEGMENTS} from {LEAST_PEOPLE} people"
        elif not (cut := roc.best_cut(scores, grades >= grade)) or cut.sensitivity + cut.specificity - 1 < LEAST_YOUDEN:
            missing[grade] = "the scores do not tell it from the grades below"
        elif (below := _confused_with(cut.threshold, grade, scores, grades, people)) is not None:
            missing[grade] = f"the scores do not tell it from grade {below}"
        elif clash := [g for g, other in cuts.items() if (cut.threshold - other.threshold) * (grade - g) <= 0]:
            missing[grade] = f"the scores do not rise between it and grade {clash[0]}"
        else:
            cuts[grade] = cut
    return dict(sorted(cuts.items())), dict(sorted(missing.items()))


def _confused_with(
    threshold: float, grade: int, scores: Floats, grades: Floats, people: NDArray[np.str_]
) -> int | None:
    """A threshold that only tells any dyskinesia from none does well for every grade, wherever grade 0 is common."""
    below = next((g for g in reversed(range(grade)) if _enough(people, grades == g)), None)
    if below is None:
        return None
    called = scores > threshold
    return below if called[grades == grade].mean() - called[grades == below].mean() < LEAST_YOUDEN else None


def _enough(people: NDArray[np.str_], rows: Mask) -> bool:
    return bool(rows.sum() >= LEAST_SEGMENTS and len(set(people[rows])) >= LEAST_PEOPLE)


def _count(people: NDArray[np.str_], rows: Mask) -> str:
    return f"{rows.sum()} segment{'s' * int(rows.sum() != 1)} from {roc.people_in_words(len(set(people[rows])))}"
