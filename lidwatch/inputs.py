"""Opens the recordings that `analyse` and `replay` are given, in one way for both."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from inference.epoch import Site
from inference.errors import InputError
from inference.recordings.bands import joined, sites_for
from inference.recordings.reader import ReadOptions, Recording
from inference.recordings.times import parse_time
from inference.samples import MG_PER_UNIT, Samples
from inference.zones import UNDATED_START, as_zone
from lidwatch.console import say


def read_options(tz: str, start: str | None, rate: float | None, units: str | None) -> ReadOptions:
    zone = as_zone(tz)
    if units is not None and units not in MG_PER_UNIT:
        raise InputError(f"unknown unit {units!r}; use one of {', '.join(MG_PER_UNIT)}")
    if rate is not None and not 20 <= rate <= 10_000:
        raise InputError(f"--rate is {rate:g}; lidwatch needs from 20 to 10,000 Hz")
    return ReadOptions(zone, parse_time(start, zone, origin="--start") if start else None, rate, units)


@dataclass(frozen=True)
class Inputs:
    by_site: dict[Site, list[Recording]]

    @classmethod
    def open(cls, files: Sequence[Path], sites: Sequence[str] | None, options: ReadOptions) -> "Inputs":
        by_site: dict[Site, list[Recording]] = {}
        for path, site in zip(files, sites_for(files, sites or []), strict=True):
            if not path.is_file():
                raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}; check the path")
            by_site.setdefault(site, []).append(Recording(path, options))
        return cls(by_site)

    @property
    def recordings(self) -> list[Recording]:
        return [recording for recordings in self.by_site.values() for recording in recordings]

    @property
    def size(self) -> int:
        return sum(recording.path.stat().st_size for recording in self.recordings)

    @property
    def undated(self) -> bool:
        """Known once the files have been read."""
        if len({recording.undated for recording in self.recordings}) > 1:
            raise InputError("some of the recordings have a date and some have none; say when those began with --start")
        return self.recordings[0].undated

    def stream(self, site: Site, on_progress: Callable[[int], None] = lambda size: None) -> Iterator[Samples]:
        for recording in self.by_site[site]:
            recording.on_progress = on_progress
        return joined(self.by_site[site])

    def tell(self) -> None:
        undated = self.undated
        for site, recordings in self.by_site.items():
            for recording in recordings:
                say(f"{recording.path} -> {site}")
                for note in recording.notes:
                    say(f"  {note}")
        if undated:
            say(
                f"No date in the recording, so it begins at midnight on {UNDATED_START:%Y-%m-%d}; set one with --start."
            )
