"""What `tapping report` says of one hand: its summary, the same as lines, and a way to draw it."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from evolution.tapping import charts
from evolution.tapping.classifiers import load_scorer, score_hands
from evolution.tapping.recording import read_hand
from evolution.tapping.rest import rest_spectrum
from evolution.tapping.steadiness import LATER_SAMPLES, median_score, unsteady_range
from evolution.tapping.taps import find_taps
from inference.errors import InputError
from inference.reporting.report import NOT_A_DEVICE
from lidwatch.console import warn

HandReport = tuple[dict[str, Any], list[str], Callable[[], Figure]]
_FRAME = {"version": 1, "notice": f"These are measurements and scores, and no diagnosis. {NOT_A_DEVICE}"}


def tapping_report(path: Path, classifiers: Sequence[str]) -> HandReport:
    scorers, hand = [load_scorer(source) for source in ("eq9", *classifiers)], read_hand(path)
    if (separation_cm := hand.separation_cm) is None or (taps := find_taps(separation_cm)) is None:
        raise InputError(f"{path}: no taps were found; for a resting hand give --rest, and otherwise check the sensors")
    for note in hand.notes:
        warn(note)
    raw = {scorer.name: float(score_hands(scorer, [separation_cm])[0]) for scorer in scorers}
    scores = {name: score if math.isfinite(score) else None for name, score in raw.items()}
    for scorer in scorers:
        if found := unsteady_range(scorer, separation_cm):
            warn(
                f"the score of {scorer.name} is unsteady: it is from {found[0]:.4g} to {found[1]:.4g} "
                f"if the recording starts up to {LATER_SAMPLES} samples later"
            )
    steady = {"eq9_median": median_score(scorers[0], separation_cm)}
    measures = {"taps": len(taps.time_s), **taps.features()}
    shown = measures | {f"score of {name}": score for name, score in scores.items()} | steady
    lines = [f"{name:<22} {'too few taps' if value is None else f'{value:.4g}'}" for name, value in shown.items()]
    return _FRAME | measures | {"scores": scores} | steady, lines, lambda: charts.trace(separation_cm, taps, path.name)


def rest_report(path: Path) -> HandReport:
    hand = read_hand(path)
    if (angles_deg := hand.angles_deg) is None:
        raise InputError(f"{path}: --rest needs orientation; add columns like azimuth_deg,elevation_deg,roll_deg")
    for note in hand.notes:
        warn(note)
    found = rest_spectrum(angles_deg)
    spectrum = {"hz": found.hz, "power_deg2_per_hz": found.power, "lower": found.limits[0], "upper": found.limits[1]}
    summary = {
        "significant_peak": found.significant,
        "peak_hz": found.peak_hz if found.significant else None,
        "spectrum": {name: values.tolist() for name, values in spectrum.items()},
    }
    line = (
        f"A significant peak at {found.peak_hz:g} Hz, where rest tremor lies."
        if found.significant
        else "No significant peak at 4-6 Hz."
    )
    return _FRAME | summary, [line], lambda: charts.spectrum(found, path.name)
