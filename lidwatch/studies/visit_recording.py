"""A recording as a visit reads it."""

from collections.abc import Iterator
from pathlib import Path

from inference.measuring.samples import EPOCH_US, US, Samples
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions, Source
from inference.recordings.times.wearers_zone import wearers_zone


class VisitRecording(Recording):
    """A recording that notes which times it gave. With `has_own_dates`, it gives none outside those."""

    def __init__(self, path: Path, options: ReadOptions, *, has_own_dates: bool) -> None:
        super().__init__(path, options, "wrist")
        self._has_own_dates = has_own_dates  # As when one device took over from another within a visit
        self._slots = range(0)

    def has_any_of(self, first_slot: int, end_slot: int) -> bool:
        """Whether its last reading reached into this time."""
        return max(first_slot, self._slots.start) < min(end_slot, self._slots.stop)

    def _samples(self, source: Source) -> Iterator[Samples]:
        self._slots = range(0)
        for samples in super()._samples(source):
            if self._has_own_dates:
                samples = _within_dates(samples, source)
            if len(samples):
                first_slot = self._slots.start or int(samples.time_us[0] // EPOCH_US)
                self._slots = range(first_slot, samples.time_us[-1] // EPOCH_US + 1)
                yield samples


def _within_dates(samples: Samples, source: Source) -> Samples:
    start, end = source.options.between.instants(wearers_zone([source]).by_day)
    first, last = samples.time_us.searchsorted([start.timestamp() * US, end.timestamp() * US])
    return samples[first:last]
