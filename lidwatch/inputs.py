"""Opens the recordings that `analyse` and `replay` are given, in one way for both, and for Python."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from inference.doses import Dose
from inference.drugs.table import drug_table
from inference.epoch import Site, unix_time
from inference.errors import InputError
from inference.measuring.samples import US, Samples
from inference.notices import note, warning
from inference.recordings.cleaning.checks import check_span
from inference.recordings.file_list import by_site, joined, notices_of_people
from inference.recordings.reader import Recording
from inference.recordings.sheets.dose_file import dose_sheet, read_doses
from inference.recordings.sheets.typed_times import TypedTimes
from inference.recordings.source import ReadOptions
from inference.recordings.times.wearers_zone import WearersZone, wearers_zone
from inference.zones import UNDATED_START
from lidwatch import console


class DosesRefused(InputError):
    """The refusal of the file of doses. The recordings could be analysed without it."""


@dataclass(frozen=True)
class Inputs:
    """One person's recordings by site, the options that they are read with, and their file of doses."""

    by_site: dict[Site, list[Recording]]
    options: ReadOptions
    dose_file: Path | None
    say: console.Teller = console.tell
    shows_progress: bool = True
    person: str | None = None  # Whose doses are taken, if the file has several people's

    @classmethod
    def open(
        cls, files: Sequence[Path], sites: Sequence[str] | None, options: ReadOptions, dose_file: Path | None = None
    ) -> "Inputs":
        for path in files:
            if not path.exists():
                raise InputError(f"{path}: no such file; check the path")
            if not path.is_file():
                raise InputError(f"{path}: not a file; check the path")
        if dose_file:
            # So that a wrong file, or a fault in the clinic's table of drugs, is told before the long work
            drug_table()
            dose_sheet(dose_file)
        recordings = [Recording(path, options, "wrist") for path in files]
        return cls(by_site(recordings, sites or []), options, dose_file)

    @property
    def recordings(self) -> list[Recording]:
        return [recording for recordings in self.by_site.values() for recording in recordings]

    @property
    def size(self) -> int:
        return sum(recording.size for recording in self.recordings)

    def fingerprint(self) -> str:
        """The same for the same files, read in the same way for the same sites."""
        digest = hashlib.sha256(repr(self.options).encode())
        if self.options.between:
            digest.update(repr(self.options.between).encode())
        for recording in self.recordings:
            with recording.path.open("rb") as file:
                digest.update(recording.source.site.encode() + hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()

    @property
    def undated(self) -> bool:
        """Known once the files have been read."""
        if len({recording.source.undated for recording in self.recordings}) > 1:
            raise InputError("some of the recordings have a date and some have none; say when those began with --start")
        return self.recordings[0].source.undated

    @property
    def wearers_zone(self) -> WearersZone:
        """Known once the files have been read. With no --tz, a logger's chart shows the logger's own clock."""
        return wearers_zone([recording.source for recording in self.recordings])

    @property
    def zone(self) -> ZoneInfo:
        """The wearer's zone at the start."""
        return self.wearers_zone.zone

    @property
    def wanted(self) -> tuple[datetime, datetime]:
        """The start and end of the time that is to be kept. Known once the files have been read."""
        return self.options.between.instants(self.wearers_zone.by_day)

    def doses(self, first_us: int, last_us: int) -> list[Dose]:
        """For recordings that run between these times."""
        remedy = "check their dates, or take fewer at once"
        if any(recording.source.undated for recording in self.recordings):
            remedy = "say when those with no date began with --start"
        check_span(first_us, last_us, of="the recordings", remedy=remedy)
        if not self.dose_file:
            return []
        start = unix_time(first_us // US)
        end = unix_time(last_us // US + 1)
        where = self.wearers_zone
        times = TypedTimes(where.zone, (start, end), self.options.date_order, where.moves, self.wanted)
        try:
            return read_doses(self.dose_file, times, self._warn, person=self.person)
        except InputError as error:
            raise DosesRefused(str(error)) from None

    def _warn(self, words: str) -> None:
        self.say(warning("doses", words))

    def stream(self, site: Site, on_progress: Callable[[int], None] = lambda size: None) -> Iterator[Samples]:
        """The samples of one site's files, joined. Each call reads them afresh."""
        for recording in self.by_site[site]:
            recording.on_progress = on_progress
        return joined(self.by_site[site])

    def tell(self) -> None:
        """Say what was read, assumed and left out, once the files have been read."""
        undated = self.undated
        for site, recordings in self.by_site.items():
            for recording in recordings:
                self.say(note("site", f"{recording.path} -> {site}"))
                for notice in recording.quality():
                    self.say(notice, indented=True)
        for notice in self.wearers_zone.notices():
            self.say(notice)
        for notice in notices_of_people(self.recordings):
            self.say(notice)
        if undated:
            begins = f"it begins at midnight on {UNDATED_START:%Y-%m-%d}"
            self.say(note("clock", f"No date in the recording, so {begins}; set one with --start."))
