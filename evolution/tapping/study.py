"""A labelled cohort of hands: training on it, and the paper's analyses of the result."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evolution import figures, roc
from evolution.classes import SETS, TWO_THIRDS_TRAINING, Classes, split_people
from evolution.tapping import charts, contest, training
from evolution.tapping.classifiers import score_hands, scorer_from
from evolution.tapping.recording import separation_of
from evolution.tapping.taps import FEATURES, feature_of
from inference import toml_file
from inference.errors import InputError
from inference.measuring.windows import Floats
from inference.recordings.sheets.label_file import Label, read_labels
from inference.recordings.sheets.numbers import as_number
from inference.recordings.sheets.sheet import Warn
from inference.spans import Mask


@dataclass(frozen=True, eq=False)
class Cohort:
    labels: Sequence[Label]
    separations_cm: Sequence[Floats]
    positive: Mask
    sets: NDArray[np.intp]
    hand: str

    @classmethod
    def read(cls, path: Path, classes: Classes, hand: str, seed: int, warn: Warn) -> "Cohort":
        labels = classes.chosen(
            read_labels(path, [classes.column, *["hand"] * (hand != "both")], warn, whole_files=True)
        )
        labels = [label for label in labels if hand == "both" or hand == _hand_of(label)]
        positive = np.array([classes.of(label) for label in labels], dtype=bool)
        sets = split_people([label.subject for label in labels], positive, seed, TWO_THIRDS_TRAINING)
        return cls(labels, [separation_of(label.path, warn) for label in labels], positive, sets, hand)

    @property
    def hands(self) -> training.Hands:
        return training.Hands(self.separations_cm, self.positive, np.array([label.subject for label in self.labels]))

    def only(self, name: str) -> training.Hands:
        return self.hands.where(self.sets == SETS.index(name))


def _hand_of(label: Label) -> str:
    hand = {"dominant": "dominant", "nondominant": "non-dominant"}.get(re.sub(r"[\W_]", "", label.text("hand").lower()))
    if not hand:
        raise InputError(f"{label.origin}: hand is {label.text('hand')!r}; write dominant or non-dominant")
    return hand


def train(cohort: Cohort, search: contest.Search, folder: Path) -> dict[str, Any]:
    sets, simulated = list(map(cohort.only, SETS[:2])), any(label.simulated for label in cohort.labels)
    candidates, known = search.candidates(*sets), training.Hands.joined(sets)
    provenance = {"seed": search.runner.seed, "hand": cohort.hand, "simulated_data": simulated}
    recipes = training.recipes(candidates, known, search.members, provenance)
    judged = contest.contest(known, search, list(recipes))
    ensemble: dict[str, Any] = recipes[judged["used"]] | {"provenance": provenance | {"recipe": judged["used"]}}
    documents = {"ensemble": ensemble} | {m["classifier"]["name"]: m["classifier"] for m in ensemble["members"]}
    if "evolved" in recipes:  # The paper's ensemble is kept, whether or not it won.
        documents["evolved"] = recipes["evolved"] | {"name": "evolved"}
    for kind in ("expression", "network"):  # The best of each kind is reported, whether or not it is a member.
        best = next(c.document for c in candidates if c.document["name"].startswith(kind))
        documents.setdefault(best["name"], best)
    for name, document in documents.items():
        toml_file.write(folder / f"{name}.toml", document)

    people, test = cohort.hands.people, cohort.sets == SETS.index("test")
    scorers = {name: scorer_from(document, name) for name, document in documents.items()}
    scores = {name: roc.levelled(score_hands(scorer, cohort.separations_cm)) for name, scorer in scorers.items()}
    features = {name: feature_of(cohort.separations_cm, name) for name in FEATURES}
    columns = scores | features | _ratings(cohort.labels)
    results = {
        "simulated_data": simulated,
        "hand": cohort.hand,
        "people": {name: sorted(set(people[cohort.sets == number].tolist())) for number, name in enumerate(SETS)},
        "members": [member["classifier"]["name"] for member in ensemble["members"]],
        "cross_validation": judged,
        "test": {
            name: roc.with_bands(values[test], cohort.positive[test], people[test]) for name, values in scores.items()
        },
        "baseline": {name: _baseline(values, cohort.positive, test) for name, values in features.items()},
        "correlations": {"of": list(columns), "spearman": _correlations(list(columns.values()), people)},
    }
    network = next(scorer for name, scorer in scorers.items() if name.startswith("network"))
    pictures = {"outcome": charts.outcome(results), "response": charts.response(network)}
    figures.write_report(folder, "tapping.html", results, pictures, verdict=contest.in_words(judged))
    return results


def _ratings(labels: Sequence[Label]) -> dict[str, Floats]:
    names = [name for name in labels[0].cells if name.startswith("updrs")]
    return {name: np.array([as_number(label.text(name)) for label in labels], dtype=np.float64) for name in names}


def _correlations(columns: Sequence[Floats], people: NDArray[np.str_]) -> list[list[float | None]]:
    """Each over the recordings that have both. None if those are of too few people, or one does not vary."""

    def between(one: Floats, other: Floats) -> float | None:
        both = np.isfinite(one) & np.isfinite(other)
        if len(set(people[both])) < roc.LEAST_PEOPLE or not (np.ptp(one[both]) and np.ptp(other[both])):
            return None
        return round(float(training.spearman([one[both], other[both]])[0, 1]), 3)

    return [[between(one, other) for other in columns] for one in columns]


def _baseline(values: Floats, positive: Mask, test: Mask) -> dict[str, float | None]:
    """Over the hands that have the feature. Which way up it goes is learnt without the test set."""
    known = np.isfinite(values)

    def has_both(rows: Mask) -> bool:
        return len(set(positive[rows])) == 2

    if not has_both(known & ~test):
        return {"all": None, "test": None}
    _, sign = roc.best_way_up(values[known & ~test], positive[known & ~test])
    parts = {"all": known, "test": known & test}
    return {
        name: roc.auc(sign * values[rows], positive[rows]) if has_both(rows) else None for name, rows in parts.items()
    }
