"""Pictures of a hand, and of what was evolved."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from evolution import figures
from evolution.figures import COLOURS
from evolution.tapping.classifiers import Scorer
from evolution.tapping.recording import RATE_HZ
from evolution.tapping.rest import TREMOR_HZ, Spectrum
from evolution.tapping.taps import Taps
from inference.measuring.windows import Floats
from inference.reporting.report import NOT_A_DEVICE

PREPROCESSED_HZ = RATE_HZ // 2
AMPLITUDES = np.linspace(0.025, 0.5, 20)
FREQUENCIES_HZ = np.linspace(0.5, 12, 24)
NOISES = (0, 0.05, 0.2)


def trace(separation_cm: Floats, taps: Taps, title: str) -> Figure:
    axes = (figure := _one_hand()).subplots()
    axes.plot(np.arange(len(separation_cm)) / RATE_HZ, separation_cm, color=COLOURS[5], linewidth=0.8)
    axes.plot(taps.time_s, taps.peak_cm, "o", color=COLOURS[0], markersize=4)
    figures.dress(axes, f"{title}: {len(taps.time_s)} taps", "Seconds", "Separation (cm)")
    return figure


def spectrum(found: Spectrum, title: str) -> Figure:
    axes = (figure := _one_hand()).subplots()
    axes.axvspan(*TREMOR_HZ, color="#fff1d6")
    axes.fill_between(found.hz, *found.limits, color=COLOURS[0], alpha=0.18, linewidth=0)
    axes.semilogy(found.hz, found.power, color=COLOURS[0])
    axes.set_xlim(0, 15)
    verdict = f"a significant peak at {found.peak_hz:g} Hz" if found.significant else "no significant peak at 4-6 Hz"
    figures.dress(axes, f"{title}: {verdict}", "Hz", "Orientation's power (°²/Hz), with 95% limits")
    return figure


def _one_hand() -> Figure:
    figure = figures.new_figure(11, 4.2)
    figure.supxlabel(NOT_A_DEVICE, x=0.99, ha="right", fontsize=8, color=COLOURS[5])
    return figure


def outcome(results: Mapping[str, Any]) -> Figure:
    figure = figures.new_figure(12, 5.5)
    curves, correlogram = figure.subplots(1, 2)
    figures.draw_roc(curves, "On the test set", results["test"], bands=False)
    names, table = (
        list(map(figures.plain, results["correlations"]["of"])),
        np.array(results["correlations"]["spearman"], dtype=np.float64),
    )
    correlogram.imshow(table, cmap="PuOr", vmin=-1, vmax=1)
    for (row, column), value in np.ndenumerate(table):
        colour = "white" if abs(value) > 0.6 else "black"
        correlogram.text(
            column,
            row,
            "?" if np.isnan(value) else f"{value:z.1f}",
            ha="center",
            va="center",
            fontsize=7.5,
            color=colour,
        )
    correlogram.set_xticks(range(len(names)), names, rotation=45, ha="right", fontsize=8)
    correlogram.set_yticks(range(len(names)), names, fontsize=8)
    figures.dress(correlogram, "Spearman correlations, over all recordings")
    return figure


def sine_response(network: Scorer) -> Floats:
    """By noise, amplitude and frequency. The waves stand for the signal after preprocessing."""
    time_s = np.arange(30 * PREPROCESSED_HZ) / PREPROCESSED_HZ
    waves = AMPLITUDES[:, None, None] * np.sin(2 * np.pi * FREQUENCIES_HZ[:, None] * time_s)
    noisy = 0.5 + waves + np.reshape(NOISES, (-1, 1, 1, 1)) * np.random.default_rng(0).normal(size=len(time_s))
    return network.scores(list(np.clip(noisy, 0, 1).reshape(-1, len(time_s)))).reshape(noisy.shape[:3])


def response(network: Scorer) -> Figure:
    figure, scores = figures.new_figure(12, 3.8), sine_response(network)
    panels = figure.subplots(1, len(NOISES), sharey=True)
    for axes, noise, table in zip(panels, NOISES, scores, strict=True):
        mesh = axes.pcolormesh(FREQUENCIES_HZ, AMPLITUDES, table, cmap="Greens", vmin=scores.min(), vmax=scores.max())
        figures.dress(axes, f"{network.name}, noise SD {noise:g}", "Hz", "" if noise else "Amplitude")
    figure.colorbar(mesh, ax=panels, label="Score")
    return figure
