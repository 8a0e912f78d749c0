"""Fits a model to ratings, and judges the fit on blocks of time, or on people, that it did not see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from inference.fitting import thresholds
from inference.fitting.agreement import Agreement, agreement, agreement_on
from inference.fitting.rated import RatedDay
from inference.fitting.rows import Rows, rows_of
from inference.interpreting.day import interpret
from inference.interpreting.lanes import EPOCH_MINUTES, minutes_of
from inference.interpreting.model import FORMAT_VERSION, FittedTo, Model
from inference.reporting.wording import counted, duration

FOLDS = 4
BLOCK_EPOCHS = 6  # Longer than the two minutes over which severity is taken
LEAST_EPOCHS = 12  # On each side of grade 3
LEAST_PEOPLE = 4  # The same, for a clinic's model
LEAST_SKILL = 0.5  # Youden's index
LEAST_GAIN = 0.1  # Over the current model, in skill or in the share that gets the very grade
SLACK = 0.02  # The skill that a fit may lose, if it gains in that share

NO_LINE_WITHOUT_A_FOLD = (
    "With part of the ratings held back for the test, the rest gives no line at grade 3. "
    "Rate some more minutes on each side of it."
)
NO_SKILL = (
    "No threshold follows these ratings well enough. "
    "Check their times and parts, and that a band is on a part that moves."
)
NO_GAIN = "A fit does no better than the current model, which therefore stays. More ratings may show a difference."


@dataclass(frozen=True)
class Fit:
    """The outcome of trying to fit: a model, or the reason why there is none."""

    current: Agreement
    unseen: Agreement | None = None  # Of thresholds that were fitted without the epochs that they are judged on
    model: Model | None = None  # Fitted on everything. None if it is refused
    refusal: str = ""


def fit(days: Sequence[RatedDay], base: Model, name: str, today: date, *, by_person: bool) -> Fit:
    """Fit thresholds to the ratings. `base` gives the classifiers, and the thresholds of whatever was not rated."""
    current = agreement(days)
    is_outdated = base.was_fitted_under_other_rules
    base = replace(base, format_version=FORMAT_VERSION, own_decision=base.decision).with_grade_2()
    rows = rows_of(days, base)
    people = np.array([rated.person for rated in days], dtype=str)[rows["day"]]
    missing = _what_is_missing(rows, people, by_person=by_person)
    if missing:
        reasons = ["There is too little to fit.", *missing, *_why_ratings_were_lost(days, rows, current)]
        return Fit(current, refusal=" ".join(reasons))

    unseen = _agreement_when_held_back(days, rows, base, by_person=by_person)
    if unseen is None:
        return Fit(current, refusal=NO_LINE_WITHOUT_A_FOLD)
    if unseen.skill < LEAST_SKILL:
        return Fit(current, unseen, refusal=NO_SKILL)
    if not _is_better(unseen, current, is_outdated=is_outdated):
        return Fit(current, unseen, refusal=NO_GAIN)

    final = thresholds.fitted(rows, base) or base.thresholds
    fitted_to: FittedTo = "patient"
    whose = "ratings of this patient"
    held_back = "minutes"
    if by_person:
        fitted_to = "clinic"
        whose = f"ratings of {len(set(people))} patients"
        held_back = "people"
    origin = (
        f"{duration(current.counts['measured'] * EPOCH_MINUTES)} of a clinician's {whose}; fitted on {today}. "
        f"On {held_back} held back from those, it found {unseen.share('found', 'severe'):.0%} of grades 3 and 4, "
        f"with {unseen.share('false_alarm', 'not_severe'):.0%} false alarms."
    )
    not_fitted = [part for part in final if final[part] is base.thresholds[part]]
    if (rows["grade"] == 4).sum() < thresholds.LEAST_EPOCHS:
        not_fitted.insert(0, "grade 4")
    if not_fitted:
        origin += f" Not fitted: {', '.join(not_fitted)}."
    model = replace(base, name=name, calibrated=True, origin=origin, thresholds=final, fitted_to=fitted_to)
    return Fit(current, unseen, model)


def _what_is_missing(rows: Rows, people: NDArray[np.str_], *, by_person: bool) -> list[str]:
    """A sentence for each side of grade 3 that has too few ratings."""
    missing = []
    for words, side in (("3 or 4", rows["grade"] >= 3), ("0 to 2", rows["grade"] < 3)):
        _, epochs_by_person = np.unique(people[side], return_counts=True)
        rated_people = (epochs_by_person >= LEAST_EPOCHS / 2).sum()
        if by_person and rated_people < LEAST_PEOPLE:
            missing.append(f"It needs {LEAST_PEOPLE} patients with some minutes rated {words}, and has {rated_people}.")
        elif side.sum() < LEAST_EPOCHS:
            needed = duration(LEAST_EPOCHS * EPOCH_MINUTES)
            missing.append(f"It needs {needed} rated {words}, and has {duration(minutes_of(side))}.")
    return missing


def _why_ratings_were_lost(days: Sequence[RatedDay], rows: Rows, current: Agreement) -> list[str]:
    """A sentence for each reason why some rated time could not be used."""
    reasons = []
    unusable = current.counts["measured"] - len(rows)
    if unusable > 0:
        why = "walking, purposeful movement, tremor or an older gateway"
        reasons.append(f"{counted(unusable, 'rated half minute')} cannot be used, because of {why}.")
        reasons.append("Rate while the patient sits or talks.")
    if current.counts["unmeasured"]:
        reasons.append(f"{counted(current.counts['unmeasured'], 'rated half minute')} lack a worn band's data so far.")
    if any(rated.day.minutes["left_out"] for rated in days):
        reasons.append("Ratings do not count in time that a note leaves out.")
    return reasons


def _agreement_when_held_back(
    days: Sequence[RatedDay], rows: Rows, base: Model, *, by_person: bool
) -> Agreement | None:
    """How each fold agrees with thresholds that were fitted on the others. None if those give no thresholds."""
    if by_person:
        folds = _folds_by_person(days)
    else:
        folds = _folds_by_time(days)
    fold_of_row = np.array([folds[day][row] for day, row in zip(rows["day"], rows["row"], strict=True)])
    unseen = Agreement()
    for fold in range(FOLDS):
        trial = thresholds.fitted(rows[fold_of_row != fold], base)
        if trial is None:
            return None
        for rated, its_folds in zip(days, folds, strict=True):
            held_back = its_folds == fold
            if held_back.any():
                day = interpret(rated.day.date, rated.day.zones, rated.day.tracks, [], replace(base, thresholds=trial))
                unseen += agreement_on(rated, day, held_back)
    return unseen


def _folds_by_time(days: Sequence[RatedDay]) -> list[NDArray[np.intp]]:
    """The fold of each epoch of each day. Blocks take turns, so that every fold sees each part of a visit."""
    return [np.arange(len(rated.day)) // BLOCK_EPOCHS % FOLDS for rated in days]


def _folds_by_person(days: Sequence[RatedDay]) -> list[NDArray[np.intp]]:
    """The fold of each epoch of each day. People with grade 3 or more are dealt first, so every fold gets some."""
    severe = set()
    for rated in days:
        if any((grades >= 3).any() for grades in rated.grades.values()):
            severe.add(rated.person)
    others = {rated.person for rated in days} - severe
    order = [*sorted(severe), *sorted(others)]
    return [np.full(len(rated.day), order.index(rated.person) % FOLDS, dtype=np.intp) for rated in days]


def _is_better(fitted: Agreement, current: Agreement, *, is_outdated: bool) -> bool:
    """Whether it finds clearly more. As much will do if it gives the very grade more often, or replaces an old fit."""
    gain = fitted.skill - current.skill
    exact_gain = fitted.share("same_grade", "measured") - current.share("same_grade", "measured")
    if is_outdated or exact_gain >= LEAST_GAIN:
        return gain >= -SLACK
    return gain >= LEAST_GAIN
