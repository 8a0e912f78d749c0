"""Evolves a classifier of movement on some people, selects it on others, and tests it once on the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np

from evolution import roc
from evolution.classes import SETS, Classes, pseudonym, split_people
from evolution.engine import Budget, Result, Task
from evolution.ircgp import Ircgp
from evolution.runner import Runner
from evolution.segments import Segment, rates_of, scores_for, windows_for
from inference.measuring.classifier import FORMAT_VERSION, Classifier
from inference.measuring.expression import Op
from inference.measuring.windows import Windows
from inference.spans import Mask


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

    def task(self, species: Ircgp, budget: Budget) -> Task[Windows]:
        training, validation = (
            (windows_for(species.input, self.sets[name][0]), self.sets[name][1]) for name in SETS[:2]
        )
        return Task(species, budget, training, validation)

    def test_auc(self, classifier: Classifier) -> float:
        segments, positive = self.sets["test"]
        return roc.auc(scores_for(classifier, segments), positive)


def document_of(frozen: dict[str, Any], name: str, provenance: dict[str, Any]) -> dict[str, Any]:
    parts = {key: value for key, value in frozen.items() if value != {}}
    needed = FORMAT_VERSION if "bandwidth_hz" in frozen.get("input", {}) else 1
    return {"format": "lidwatch-classifier", "version": needed, "name": name, **parts, "provenance": provenance}


def classifier_of(result: Result) -> Classifier:
    return Classifier(document_of(result.frozen, "evolved", {}), "the evolved classifier")


def train(study: Study, species: Ircgp, budget: Budget, runner: Runner, name: str) -> dict[str, Any]:
    """The classifier's file."""
    best = max(runner.run(study.task(species, budget)), key=lambda result: result.merit)
    people = {
        name: sorted({pseudonym(s.label.subject) for s in segments}) for name, (segments, _) in study.sets.items()
    }
    provenance = {
        "source": f"Evolved by IRCGP with lidwatch {version('lidwatch')}",
        "simulated_data": study.simulated,
        "rates_hz": rates_of(segment for segments, _ in study.sets.values() for segment in segments),
        "classes": vars(study.classes),
        "search": {
            "seed": runner.seed,
            "runs": runner.runs,
            "grid": f"{species.rows}x{species.columns}",
            "population": budget.population,
            "generations": budget.generations,
            "patience": budget.patience,
        },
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
