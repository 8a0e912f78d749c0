"""Evolves expressions and networks, and builds ensembles of them and of plain measures. It never sees the test set."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import rankdata

from evolution import roc
from evolution.engine import Budget, Result, Task
from evolution.ircgp import Ircgp
from evolution.runner import Runner
from evolution.tapping.classifiers import ENSEMBLE_VERSION, FORMAT_VERSION, SMALLEST, Member, logarithm, scorer_from
from evolution.tapping.metabolism import Metabolism
from evolution.tapping.network import Batch
from evolution.tapping.recording import preprocess
from evolution.tapping.taps import FEATURES, feature_of
from evolution.training import document_of
from inference.errors import InputError
from inference.measuring.windows import Floats, windows_of
from inference.spans import Mask

GOOD_ENOUGH = 0.1  # A member's AUC is within this of the best. Noise, too, is uncorrelated with everything.
LOGARITHMIC_RATIO = 100  # Scores whose largest is this many times their median spread over decades.

SPEED = "mean_speed_cm_s"

Part = tuple[Sequence[Floats], Mask]


@dataclass(frozen=True, eq=False)
class Hands:
    separations_cm: Sequence[Floats]
    positive: Mask
    people: NDArray[np.str_]

    @classmethod
    def joined(cls, parts: Sequence["Hands"]) -> "Hands":
        positive, people = np.concatenate([p.positive for p in parts]), np.concatenate([p.people for p in parts])
        return cls([each for part in parts for each in part.separations_cm], positive, people)

    def where(self, rows: Mask) -> "Hands":
        return Hands(list(compress(self.separations_cm, rows)), self.positive[rows], self.people[rows])

    @property
    def part(self) -> Part:
        return list(map(preprocess, self.separations_cm)), self.positive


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


def plain_candidates(hands: Hands) -> list[Candidate]:
    """Each measure that all these hands have, speed first. Only its sign is learnt."""
    found = []
    for name in sorted(FEATURES, key=lambda name: name != SPEED):
        if np.isfinite(values := feature_of(hands.separations_cm, name)).all():
            auc, sign = roc.best_way_up(values, hands.positive)
            document = {"format": "lidwatch-measure", "version": FORMAT_VERSION, "name": name, "measure": name}
            found.append(Candidate(document | {"sign": sign, "provenance": {}}, sign * values, auc))
    return found


def recipes(
    evolved: Sequence[Candidate], hands: Hands, size: int, provenance: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    """The ensembles to choose among, the plainest first. `hands` are the training set, and then the validation set."""
    plain = plain_candidates(hands)
    found = {each.document["name"]: _document([_whole_range(each)], provenance) for each in plain}
    if varied := sorted(_varied(plain), key=lambda each: -each.merit):
        others = sorted([*varied[1:], *evolved], key=lambda each: -each.merit)
        found["mixed"] = ensemble_of([varied[0], *others], size, provenance)
    if _varied(evolved) or not varied:
        found["evolved"] = ensemble_of(evolved, size, provenance)
    return found


def _varied(candidates: Sequence[Candidate]) -> list[Candidate]:
    return [c for c in candidates if len(set(roc.levelled(c.scores)[np.isfinite(c.scores)])) > 1]


def ensemble_of(candidates: Sequence[Candidate], size: int, provenance: dict[str, Any]) -> dict[str, Any]:
    """From the first, add each time the good candidate that is least correlated with any member so far."""
    if not (varied := _varied(candidates)):
        raise InputError("every classifier gave all recordings one score; check that the recordings differ")
    good = [c for c in varied if c.merit >= varied[0].merit - GOOD_ENOUGH]
    good = good if len(good) >= size else varied[:size]
    alike, chosen = np.abs(spearman([candidate.scores for candidate in good])), [0]
    while len(chosen) < min(size, len(good)):
        chosen.append(
            min((place for place in range(len(good)) if place not in chosen), key=lambda p: alike[p, chosen].max())
        )
    return _document([_member(good[place]) for place in chosen], provenance)


def _document(members: Sequence[Member], provenance: dict[str, Any]) -> dict[str, Any]:
    plain = any(member.classifier.get("format") == "lidwatch-measure" for member in members)
    return {
        "format": "lidwatch-ensemble",
        "version": ENSEMBLE_VERSION if plain else 1,
        "name": "ensemble",
        "provenance": provenance,
        "members": [member.model_dump() for member in members],
    }


def spearman(columns: Sequence[Floats]) -> Floats:
    """0 for a column that does not vary."""
    ranks = rankdata([roc.ranked(column) for column in columns], axis=1)
    ranks = ranks - ranks.mean(axis=1, keepdims=True)
    unit = ranks / np.maximum(np.linalg.norm(ranks, axis=1, keepdims=True), 1e-12)
    return np.asarray(unit @ unit.T)


def _whole_range(measure: Candidate) -> Member:
    """Alone, a measure needs no even footing with others. From 0 to twice the most seen, no hand is clipped."""
    end = 2 * measure.document["sign"] * (float(np.abs(measure.scores).max()) or 1)
    return Member(low=min(end, 0.0), high=max(end, 0.0), logarithmic=False, classifier=measure.document)


def _member(candidate: Candidate) -> Member:
    scores = candidate.scores[np.isfinite(candidate.scores)]
    one_sign = (scores >= 0).all() or (scores <= 0).all()
    logarithmic = bool(one_sign and np.abs(scores).max() > LOGARITHMIC_RATIO * max(np.median(np.abs(scores)), SMALLEST))
    values = logarithm(scores) if logarithmic else scores
    return Member(
        low=float(values.min()), high=float(values.max()), logarithmic=logarithmic, classifier=candidate.document
    )
