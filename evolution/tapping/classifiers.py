"""Frozen classifiers of tapping: an expression, a network, a plain measure, or a scaled-mean ensemble of those."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol, Self

import numpy as np
from pydantic import Field, model_validator

from evolution.tapping.network import Batch, Network
from evolution.tapping.recording import preprocess
from evolution.tapping.taps import feature_of
from inference import toml_file
from inference.errors import InputError
from inference.measuring.classifier import Classifier
from inference.measuring.windows import Floats, windows_of

FORMAT_VERSION = 1
ENSEMBLE_VERSION = 2  # It adds plain measures. An ensemble with none is written as version 1.
SMALLEST = 1e-100  # The kernel takes a smaller concentration as none.


class Scorer(Protocol):
    @property
    def name(self) -> str: ...

    def scores(self, series: Sequence[Floats], separations_cm: Sequence[Floats] = ()) -> Floats:
        """Of preprocessed recordings. That drops their size, so a plain measure needs them as recorded too."""


@dataclass(frozen=True)
class Expression:
    name: str
    classifier: Classifier

    def scores(self, series: Sequence[Floats], separations_cm: Sequence[Floats] = ()) -> Floats:
        return windows_of(self.classifier._input, [[values] for values in series]).scores(self.classifier._program)


class FrozenNetwork(toml_file.Table):
    name: toml_file.Name
    sign: Literal[1, -1]
    network: Network
    provenance: dict[str, Any]

    def scores(self, series: Sequence[Floats], separations_cm: Sequence[Floats] = ()) -> Floats:
        return self.sign * self.network.run(Batch.of(series))


class Measure(toml_file.Table):
    name: toml_file.Name
    measure: Literal["frequency_hz", "mean_amplitude_cm", "mean_speed_cm_s", "fatigue_ratio"]
    sign: Literal[1, -1]
    provenance: dict[str, Any]

    def scores(self, series: Sequence[Floats], separations_cm: Sequence[Floats] = ()) -> Floats:
        if len(separations_cm) != len(series):
            raise ValueError(f"{self.name} needs each recording's separation")
        return self.sign * feature_of(separations_cm, self.measure)


class Member(toml_file.Table):
    low: float
    high: float
    logarithmic: bool  # Then `low` and `high` are of the logarithm, with the score's sign.
    classifier: dict[str, Any]

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.high <= self.low:
            raise ValueError("high must be above low")
        return self

    def scaled(self, scores: Floats) -> Floats:
        """To [0, 1]. What lies beyond the range that was seen takes its end, and no score takes 0."""
        values = logarithm(scores) if self.logarithmic else scores
        return np.asarray(np.nan_to_num(np.clip((values - self.low) / (self.high - self.low), 0, 1)))


class _EnsembleFile(toml_file.Table):
    name: toml_file.Name
    members: list[Member] = Field(min_length=1)
    provenance: dict[str, Any]


@dataclass(frozen=True)
class Ensemble:
    name: str
    members: Sequence[tuple[Member, Scorer]]

    def scores(self, series: Sequence[Floats], separations_cm: Sequence[Floats] = ()) -> Floats:
        """A hand with too few taps for a measure has no score, since 0 would call it well."""
        scaled = []
        for member, scorer in self.members:
            scores = scorer.scores(series, separations_cm)
            scaled.append(np.where(np.isnan(scores) & isinstance(scorer, Measure), np.nan, member.scaled(scores)))
        return np.asarray(np.mean(scaled, axis=0))


def score_hands(scorer: Scorer, separations_cm: Sequence[Floats]) -> Floats:
    return scorer.scores(list(map(preprocess, separations_cm)), separations_cm)


def logarithm(scores: Floats) -> Floats:
    """It keeps their order, whichever way up the classifier is."""
    return np.asarray(np.sign(scores) * np.log10(1 + np.abs(scores) / SMALLEST))


def load_scorer(source: str) -> Scorer:
    path = Path(__file__).with_name("eq9.toml") if source == "eq9" else Path(source)
    return scorer_from(toml_file.read(path), str(path))


def scorer_from(document: Mapping[str, Any], origin: str) -> Scorer:
    if document.get("format") == "lidwatch-network":
        return toml_file.validate(document, FrozenNetwork, kind="network", version=FORMAT_VERSION, origin=origin)
    if document.get("format") == "lidwatch-measure":
        return toml_file.validate(document, Measure, kind="measure", version=FORMAT_VERSION, origin=origin)
    if document.get("format") == "lidwatch-ensemble":
        file = toml_file.validate(document, _EnsembleFile, kind="ensemble", version=ENSEMBLE_VERSION, origin=origin)
        return Ensemble(file.name, [(member, scorer_from(member.classifier, origin)) for member in file.members])
    classifier = Classifier(document, origin)
    if classifier._input.sensor != "finger_separation":
        raise InputError(f"{origin}: it reads a band's {classifier._input.sensor}; use one from lidwatch tapping train")
    return Expression(classifier.name, classifier)
