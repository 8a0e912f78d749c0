"""Evolves a classifier of movement on some people, selects it on others, and tests it once on the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from evolution import roc
from evolution.classes import SETS, Classes, pseudonym, split_people
from evolution.engine import Budget, Result, Task
from evolution.ircgp import Genome, Ircgp
from evolution.provenance import evolved_by, search_settings
from evolution.runner import Runner
from evolution.segments import Segment, rates_of, scores_for, windows_for
from evolution.spikes import HARD_MG, SpikeCheck, Spikes
from inference.measuring.classifier import FORMAT_VERSION, Classifier
from inference.measuring.expression import Op
from inference.measuring.windows import Floats, Input, Windows
from inference.spans import Mask

MOVING_MG = 15  # A resting wrist has about 5.


@dataclass(frozen=True)
class Study:
    classes: Classes
    sets: dict[str, tuple[list[Segment], Mask]]

    @classmethod
    def of(cls, segments: Sequence[Segment], classes: Classes, seed: int) -> "Study":
        positive = np.array([classes.of(segment.label) for segment in segments], dtype=bool)
        dealt = split_people([segment.label.subject for segment in segments], positive, seed)
        rows = {name: np.flatnonzero(dealt == number) for number, name in enumerate(SETS)}
        return cls(
            classes, {name: ([segments[row] for row in rows[name].tolist()], positive[rows[name]]) for name in SETS}
        )

    @property
    def simulated(self) -> bool:
        return any(segment.label.simulated for segments, _ in self.sets.values() for segment in segments)

    def spike_check(self, input: Input) -> SpikeCheck:
        """Rest with a knock is no negative if the positives are themselves at rest."""
        segments, positive = self.sets["training"]
        spreads_mg = [segment.spread_mg for segment, side in zip(segments, positive, strict=True) if side]
        return SpikeCheck(input, HARD_MG if np.median(spreads_mg) >= MOVING_MG else None)

    def task(self, species: Ircgp, budget: Budget) -> Task[Windows]:
        training, validation = (
            (windows_for(species.input, self.sets[name][0]), self.sets[name][1]) for name in SETS[:2]
        )
        return Task(species, budget, training, validation, cost=partial(_cost, self.spike_check(species.input)))

    def test_auc(self, classifier: Classifier) -> float:
        segments, positive = self.sets["test"]
        return roc.auc(roc.levelled(scores_for(classifier, segments)), positive)

    def too_few_to_test(self) -> str | None:
        segments, positive = self.sets["test"]
        return roc.too_few(positive, np.array([segment.label.subject for segment in segments]))

    def spikes(self, classifier: Classifier, names: Sequence[str]) -> Spikes:
        """The worst over these sets."""
        check, found = self.spike_check(classifier._input), []
        for segments, positive in (self.sets[name] for name in names):
            windows = windows_for(classifier._input, segments)
            found.append(check.of(classifier._program, 1, windows.scores(classifier._program), (windows, positive)))
        return Spikes(max(each.knocks for each in found), any(each.one_window for each in found))

    def best_of(self, results: Sequence[Result]) -> Result:
        def merit(result: Result) -> tuple[float, float, int]:
            cost = self.spikes(classifier_of(result), SETS[:2]).cost
            return result.validation_auc - cost, result.training_auc - cost, -result.run

        return max(results, key=merit)


def _cost(check: SpikeCheck, genome: Genome, sign: int, scores: Floats, part: tuple[Windows, Mask]) -> float:
    return check.of(genome.program, sign, scores, part).cost


def document_of(frozen: dict[str, Any], name: str, provenance: dict[str, Any]) -> dict[str, Any]:
    parts = {key: value for key, value in frozen.items() if value != {}}
    needed = FORMAT_VERSION if "bandwidth_hz" in frozen.get("input", {}) else 1
    return {"format": "lidwatch-classifier", "version": needed, "name": name, **parts, "provenance": provenance}


def classifier_of(result: Result) -> Classifier:
    return Classifier(document_of(result.frozen, "evolved", {}), "the evolved classifier")


def train(study: Study, species: Ircgp, budget: Budget, runner: Runner, name: str) -> dict[str, Any]:
    """The classifier's file."""
    best = study.best_of(runner.run(study.task(species, budget)))
    people = {
        name: sorted({pseudonym(s.label.subject) for s in segments}) for name, (segments, _) in study.sets.items()
    }
    provenance = {
        "source": evolved_by(),
        "simulated_data": study.simulated,
        "rates_hz": rates_of(segment for segments, _ in study.sets.values() for segment in segments),
        "classes": vars(study.classes),
        "search": search_settings(species, budget, runner),
        "auc": {
            "training": best.training_auc,
            "validation": best.validation_auc,
            "test": study.test_auc(classifier_of(best)),
        },
        "segments": {name: len(segments) for name, (segments, _) in study.sets.items()},
        "people": people,
    }
    return document_of(best.frozen, name, provenance)


def reads_nothing(document: dict[str, Any]) -> bool:
    """A constant can win a short search, since a still segment has no window and so ranks below it."""
    return Op.INPUT not in Classifier(document, "the evolved classifier")._program.code[:, 0]
