"""Whether something comes back in the same half hour, on more days than chance would give."""

from math import comb
from typing import NamedTuple

import numpy as np

from inference.spans import Mask

HALF_HOUR_EPOCHS = 60
LEAST_EPOCHS = 10  # Five minutes, for a half hour to count as having it
CHANCE = 0.001  # Strict, since every half hour after every dose is tried.
MOST_OF_THE_DAY = 0.8  # What fills more of the waking half hours than this keeps to no time.


class Recurrence(NamedTuple):
    """On how many days something came in one half hour, of the days on which that could be told."""

    days: int
    of_days: int

    @property
    def is_usual(self) -> bool:
        return self.days > 0 and self.days >= self.of_days / 2

    def stands_out(self, share: float) -> bool:
        """Whether it came every time, or too often for chance, where it fills this share of all half hours."""
        if not self.days or share > MOST_OF_THE_DAY:
            return False
        return self.days == self.of_days or self._chance_of_as_many(share) <= CHANCE

    def _chance_of_as_many(self, share: float) -> float:
        total = 0.0
        for days in range(self.days, self.of_days + 1):
            total += comb(self.of_days, days) * share**days * (1 - share) ** (self.of_days - days)
        return total


def half_hours_with(found: Mask) -> Mask:
    """For each half hour from the first epoch, whether it has some minutes of what was found."""
    whole = np.append(found, np.zeros(-len(found) % HALF_HOUR_EPOCHS, dtype=bool))
    return np.asarray(whole.reshape(-1, HALF_HOUR_EPOCHS).sum(axis=1) >= LEAST_EPOCHS)


def share_of_half_hours(found: Mask, awake: Mask) -> float:
    """The share of the waking half hours that have it. That is its chance of being in any one."""
    return int(half_hours_with(found).sum()) / max(int(half_hours_with(awake).sum()), 1)
