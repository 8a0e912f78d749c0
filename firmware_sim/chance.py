"""What is left to chance in one wearer's movement, and is the same for the whole body."""

import numpy as np

from firmware_sim.curve import Curve
from firmware_sim.textures import Texture

# Real wrists' sizes are alike from one half minute to the next, and faintly so for about five minutes.
SPELL_SCALES_S = (40, 180, 720)
SURGE_SCALES_S = (4, 16)
PAUSE_LENGTH_S = (2, 5)  # The least and the most. These and the gaps are assumptions.
PAUSE_GAP_S = (15, 135)
PAUSE_DEPTH = 0.85


class Chance:
    """The textures of one wearer's movements, and the slow curves that make them larger and smaller."""

    def __init__(self, rng: np.random.Generator, length_s: float) -> None:
        self.fling = Texture(rng, 0.25, 3.5)
        self.stir = Texture(rng, 0.5, 12, pink=True)  # This gives the pace and the fast share of real wrists.
        self.wander = Texture(rng, 0.005, 0.05)
        self.sensor = Texture(rng, 0.01, 50)
        self.ripples = Texture(rng, 4, 25)
        self.twist = Texture(rng, 0.03, 0.2)
        self.spells = Curve.wandering(rng, length_s, scales_s=SPELL_SCALES_S)  # Busier and quieter minutes
        self.surges = Curve.wandering(rng, length_s, scales_s=SURGE_SCALES_S)  # Stronger and weaker seconds
        self.pauses = _pauses(rng, length_s)


def _pauses(rng: np.random.Generator, length_s: float) -> Curve:
    """The share of a lasting movement that is held back: none, but for a few seconds now and then."""
    count = int(length_s / min(PAUSE_GAP_S)) + 1
    starts_s = np.cumsum(rng.uniform(*PAUSE_GAP_S, count))
    starts_s = starts_s[starts_s < length_s]
    ends_s = starts_s + rng.uniform(*PAUSE_LENGTH_S, len(starts_s))
    return Curve.of_pulses(starts_s, ends_s, np.full(len(starts_s), PAUSE_DEPTH))
