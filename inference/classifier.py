"""A frozen expression together with its input."""

import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from inference import _kernel, toml_file
from inference.errors import InputError
from inference.expression import compile_expression
from inference.samples import EPOCH_SAMPLES, MG_PER_UNIT

FORMAT_VERSION = 1


class _Input(toml_file.Table):
    sensor: Literal["accelerometer"]
    encoding: Literal["directional_changes"]
    unit: Literal["mg", "g", "m/s2"]
    threshold: float = Field(gt=0, lt=1)
    window: int = Field(ge=1, le=256)


class _File(toml_file.Table):
    name: toml_file.Name
    expression: str
    where: dict[str, str] = Field(default_factory=dict)
    input: _Input
    provenance: dict[str, Any]


class Classifier:
    """Scores movement as the mean of an expression over sliding windows. `load_classifier` makes one."""

    def __init__(self, document: Mapping[str, Any], origin: str) -> None:
        file = toml_file.validate(document, _File, kind="classifier", version=FORMAT_VERSION, origin=origin)
        inputs = [f"{part}{event}" for event in range(file.input.window) for part in ("dt", "da")]
        try:
            self._program = compile_expression(file.expression, inputs=inputs, where=file.where)
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        self._input = file.input
        self.name = file.name

    def __repr__(self) -> str:
        return f"<Classifier {self.name}>"

    def score(self, acc_mg: ArrayLike) -> float:
        """Score (n, 3) unbroken samples at 100 Hz, gravity included. NaN if there is no full window."""
        return self._score_runs([_three_axes(acc_mg)])

    def score_epochs(self, acc_mg: ArrayLike) -> NDArray[np.float64]:
        """One score for each 3,000 samples. Samples after the last whole epoch are left out."""
        totals, counts = self._sum_windows(_three_axes(acc_mg), EPOCH_SAMPLES)
        return np.divide(totals, counts, out=np.full_like(totals, np.nan), where=counts > 0)

    def _score_runs(self, runs: Iterable[NDArray[Any]]) -> float:
        """The mean over the windows of all runs. No event or window reaches from one run to the next."""
        total = count = 0.0
        for run in runs:
            if len(run):
                totals, counts = self._sum_windows(run, len(run))
                total, count = total + float(totals[0]), count + float(counts[0])
        return total / count if count else math.nan

    def _sum_windows(self, xyz: NDArray[Any], length: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return _kernel.score_stretches(
            xyz,
            length,
            1 / MG_PER_UNIT[self._input.unit],
            self._input.threshold,
            self._input.window,
            self._program.code,
            self._program.constants,
        )


def load_classifier(source: str | os.PathLike[str]) -> Classifier:
    """Load "eq1" to "eq5", or a classifier file."""
    path = toml_file.locate(source, kind="classifier")
    return Classifier(toml_file.read(path), str(path))


def encode(series: ArrayLike, threshold: float = 0.05) -> NDArray[np.float64]:
    """A series' directional changes, as rows of (duration in samples, change)."""
    values = _numbers(series, "series")
    if values.ndim != 1:
        raise InputError(f"series has shape {values.shape}; pass one value for each sample")
    if not 0 < threshold < 1:
        raise InputError(f"threshold is {threshold}; pass a share between 0 and 1, such as 0.05")
    return _kernel.encode(np.ascontiguousarray(values, dtype=np.float64), threshold)


def _three_axes(acc_mg: ArrayLike) -> NDArray[Any]:
    values = _numbers(acc_mg, "acc_mg")
    if values.ndim != 2 or values.shape[1] != 3:
        raise InputError(f"acc_mg has shape {values.shape}; pass (n, 3), with a row for each sample")
    native = values.dtype in (np.int16, np.float32, np.float64)
    return np.ascontiguousarray(values, dtype=values.dtype if native else np.float64)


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
