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
from evolution.engine import Budget
from evolution.ircgp import Ircgp
from evolution.runner import Runner
from evolution.tapping import charts, training
from evolution.tapping.classifiers import scorer_from
from evolution.tapping.recording import preprocess, separation_of
from evolution.tapping.taps import FEATURES, find_taps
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

    def part(self, name: str) -> training.Part:
        rows = np.flatnonzero(self.sets == SETS.index(name))
        return [preprocess(self.separations_cm[row]) for row in rows.tolist()], self.positive[rows]


def _hand_of(label: Label) -> str:
    hand = {"dominant": "dominant", "nondominant": "non-dominant"}.get(re.sub(r"[\W_]", "", label.text("hand").lower()))
    if not hand:
        raise InputError(f"{label.origin}: hand is {label.text('hand')!r}; write dominant or non-dominant")
    return hand


def train(cohort: Cohort, species: Ircgp, budget: Budget, runner: Runner, members: int, folder: Path) -> dict[str, Any]:
    candidates = training.evolve_candidates(cohort.part("training"), cohort.part("validation"), species, budget, runner)
    simulated = any(label.simulated for label in cohort.labels)
    ensemble = training.ensemble_of(
        candidates, members, {"seed": runner.seed, "hand": cohort.hand, "simulated_data": simulated}
    )
    documents = {"ensemble": ensemble} | {m["classifier"]["name"]: m["classifier"] for m in ensemble["members"]}
    for kind in ("expression", "network"):  # The best of each kind is reported, whether or not it is a member.
        best = next(c.document for c in candidates if c.document["name"].startswith(kind))
        documents.setdefault(best["name"], best)
    for name, document in documents.items():
        toml_file.write(folder / f"{name}.toml", document)

    series, people = list(map(preprocess, cohort.separations_cm)), np.array([label.subject for label in cohort.labels])
    scorers = {name: scorer_from(document, name) for name, document in documents.items()}
    scores, test = {name: scorer.scores(series) for name, scorer in scorers.items()}, cohort.sets == SETS.index("test")
    features = _features(cohort)
    columns = scores | features | _ratings(cohort.labels)
    results = {
        "simulated_data": simulated,
        "hand": cohort.hand,
        "people": {name: sorted(set(people[cohort.sets == number].tolist())) for number, name in enumerate(SETS)},
        "members": [member["classifier"]["name"] for member in ensemble["members"]],
        "test": {
            name: roc.with_bands(values[test], cohort.positive[test], people[test]) for name, values in scores.items()
        },
        "baseline": {name: _baseline(values, cohort.positive, test) for name, values in features.items()},
        "correlations": {"of": list(columns), "spearman": training.spearman(list(columns.values())).round(3).tolist()},
    }
    network = next(scorer for name, scorer in scorers.items() if name.startswith("network"))
    figures.write_report(
        folder, "tapping.html", results, {"outcome": charts.outcome(results), "response": charts.response(network)}
    )
    return results


def _features(cohort: Cohort) -> dict[str, Floats]:
    found = [taps.features() if taps else {} for taps in map(find_taps, cohort.separations_cm)]
    return {name: np.array([each.get(name) for each in found], dtype=np.float64) for name in FEATURES}


def _ratings(labels: Sequence[Label]) -> dict[str, Floats]:
    names = [name for name in labels[0].cells if name.startswith("updrs")]
    return {name: np.array([as_number(label.text(name)) for label in labels], dtype=np.float64) for name in names}


def _baseline(values: Floats, positive: Mask, test: Mask) -> dict[str, float]:
    """Which way up a feature goes is learnt without the test set, like everything else."""
    _, sign = roc.best_way_up(values[~test], positive[~test])
    return {"all": roc.auc(sign * values, positive), "test": roc.auc(sign * values[test], positive[test])}
