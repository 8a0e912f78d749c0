"""A frozen expression together with its input."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from inference import toml_file
from inference.errors import InputError
from inference.kernels import _scoring
from inference.measuring.expression import compile_expression
from inference.measuring.samples import EPOCH_SAMPLES
from inference.measuring.windows import Input, limited, windows_of

FORMAT_VERSION = 2  # It adds bandwidth_hz. A classifier without that is written as version 1, for older gateways.
AT_ONCE = 32  # Epochs to filter in one call, which then stay in the cache


class _File(toml_file.Table):
    name: toml_file.Name
    expression: str
    where: dict[str, str] = Field(default_factory=dict)
    input: Input
    provenance: dict[str, Any]


class Classifier:
    """Scores movement as the mean of an expression over sliding windows. `load_classifier` makes one."""

    def __init__(self, document: Mapping[str, Any], origin: str) -> None:
        file = toml_file.validate(document, _File, kind="classifier", version=FORMAT_VERSION, origin=origin)
        try:
            self._program = compile_expression(file.expression, inputs=file.input.names, where=file.where)
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        self._input = file.input
        self._document = dict(document)
        self.name = file.name

    def __repr__(self) -> str:
        return f"<Classifier {self.name}>"

    def score(self, acc_mg: ArrayLike) -> float:
        """Score (n, 3) unbroken samples at 100 Hz, gravity included. NaN if there is no full window.

        A classifier of the gyroscope takes rotation in °/s instead.
        """
        return self._score(self._three_axes(acc_mg))

    def score_epochs(self, acc_mg: ArrayLike) -> NDArray[np.float64]:
        """One score for each 3,000 samples. Samples after the last whole epoch are left out."""
        xyz, input, program = self._three_axes(acc_mg), self._input, self._program
        if input.threshold is None or input.bandwidth_hz:
            step = AT_ONCE * EPOCH_SAMPLES
            return np.concatenate([self._score_whole(xyz[at : at + step]) for at in range(0, len(xyz) + 1, step)])
        totals, counts = _scoring.score_stretches(
            xyz, EPOCH_SAMPLES, input.scale, input.threshold, input.window, program.code, program.constants
        )
        return np.divide(totals, counts, out=np.full_like(totals, np.nan), where=counts > 0)

    def _score_whole(self, xyz: NDArray[Any]) -> NDArray[np.float64]:
        epochs = np.arange(len(xyz) // EPOCH_SAMPLES + 1)
        return np.asarray(score_runs([self], xyz, epochs * EPOCH_SAMPLES, epochs)[0])

    def _score(self, xyz: NDArray[Any]) -> float:
        return float(score_runs([self], xyz, np.array([0, len(xyz)]), np.arange(2))[0, 0])

    def _three_axes(self, acc_mg: ArrayLike) -> NDArray[Any]:
        if self._input.sensor == "finger_separation":
            raise InputError(f"{self.name} is a classifier of finger tapping; use it with lidwatch tapping")
        values = _numbers(acc_mg, "acc_mg")
        if values.ndim != 2 or values.shape[1] != 3:
            raise InputError(f"acc_mg has shape {values.shape}; pass (n, 3), with a row for each sample")
        native = values.dtype in (np.int16, np.float32, np.float64)
        return np.ascontiguousarray(values, dtype=values.dtype if native else np.float64)

    def _same_as(self, other: "Classifier") -> bool:
        """Whether stored scores of the one may stand for the other's."""
        return all(self._document.get(key) == other._document.get(key) for key in ("expression", "where", "input"))


def score_runs(
    classifiers: Sequence[Classifier], xyz: NDArray[Any], edges: NDArray[np.intp], first_run: NDArray[np.intp]
) -> NDArray[np.float64]:
    """For each classifier, its mean over the windows of each group of runs, laid out as in `resample.Runs`.

    No event or window reaches from one run to the next.
    """
    scores, readers = np.empty((len(classifiers), len(first_run) - 1)), defaultdict(list)
    seen = {hz: limited(xyz, hz, edges) for hz in {classifier._input.bandwidth_hz for classifier in classifiers}}
    for number, classifier in enumerate(classifiers):
        if (input := classifier._input).threshold is not None:  # Equations 1 and 2 read the same events.
            readers[input.bandwidth_hz, input.scale, input.threshold].append(number)
            continue
        series = [
            _scoring.magnitude(seen[input.bandwidth_hz][first:last], input.scale) for first, last in pairwise(edges)
        ]
        groups = [series[first:last] for first, last in pairwise(first_run)]
        scores[number] = windows_of(input, groups).scores(classifier._program)
    for (bandwidth_hz, scale, threshold), numbers in readers.items():
        programs = [(classifiers[number]._program, classifiers[number]._input.window) for number in numbers]
        scores[numbers] = _scoring.score_runs(seen[bandwidth_hz], edges, first_run, scale, threshold, programs)
    return scores


def load_classifier(source: str | os.PathLike[str]) -> Classifier:
    """Load "eq1" to "eq5", "eq1_8hz", "eq2_8hz", or a classifier file."""
    path = toml_file.locate(source, kind="classifier")
    return Classifier(toml_file.read(path), str(path))


def encode(series: ArrayLike, threshold: float = 0.05) -> NDArray[np.float64]:
    """A series' directional changes, as rows of (duration in samples, change)."""
    values = _numbers(series, "series")
    if values.ndim != 1:
        raise InputError(f"series has shape {values.shape}; pass one value for each sample")
    if not 0 < threshold < 1:
        raise InputError(f"threshold is {threshold}; pass a share between 0 and 1, such as 0.05")
    return _scoring.encode(np.ascontiguousarray(values, dtype=np.float64), threshold).T.copy()


def of_movement(classifiers: Iterable[Classifier]) -> list[Classifier]:
    """Each once. An epoch keeps its scores by name, so two that differ cannot share one."""
    by_name: dict[str, Classifier] = {}
    for classifier in classifiers:
        classifier._three_axes(np.empty((0, 3)))
        if not by_name.setdefault(classifier.name, classifier)._same_as(classifier):
            raise InputError(f"two different classifiers are named {classifier.name}; change the name in the new one")
    return list(by_name.values())


def _numbers(array: ArrayLike, name: str) -> NDArray[Any]:
    try:
        values = np.asarray(array)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths; pass a rectangular array") from None
    if values.dtype.kind not in "iuf":
        raise InputError(f"{name} holds {values.dtype} values; pass integers or floats")
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        raise InputError(f"{name} holds NaN or infinity; pass each unbroken stretch on its own")
    return values
