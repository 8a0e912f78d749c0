"""How long to wait before trying again."""

import random


class Backoff:
    """Doubling waits, with jitter so that gateways that failed together do not return together."""

    def __init__(self, *, first_s: float, longest_s: float) -> None:
        self._first_s = self._next_s = first_s
        self._longest_s = longest_s

    def reset(self) -> None:
        self._next_s = self._first_s

    def next_s(self) -> float:
        wait_s, self._next_s = self._next_s, min(2 * self._next_s, self._longest_s)
        return wait_s * random.uniform(0.5, 1)
