"""Evolves expressions and networks, and builds an ensemble of the least alike. It is never given the test set."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import rankdata

from evolution import roc
from evolution.engine import Budget, Result, Task
from evolution.ircgp import Ircgp
from evolution.runner import Runner
from evolution.tapping.classifiers import FORMAT_VERSION, SMALLEST, Member, logarithm, scorer_from
from evolution.tapping.metabolism import Metabolism
from evolution.tapping.network import Batch
from evolution.training import document_of
from inference.errors import InputError
from inference.measuring.windows import Floats, windows_of
from inference.spans import Mask

GOOD_ENOUGH = 0.1  # A member's AUC is within this of the best. Noise, too, is uncorrelated with everything.
LOGARITHMIC_RATIO = 100  # Scores whose largest is this many times their median spread over decades.

Part = tuple[Sequence[Floats], Mask]


@dataclass(frozen=True, eq=False)
class Candidate:
    document: dict[str, Any]
    scores: Floats  # Of the training set, and then the validation set
    merit: float


def evolve_candidates(
    training: Part, validation: Part, species: Ircgp, budget: Budget, runner: Runner
) -> list[Candidate]:
    """The best of each run of each kind, the best first."""
    windows = [
        (windows_of(species.input, [[values] for values in series]), sides) for series, sides in (training, validation)
    ]
    batches = [(Batch.of(series), sides) for series, sides in (training, validation)]

    def candidate(result: Result, kind: str) -> Candidate:
        provenance = {
            "seed": runner.seed,
            "auc": {"training": result.training_auc, "validation": result.validation_auc},
        }
        document = document_of(result.frozen, f"{kind}-{result.run + 1}", provenance)
        if kind == "network":
            document |= {"format": "lidwatch-network", "version": FORMAT_VERSION}
        scores = scorer_from(document, kind).scores([*training[0], *validation[0]])
        # A validation set is a few people, so a classifier must do well on both.
        return Candidate(document, scores, min(result.training_auc, result.validation_auc))

    candidates = [candidate(result, "expression") for result in runner.run(Task(species, budget, *windows))]
    candidates += [candidate(result, "network") for result in runner.run(Task(Metabolism(), budget, *batches))]
    return sorted(candidates, key=lambda candidate: -candidate.merit)


def ensemble_of(candidates: Sequence[Candidate], size: int, provenance: dict[str, Any]) -> dict[str, Any]:
    """From the best, add each time the good candidate that is least correlated with any member so far."""
    if not (varied := [c for c in candidates if len(set(c.scores[np.isfinite(c.scores)])) > 1]):
        raise InputError("every classifier gave all recordings one score; check that the recordings differ")
    good = [c for c in varied if c.merit >= varied[0].merit - GOOD_ENOUGH]
    good = good if len(good) >= size else varied[:size]
    alike, chosen = np.abs(spearman([candidate.scores for candidate in good])), [0]
    while len(chosen) < min(size, len(good)):
        chosen.append(
            min((place for place in range(len(good)) if place not in chosen), key=lambda p: alike[p, chosen].max())
        )
    members = [_member(good[place]).model_dump() for place in chosen]
    return {
        "format": "lidwatch-ensemble",
        "version": FORMAT_VERSION,
        "name": "ensemble",
        "provenance": provenance,
        "members": members,
    }


def spearman(columns: Sequence[Floats]) -> Floats:
    """0 for a column that does not vary."""
    ranks = rankdata([roc.ranked(column) for column in columns], axis=1)
    ranks = ranks - ranks.mean(axis=1, keepdims=True)
    unit = ranks / np.maximum(np.linalg.norm(ranks, axis=1, keepdims=True), 1e-12)
    return np.asarray(unit @ unit.T)


def _member(candidate: Candidate) -> Member:
    scores = candidate.scores[np.isfinite(candidate.scores)]
    one_sign = (scores >= 0).all() or (scores <= 0).all()
    logarithmic = bool(one_sign and np.abs(scores).max() > LOGARITHMIC_RATIO * max(np.median(np.abs(scores)), SMALLEST))
    values = logarithm(scores) if logarithmic else scores
    return Member(
        low=float(values.min()), high=float(values.max()), logarithmic=logarithmic, classifier=candidate.document
    )
