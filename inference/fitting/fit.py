"""Fits a model to ratings, and judges the fit on blocks of time, or on people, that it did not see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from inference.fitting import thresholds
from inference.fitting.agreement import Agreement, agreement, agreement_on
from inference.fitting.rated import RatedDay
from inference.interpreting.day import EPOCH_MINUTES, interpret
from inference.interpreting.model import Model
from inference.reporting.report import OWN_RATINGS
from inference.reporting.wording import counted, duration

FOLDS = 4
BLOCK_EPOCHS = 6  # Longer than the two minutes over which a grade is voted
LEAST_EPOCHS = 12  # On each side of grade 3
LEAST_PEOPLE = 4  # The same, for a clinic's model
LEAST_SKILL, LEAST_GAIN, SLACK = 0.5, 0.1, 0.02


@dataclass(frozen=True)
class Fit:
    current: Agreement
    unseen: Agreement | None = None  # Of thresholds that were fitted without the epochs that they are judged on
    model: Model | None = None  # Fitted on everything. None if it is refused
    refusal: str = ""


def fit(days: Sequence[RatedDay], base: Model, name: str, today: date, *, by_person: bool) -> Fit:
    """`base` gives the classifiers, and the thresholds of whatever was not rated."""
    current, rows = agreement(days), thresholds.rows_of(days, base)
    people = np.array([rated.person for rated in days], dtype=str)[rows["day"]]
    if missing := _missing(rows, people if by_person else None, current):
        if any(rated.day.minutes["left_out"] for rated in days):
            missing.append("Ratings do not count in time that a note leaves out.")
        return Fit(current, refusal=f"There is too little to fit. {' '.join(missing)}")
    folds = _folds(days, by_person=by_person)
    fold_of_row = np.array([folds[day][row] for day, row in zip(rows["day"], rows["row"], strict=True)])
    unseen = Agreement()
    for fold in range(FOLDS):
        if (trial := thresholds.fitted(rows[fold_of_row != fold], base)) is None:
            why = "With part of the ratings held back for the test, the rest gives no line at grade 3"
            return Fit(current, refusal=f"{why}. Rate some more minutes on each side of it.")
        for rated, its_folds in zip(days, folds, strict=True):
            if (chosen := its_folds == fold).any():
                day = interpret(rated.day.date, rated.day.zones, rated.day.tracks, [], replace(base, thresholds=trial))
                unseen += agreement_on(rated, day, chosen)
    if refusal := _verdict(current, unseen):
        return Fit(current, unseen, refusal=refusal)
    whose = f"ratings of {len(set(people))} patients" if by_person else OWN_RATINGS
    final = thresholds.fitted(rows, base) or base.thresholds
    no_4 = (rows["grade"] == 4).sum() < thresholds.LEAST_EPOCHS
    kept = ", ".join(["grade 4"] * int(no_4) + [part for part in final if final[part] is base.thresholds[part]])
    origin = (
        f"{duration(current.counts['measured'] * EPOCH_MINUTES)} of a clinician's {whose}; fitted on {today}. "
        f"On {'people' if by_person else 'minutes'} held back from those, "
        f"it found {unseen.share('found', 'severe'):.0%} of "
        f"grades 3 and 4, with {unseen.share('false_alarm', 'not_severe'):.0%} false alarms."
    ) + (f" Not fitted: {kept}." if kept else "")
    return Fit(current, unseen, replace(base, name=name, calibrated=True, origin=origin, thresholds=final))


def _missing(rows: thresholds.Rows, people: NDArray[np.str_] | None, current: Agreement) -> list[str]:
    missing = []
    for words, side in (("3 or 4", rows["grade"] >= 3), ("0 to 2", rows["grade"] < 3)):
        if (
            people is not None
            and (enough := (np.unique(people[side], return_counts=True)[1] >= LEAST_EPOCHS / 2).sum()) < LEAST_PEOPLE
        ):
            missing.append(f"It needs {LEAST_PEOPLE} patients with some minutes rated {words}, and has {enough}.")
        elif side.sum() < LEAST_EPOCHS:
            needs, has = (duration(count * EPOCH_MINUTES) for count in (LEAST_EPOCHS, int(side.sum())))
            missing.append(f"It needs {needs} rated {words}, and has {has}.")
    if missing and (unusable := current.counts["measured"] - len(rows)) > 0:
        why = "walking, purposeful movement, tremor or an older gateway"
        missing.append(f"{counted(unusable, 'rated half minute')} cannot be used, because of {why}.")
        missing.append("Rate while the patient sits or talks.")
    if missing and current.counts["unmeasured"]:
        missing.append(f"{counted(current.counts['unmeasured'], 'rated half minute')} lack a worn band's data so far.")
    return missing


def _folds(days: Sequence[RatedDay], *, by_person: bool) -> list[NDArray[np.intp]]:
    """For each epoch of each day. Blocks take turns, so that every fold sees each part of a visit."""
    if not by_person:
        return [np.arange(len(rated.day)) // BLOCK_EPOCHS % FOLDS for rated in days]
    severe = {rated.person for rated in days if any((grades >= 3).any() for grades in rated.grades.values())}
    order = sorted({rated.person for rated in days}, key=lambda person: (person not in severe, person))
    return [np.full(len(rated.day), order.index(rated.person) % FOLDS, dtype=np.intp) for rated in days]


def _verdict(current: Agreement, unseen: Agreement) -> str:
    if unseen.skill < LEAST_SKILL:
        return (
            "No threshold follows these ratings well enough. Check their times and parts, and that a band is on a part "
            "that moves."
        )
    finer = unseen.share("same_grade", "measured") - current.share("same_grade", "measured") >= LEAST_GAIN
    if unseen.skill - current.skill < (-SLACK if finer else LEAST_GAIN):
        return "A fit does no better than the current model, which therefore stays. More ratings may show a difference."
    return ""
