"""Shows why a classifier scores a recording as it does."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from evolution import figures
from inference.kernels import _scoring
from inference.measuring.classifier import Classifier
from inference.measuring.measure import real_rows, rotation
from inference.measuring.resample import resample
from inference.measuring.samples import RATE_HZ, US, Samples, whole_epochs
from inference.measuring.windows import Floats, limited, tables_of, windows_of

TOPS = (10, 100, 1000)
BEFORE_EVENT, AFTER_EVENT = 20, 80  # Samples of shape round a window of events, which has no fixed length


@dataclass(frozen=True, eq=False)
class Stretch:
    """An unbroken part of one epoch, with the classifier's output for each of its windows."""

    start_s: float
    signal: Floats
    turns: NDArray[np.intp]
    places: NDArray[np.intp]  # Where each window begins
    outputs: Floats

    @property
    def middle_s(self) -> float:
        return self.start_s + len(self.signal) / RATE_HZ / 2


class Explanation(NamedTuple):
    """One stretch, and the shapes of the whole recording's highest windows, best first."""

    stretch: Stretch
    shapes: Floats


def explain(classifier: Classifier, blocks: Iterable[Samples], at_s: float | None) -> Explanation | None:
    """Of the stretch at `at_s`, or else the one that scores highest. None if the classifier has no window there."""
    input, order, first_us = classifier._input, count(), None
    shown: Stretch | None = None
    best: list[tuple[float, int, Floats]] = []
    for samples in whole_epochs(blocks):
        first_us, real = first_us or int(samples.time_us[0]), real_rows(samples)
        runs, _ = resample(*rotation(real)) if input.sensor == "gyroscope" else resample(real.time_us, real.acc_mg)
        for run in runs:
            stretch = _stretch(
                classifier,
                (run.start_us - first_us) / US,
                _scoring.magnitude(limited(run.xyz, input.bandwidth_hz), input.scale),
            )
            if not len(stretch.outputs) or not np.isfinite(stretch.outputs).all():
                continue
            for window in np.argsort(stretch.outputs)[::-1][: TOPS[-1]].tolist():
                if len(best) == TOPS[-1] and stretch.outputs[window] <= best[0][0]:
                    break
                if (shape := _shape(classifier, stretch, window)) is not None:
                    (heapq.heappushpop if len(best) == TOPS[-1] else heapq.heappush)(
                        best, (stretch.outputs[window], next(order), shape)
                    )
            if at_s is None:
                shown = max(shown or stretch, stretch, key=lambda s: (len(s.signal) > 10 * RATE_HZ, s.outputs.mean()))
            elif 0 <= at_s - stretch.start_s < len(stretch.signal) / RATE_HZ:
                shown = stretch
    if shown is None or not best:
        return None
    return Explanation(shown, np.array([shape for *_, shape in sorted(best, reverse=True)]))


def _stretch(classifier: Classifier, start_s: float, signal: Floats) -> Stretch:
    input = classifier._input
    outputs = windows_of(input, [[signal]]).outputs(classifier._program)
    turns = (
        _scoring.encode(signal, input.threshold)[0].cumsum().astype(np.intp)
        if input.threshold
        else np.empty(0, np.intp)
    )
    step = 1 if input.encoding == "samples" else input.window
    return Stretch(
        start_s, signal, turns, turns[: len(outputs)] if input.threshold else np.arange(len(outputs)) * step, outputs
    )


def _shape(classifier: Classifier, stretch: Stretch, window: int) -> Floats | None:
    input, place = classifier._input, int(stretch.places[window])
    if input.encoding.endswith("spectrum"):
        return tables_of(input, [stretch.signal])[0][:, window].copy()
    first, last = (place - BEFORE_EVENT, place + AFTER_EVENT) if input.threshold else (place, place + input.window)
    return stretch.signal[first:last].copy() if first >= 0 and last <= len(stretch.signal) else None


def draw(classifier: Classifier, stretch: Stretch, shapes: Floats, source: str) -> Figure:
    input, figure = classifier._input, figures.new_figure(11, 8)
    top, middle, bottom = figure.subplots(3, height_ratios=(3, 2, 3))
    time_s, size = stretch.start_s + np.arange(len(stretch.signal)) / RATE_HZ, f"Magnitude ({input.unit})"
    top.plot(time_s, stretch.signal, color="#7b8794", linewidth=0.7)
    top.plot(
        time_s[stretch.turns],
        stretch.signal[stretch.turns],
        ".-",
        color=figures.COLOURS[0],
        linewidth=0.7,
        markersize=4,
    )
    figures.dress(top, f"{source}: the signal{', and its events' if input.threshold else ''}", y=size)

    score = stretch.outputs.mean()
    middle.sharex(top)
    middle.vlines(time_s[stretch.places], 0, stretch.outputs, color=figures.COLOURS[1], linewidth=1)
    middle.axhline(score, color=figures.COLOURS[4], linewidth=1)
    title = f"Each window's output. Their mean, {score:.4g}, is the score of {classifier.name}"
    figures.dress(middle, title, "Seconds into the recording", "Output")

    spectral = input.encoding.endswith("spectrum")
    steps = np.arange(shapes.shape[1])
    x = (
        (steps + 1) * RATE_HZ / 2 / input.window
        if spectral
        else (steps - BEFORE_EVENT * bool(input.threshold)) / RATE_HZ
    )
    for number, many in enumerate(sorted({min(many, len(shapes)) for many in TOPS})):
        bottom.plot(
            x,
            shapes[:many].mean(axis=0),
            figures.DASHES[number],
            color=figures.COLOURS[number],
            label=f"Highest {many:,}",
        )
    labels = ("Hz", f"Power density ({input.unit}²/Hz)") if spectral else ("Seconds from the window's start", size)
    figures.dress(bottom, "The mean shape of the recording's highest-scoring windows", *labels)
    bottom.legend(frameon=False)
    return figure
