"""Which classifiers detect and grade, the thresholds by site, and where those came from."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from inference import toml_file
from inference.classifier import Classifier, load_classifier
from inference.epoch import Site, body_part
from inference.errors import InputError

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
        return [self.detector] if self.detector is self.grader else [self.detector, self.grader]

    def thresholds_at(self, site: Site) -> Thresholds:
        return self.thresholds[body_part(site)]


def load_model(source: str | os.PathLike[str] = "default") -> Model:
    path = toml_file.locate(source, kind="model")
    file = toml_file.validate(toml_file.read(path), _File, kind="model", version=FORMAT_VERSION, origin=str(path))
    loaded = {
        name: load_classifier(toml_file.locate(name, kind="classifier", beside=path.parent))
        for name in (file.detector, file.grader)
    }
    if len({classifier.name for classifier in loaded.values()}) < len(loaded):
        raise InputError(f"{path}: its two classifiers have the same name; rename one of them")
    return Model(
        file.name, file.calibrated, file.origin, loaded[file.detector], loaded[file.grader], dict(file.thresholds)
    )
