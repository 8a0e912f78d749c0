"""Which classifiers detect and grade, the thresholds by site, and where those came from."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from math import inf
from pathlib import Path
from typing import Any, Self

from pydantic import Field, PositiveFloat, model_validator

from inference import toml_file
from inference.epoch import Site, body_part
from inference.measuring.classifier import Classifier, load_classifier, of_movement
from inference.measuring.windows import COMMON_BANDWIDTH_HZ

FORMAT_VERSION = 2  # A file's version also says which rules go with its thresholds.


class Thresholds(toml_file.Table):
    detect: float
    movement_mg: float = Field(ge=0)
    movement_4_mg: float = Field(default=0, ge=0)
    movement_1_mg: float | None = Field(default=None, gt=0)
    movement_2_mg: float | None = Field(default=None, gt=0)
    grade_1: float | None = None
    grade_2: float | None = None
    grade_3: float
    grade_4: float | None = None

    @property
    def grades(self) -> dict[int, float]:
        ladder = (self.grade_1, self.grade_2, self.grade_3, self.grade_4)
        return {grade: value for grade, value in enumerate(ladder, 1) if value is not None}

    @property
    def mild_mg(self) -> dict[int, float]:
        """Mild chorea may be too small to make any directional change, so its size alone can grade it."""
        return {grade: mg for grade, mg in enumerate((self.movement_1_mg, self.movement_2_mg), 1) if mg is not None}

    @model_validator(mode="after")
    def _grades_rise(self) -> Self:
        if any(lower >= higher for lower, higher in pairwise(self.grades.values())):
            raise ValueError("each grade's threshold must be above the one before")
        return self


class _ByPart(toml_file.Table):
    head: Thresholds
    trunk: Thresholds
    wrist: Thresholds
    leg: Thresholds


class _File(toml_file.Table):
    name: toml_file.Name
    calibrated: bool
    origin: str = Field(min_length=1)
    detector: str
    grader: str
    rates_hz: list[PositiveFloat] = Field(default_factory=list)
    thresholds: _ByPart
    classifiers: dict[str, dict[str, Any]] = Field(default_factory=dict)  # Whole classifier files, by name


@dataclass(frozen=True)
class Model:
    name: str
    calibrated: bool
    origin: str
    detector: Classifier
    grader: Classifier
    thresholds: Mapping[str, Thresholds]
    rates_hz: Sequence[float] = ()  # Of the recordings that it was fitted on
    version: int = FORMAT_VERSION

    @property
    def own_classifiers(self) -> list[Classifier]:
        return of_movement([self.detector, self.grader])

    @property
    def classifiers(self) -> list[Classifier]:
        """All that must be scored for it. Summaries keep the published equations, whatever grades."""
        return of_movement([*(first_default().own_classifiers if self.version > 1 else []), *self.own_classifiers])

    @property
    def depends_on_rate(self) -> bool:
        return any((each._input.bandwidth_hz or inf) > COMMON_BANDWIDTH_HZ for each in self.own_classifiers)

    def document(self) -> dict[str, Any]:
        """As a file that needs no other."""
        return {
            "format": "lidwatch-model",
            "version": self.version,
            "name": self.name,
            "calibrated": self.calibrated,
            "origin": self.origin,
            "detector": self.detector.name,
            "grader": self.grader.name,
            **({"rates_hz": list(self.rates_hz)} if self.rates_hz and self.version > 1 else {}),
            "thresholds": {part: values.model_dump(exclude_defaults=True) for part, values in self.thresholds.items()},
            "classifiers": {classifier.name: classifier._document for classifier in self.own_classifiers},
        }

    def thresholds_at(self, site: Site) -> Thresholds:
        return self.thresholds[body_part(site)]


def load_model(source: str | os.PathLike[str] = "default") -> Model:
    path = toml_file.locate(source, kind="model")
    return model_from(toml_file.read(path), str(path), beside=path.parent)


@cache
def first_default() -> Model:
    return replace(load_model("default-v1"), rates_hz=(20, 25))


def model_from(document: Mapping[str, Any], origin: str, *, beside: Path = Path()) -> Model:
    file = toml_file.validate(document, _File, kind="model", version=FORMAT_VERSION, origin=origin)
    detector, grader = (
        Classifier(file.classifiers[name], origin)
        if name in file.classifiers
        else load_classifier(toml_file.locate(name, kind="classifier", beside=beside))
        for name in (file.detector, file.grader)
    )
    of_movement([detector, grader])
    return Model(
        file.name,
        file.calibrated,
        file.origin,
        detector,
        grader,
        dict(file.thresholds),
        file.rates_hz,
        document["version"],
    )
