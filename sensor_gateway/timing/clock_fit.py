"""Fits one boot of a band's clock to UTC, for offset and drift."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from inference.measuring.samples import US

BUCKET_US = 15 * US  # A sighting is only ever late, so the earliest in this long stands for them all.
SLEW_US = 30 * US  # An error is worked off over this long, so that times never jump or run backwards.
LATENCY_US = 150_000  # Less drift than this cannot be told from the radio's delay.
MAX_DRIFT = 0.03  # Enough for a band that samples at 98 or 102 Hz
MAX_SLEW = 0.05
STEP_US = 2 * US  # A smaller change of the gateway's clock is worked off like any error.
LONGEST_DELAY_US = 60 * US


class Mark(NamedTuple):
    band_us: int
    utc_us: int


class ClockFit(BaseModel):
    origin: Mark  # The best of the first bucket
    previous: Mark
    current: Mark
    bucket_us: int  # Where the current bucket began
    anchor: Mark | None = None  # The last sample that was given a time
    jumped: bool = False

    @classmethod
    def starting_at(cls, mark: Mark) -> "ClockFit":
        return cls(origin=mark, previous=mark, current=mark, bucket_us=mark.band_us)

    def observe(self, mark: Mark) -> None:
        if mark.band_us < self.current.band_us:
            return
        if mark.band_us - self.bucket_us >= BUCKET_US:
            self.previous = self.current if mark.band_us - self.current.band_us < 3 * BUCKET_US else mark
            self.current, self.bucket_us = mark, mark.band_us
        elif self._lateness(mark) <= self._lateness(self.current):
            if self.origin == self.current:
                self.origin = self.previous = mark
            self.current = mark

    def shift(self, by_us: int) -> None:
        """The gateway's idea of UTC has jumped. Samples that have a time keep it."""
        self.jumped = True
        self.origin, self.previous, self.current = (
            Mark(mark.band_us, mark.utc_us + by_us) for mark in (self.origin, self.previous, self.current)
        )

    def assign(self, band_us: NDArray[np.int64]) -> NDArray[np.int64]:
        """UTC for the next samples: on the line from the last one timed to the latest sighting or beyond."""
        start, rate = min(self.current, self.previous, key=self._lateness), self._rate()
        if self.anchor:
            span_us = max(start.band_us - self.anchor.band_us, int(band_us[-1]) - self.anchor.band_us, SLEW_US)
            error_us = self._lateness(start) - self._lateness(self.anchor)
            # A busy gateway sees a band late for minutes. Believing that would tear gaps in whole data.
            if abs(error_us) <= LONGEST_DELAY_US + MAX_DRIFT * span_us and not self.jumped:
                start, rate = self.anchor, 1 + min(max(rate - 1 + error_us / span_us, -MAX_SLEW), MAX_SLEW)
        self.jumped = False
        utc_us: NDArray[np.int64] = start.utc_us + np.rint((band_us - start.band_us) * rate).astype(np.int64)
        self.anchor = Mark(int(band_us[-1]), int(utc_us[-1]))
        return utc_us

    def _rate(self) -> float:
        """The lower of two estimates, since a late sighting can only raise one."""
        rates = []
        for mark in (self.previous, self.current):
            if (span_us := mark.band_us - self.origin.band_us) > 0:
                drift_us = mark.utc_us - self.origin.utc_us - span_us
                rates.append(drift_us / span_us if abs(drift_us) > LATENCY_US else 0)
        return 1 + min(max(min(rates, default=0), -MAX_DRIFT), MAX_DRIFT)

    def _lateness(self, mark: Mark) -> float:
        return mark.utc_us - self.origin.utc_us - (mark.band_us - self.origin.band_us) * self._rate()
