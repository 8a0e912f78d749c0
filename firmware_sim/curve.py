"""Slow signals that span a whole routine, such as a posture or the size of a movement."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.floating]

STEP_S = 2  # How long a value takes to change from one minute's to the next's
PULSE_EDGE_SHARE = 0.25  # Of a pulse's length: its rise, and likewise its fall


@dataclass(frozen=True, eq=False)
class Curve:
    """Straight lines between points, level before the first and after the last. Times count from the routine's start.

    Only its corners are stored, so a curve that spans weeks is small, and any stretch of it is quick to read.
    """

    times_s: Values
    values: Values

    def at(self, times_s: Values) -> Values:
        return np.asarray(np.interp(times_s, self.times_s, self.values))

    @classmethod
    def of_moves(cls, starts_s: Values, ends_s: Values, targets: Values, *, initial: float = 0) -> Self:
        """A value that goes to a new target in each span, and stays there until the next. Spans must not overlap."""
        held = np.concatenate([[initial], targets])
        times_s = np.column_stack([starts_s, ends_s])
        values = np.column_stack([held[:-1], held[1:]])
        return cls(np.append(-1, times_s), np.append(initial, values))

    @classmethod
    def of_minutes(cls, by_minute: NDArray[np.bool_] | Values) -> Self:
        """Each minute's value, reached within its first two seconds."""
        values = by_minute.astype(np.float64)
        changes = np.flatnonzero(np.diff(values)) + 1
        starts_s = 60.0 * changes
        return cls.of_moves(starts_s, starts_s + STEP_S, values[changes], initial=values[0])

    @classmethod
    def of_pulses(cls, starts_s: Values, ends_s: Values, heights: Values) -> Self:
        """A value that rises to a height in each span and falls again, and is 0 elsewhere. Spans must not overlap."""
        edge_s = PULSE_EDGE_SHARE * (ends_s - starts_s)
        zeros = np.zeros(len(heights))
        times_s = np.column_stack([starts_s, starts_s + edge_s, ends_s - edge_s, ends_s])
        values = np.column_stack([zeros, heights, heights, zeros])
        return cls(np.append(-1, times_s), np.append(0, values))

    @classmethod
    def wandering(cls, rng: np.random.Generator, length_s: float, *, scales_s: tuple[float, ...]) -> Self:
        """Noise with a mean of 0 and an SD of about 1, which has an equal share of its variance at each time scale."""
        times_s = np.arange(0, length_s + min(scales_s), min(scales_s), dtype=np.float64)
        total = np.zeros(len(times_s))
        for scale_s in scales_s:
            corners_s = np.arange(0, length_s + scale_s, scale_s)
            total += np.interp(times_s, corners_s, rng.normal(size=len(corners_s)))
        variance = len(scales_s) * 2 / 3  # A line between two draws has two thirds of their variance.
        return cls(times_s, total / np.sqrt(variance))
