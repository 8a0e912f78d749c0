"""Whether one spike can pass for dyskinesia: a knock on a resting band, or one window's huge output.

A score is a mean over windows, and rest has few or none, so one can rule it. A rated session holds little such
time and a day holds much, so an AUC hardly shows the fault.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from evolution import roc
from inference.kernels import _scoring
from inference.measuring.expression import Program
from inference.measuring.samples import EPOCH_SAMPLES, RATE_HZ
from inference.measuring.windows import Floats, Input, Windows, limited, windows_of
from inference.spans import Mask

KNOCKS = 60
KNOCK_S = (0.01, 0.1)  # An impact is over sooner than any movement of a limb.
LIGHT_MG, HARD_MG = 150, 4000  # A brush with a sleeve; a blow on a table, at the end of most bands' range
LEAST_KNOCK_MG = 60  # Just enough to make an event of 5%
NOISE_MG = 3
DPS_PER_MG = 0.1  # The same stretches stand for a gyroscope's, with 0.3 °/s of noise and jerks of up to 400 °/s.
LEAST_WINDOWS = 10  # With fewer in a usual segment, each is meant to weigh much.
# What each fault costs a genome, in AUC. Any knock at all costs more than the last few misranked segments.
COST_OF_ANY_KNOCK, COST_OF_ALL_KNOCKS, COST_OF_ONE_WINDOW = 0.03, 0.3, 0.05


@dataclass(frozen=True)
class Spikes:
    knocks: int  # Of KNOCKS, those that score as high as the median positive
    one_window: bool  # Some window would alone lift the median negative that high.

    @property
    def cost(self) -> float:
        for_knocks = COST_OF_ANY_KNOCK * bool(self.knocks) + COST_OF_ALL_KNOCKS * self.knocks / KNOCKS
        return for_knocks + COST_OF_ONE_WINDOW * self.one_window

    def words(self, name: str) -> list[str]:
        knocks = (
            f"{name} can call rest with one spike positive: {self.knocks} of {KNOCKS} simulated epochs of rest "
            "with a knock or two score as high as the median positive segment"
        )
        window = (
            f"one window can rule the score of {name}: a single spike in its output is enough to lift rest "
            "as high as the median positive segment"
        )
        return [knocks] * bool(self.knocks) + [window] * self.one_window


@dataclass(frozen=True)
class SpikeCheck:
    input: Input
    hardest_mg: float | None = HARD_MG  # None where a knock may well be positive

    def of(self, program: Program, sign: int, scores: Floats, part: tuple[Windows, Mask]) -> Spikes:
        """`scores` are the part's, already the right way up."""
        (windows, positive), scored = part, np.isfinite(scores)
        if not (positives := scores[positive & scored]).size:
            return Spikes(0, one_window=False)
        bar, knocks, one_window = _median(positives), 0, False
        if self.hardest_mg:
            knocked = sign * _knocks(self.input, self.hardest_mg).scores(program)
            knocks = int((knocked >= bar - roc.SAME_SHARE * abs(bar)).sum())
        if (negative := ~positive & scored).any():
            usual, size = _median(scores[negative]), _median(windows.sizes[negative])
            if usual < bar - roc.SAME_SHARE * abs(bar) and size >= LEAST_WINDOWS:
                outputs = windows.outputs(program)
                highest = float(outputs.max() if sign > 0 else -outputs.min())
                one_window = highest - usual >= size * (bar - usual)
        return Spikes(knocks, one_window)


def _median(values: Floats) -> float:
    """The upper one, which is far quicker than NumPy's on so few."""
    return float(np.sort(values)[len(values) // 2])


@cache
def _knocks(input: Input, hardest_mg: float) -> Windows:
    rng, stretches = np.random.default_rng(0), []
    for number, peak_mg in enumerate(np.geomspace(LEAST_KNOCK_MG, hardest_mg, KNOCKS)):
        xyz = rng.normal(0, NOISE_MG, (EPOCH_SAMPLES, 3))
        for _ in range(1 + (number % 4 == 3)):  # The rest between two is one very long event.
            length = round(rng.uniform(*KNOCK_S) * RATE_HZ)
            push = np.sin(np.pi * np.arange(1, length + 1) / (length + 1))
            push = np.concatenate([push, -rng.random() * push]) if number % 3 == 0 else push  # It rebounds.
            at, way = rng.integers(RATE_HZ, EPOCH_SAMPLES - RATE_HZ), rng.normal(size=3) * (0.5, 0.5, 1)
            xyz[at : at + len(push)] += peak_mg * np.outer(push, way / np.linalg.norm(way))
        xyz = xyz * DPS_PER_MG if input.sensor == "gyroscope" else xyz + np.array([0, 0, 1000])
        stretches.append([_scoring.magnitude(limited(xyz, input.bandwidth_hz), input.scale)])
    return windows_of(input, stretches)
