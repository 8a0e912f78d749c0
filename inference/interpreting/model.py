"""Which classifiers detect and grade, the thresholds by site, and where those came from."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from inference import toml_file
from inference.epoch import Site, body_part
from inference.measuring.classifier import Classifier, load_classifier, of_movement

FORMAT_VERSION = 1


class Thresholds(toml_file.Table):
    detect: float
    movement_mg: float = Field(ge=0)
    grade_1: float | None = None
    grade_2: float | None = None
    grade_3: float
    grade_4: float | None = None

    @property
    def grades(self) -> dict[int, float]:
        ladder = (self.grade_1, self.grade_2, self.grade_3, self.grade_4)
        return {grade: value for grade, value in enumerate(ladder, 1) if value is not None}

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

    @property
    def classifiers(self) -> list[Classifier]:
        return of_movement([self.detector, self.grader])

    def document(self) -> dict[str, Any]:
        """As a file that needs no other."""
        return {
            "format": "lidwatch-model",
            "version": FORMAT_VERSION,
            "name": self.name,
            "calibrated": self.calibrated,
            "origin": self.origin,
            "detector": self.detector.name,
            "grader": self.grader.name,
            "thresholds": {part: values.model_dump(exclude_none=True) for part, values in self.thresholds.items()},
            "classifiers": {classifier.name: classifier._document for classifier in self.classifiers},
        }

    def thresholds_at(self, site: Site) -> Thresholds:
        return self.thresholds[body_part(site)]


def load_model(source: str | os.PathLike[str] = "default") -> Model:
    path = toml_file.locate(source, kind="model")
    return model_from(toml_file.read(path), str(path), beside=path.parent)


def model_from(document: Mapping[str, Any], origin: str, *, beside: Path = Path()) -> Model:
    file = toml_file.validate(document, _File, kind="model", version=FORMAT_VERSION, origin=origin)
    detector, grader = (
        Classifier(file.classifiers[name], origin)
        if name in file.classifiers
        else load_classifier(toml_file.locate(name, kind="classifier", beside=beside))
        for name in (file.detector, file.grader)
    )
    of_movement([detector, grader])
    return Model(file.name, file.calibrated, file.origin, detector, grader, dict(file.thresholds))
