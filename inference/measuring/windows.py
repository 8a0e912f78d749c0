"""A classifier's input: how a signal becomes the windows that its expression reads. Training uses the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pydantic import Field, model_validator

from inference import toml_file
from inference.kernels import _resample, _scoring
from inference.measuring.expression import Program
from inference.measuring.samples import MG_PER_UNIT, RATE_HZ

Floats = NDArray[np.float64]
Sensor = Literal["accelerometer", "gyroscope", "finger_separation"]
Encoding = Literal["directional_changes", "samples", "long_term_spectrum", "short_term_spectrum"]

COMMON_BANDWIDTH_HZ = 8.0  # What every supported device can see, down to a 20 Hz logger
UNITS = {"accelerometer": tuple(MG_PER_UNIT), "gyroscope": ("dps",), "finger_separation": ("scaled",)}


class Input(toml_file.Table):
    sensor: Sensor
    encoding: Encoding
    unit: str
    threshold: float | None = Field(None, gt=0, lt=1)
    window: int = Field(ge=1, le=256)  # Events, samples or spectral bins
    bandwidth_hz: float | None = Field(default=None, ge=1, le=45)  # With none, a score depends on the device's rate.

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.unit not in UNITS[self.sensor]:
            raise ValueError(f"unit must be {' or '.join(UNITS[self.sensor])}")
        if (self.threshold is None) == (self.encoding == "directional_changes"):
            raise ValueError("threshold goes with directional_changes, and only with that")
        if self.bandwidth_hz and self.sensor == "finger_separation":
            raise ValueError("bandwidth_hz goes only with the accelerometer or the gyroscope")
        return self

    @property
    def names(self) -> list[str]:
        if self.encoding == "directional_changes":
            return [f"{part}{event}" for event in range(self.window) for part in ("dt", "da")]
        return [f"{'w' if self.encoding == 'samples' else 'f'}{place}" for place in range(self.window)]

    @property
    def scale(self) -> float:
        """From mg or °/s to this input's unit."""
        return 1 / MG_PER_UNIT.get(self.unit, 1)


def limited(xyz: NDArray[Any], bandwidth_hz: float | None, edges: NDArray[np.intp] | None = None) -> NDArray[Any]:
    """Each run between `edges`, low-passed. It filters the axes, since taking the magnitude mixes frequencies."""
    if bandwidth_hz is None:
        return xyz
    edges = np.array([0, len(xyz)]) if edges is None else edges
    return _resample.low_pass(np.ascontiguousarray(xyz, np.float32), edges, bandwidth_hz / RATE_HZ)


@dataclass(frozen=True, eq=False)
class Windows:
    """Of many segments. Each unbroken run is a row of windows, and input i of window w is values[offsets[i] + w]."""

    values: Floats
    offsets: NDArray[np.intp]
    starts: NDArray[np.intp]
    counts: NDArray[np.intp]
    segment: NDArray[np.intp]  # Which one each row belongs to
    sizes: Floats  # Each segment's windows, or NaN if it has none

    def scores(self, program: Program) -> Floats:
        """The mean result for each segment."""
        totals = _scoring.sum_windows(
            program.code, program.constants, self.values, self.offsets, self.starts, self.counts
        )
        return np.asarray(np.bincount(self.segment, totals, len(self.sizes)) / self.sizes)

    def outputs(self, program: Program) -> Floats:
        """The result for every window."""
        results = np.empty(self.counts.sum())
        _scoring.sum_windows(
            program.code, program.constants, self.values, self.offsets, self.starts, self.counts, results
        )
        return results


def windows_of(input: Input, segments: Sequence[Sequence[Floats]]) -> Windows:
    """Each segment is its unbroken runs of one signal, in the input's unit."""
    rows = [(number, table) for number, runs in enumerate(segments) for table in tables_of(input, runs)]
    sliding = input.encoding in ("directional_changes", "samples")
    channels = len(input.names) // input.window if sliding else input.window
    lengths = np.array([table.shape[1] for _, table in rows], dtype=np.intp)
    values = np.concatenate([*(table for _, table in rows), np.ones((channels, _scoring.PAD + 1))], axis=1)
    place = np.arange(len(input.names))
    counts = np.maximum(lengths - (input.window - 1) * sliding, 0)
    segment = np.array([number for number, _ in rows], dtype=np.intp)
    sizes = np.bincount(segment, counts, len(segments))
    offsets = place % channels * values.shape[1] + place // channels
    return Windows(values.ravel(), offsets, lengths.cumsum() - lengths, counts, segment, np.where(sizes, sizes, np.nan))


def table_as_windows(table: Floats) -> Windows:
    """One segment whose windows are the table's columns, and whose inputs are its rows."""
    inputs, count = table.shape
    padded = np.concatenate([table, np.ones((inputs, _scoring.PAD + 1))], axis=1)
    return Windows(
        values=padded.ravel(),
        offsets=np.arange(inputs) * padded.shape[1],
        starts=np.zeros(1, np.intp),
        counts=np.array([count], np.intp),
        segment=np.zeros(1, np.intp),
        sizes=np.array([count or np.nan], np.float64),
    )


def tables_of(input: Input, runs: Sequence[Floats]) -> list[Floats]:
    """For each run, a column for each event, sample or spectrum."""
    if input.threshold:  # The first event starts at sample 0, which is no turning point.
        return [_scoring.encode(run, input.threshold)[:, 1:].copy() for run in runs]
    if input.encoding == "samples":
        return [run[None] for run in runs]
    spectra = [_spectra(run, input.window) for run in runs]
    if input.encoding == "short_term_spectrum":
        return spectra
    pooled = np.concatenate([np.empty((input.window, 0)), *spectra], axis=1)
    return [pooled.mean(axis=1, keepdims=True)] if pooled.size else []


def _spectra(run: Floats, bins: int) -> Floats:
    """Power density in equal bins above 0 and up to 50 Hz, in Hann windows that overlap by half."""
    if len(run) < 2 * bins:
        return np.empty((bins, 0))
    frames, taper = sliding_window_view(run, 2 * bins)[::bins], np.hanning(2 * bins + 1)[:-1]
    spectrum = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * taper)[:, 1:]
    return np.asarray((spectrum.real**2 + spectrum.imag**2).T * (2 / (RATE_HZ * (taper**2).sum())))
