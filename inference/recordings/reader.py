"""The one reader of recordings, whatever wrote them."""

from collections.abc import Callable, Iterator
from pathlib import Path

from inference.errors import InputError
from inference.measuring.samples import US, Samples
from inference.recordings import checks, cleaning
from inference.recordings.formats import loggers
from inference.recordings.formats.text_table import Table
from inference.recordings.source import ReadOptions, Source
from inference.recordings.tables.text_lines import byte_chunks
from inference.reporting.wording import duration

_COUNTED = {
    "unreadable": "rows with an empty or unreadable cell, left out",
    "repeated": "rows with a repeated time, left out",
    "swapped": "rows slightly out of order, sorted",
    "backward": "rows with a backward time, left out",
    "wild": "rows with a time far from their neighbours', left out",
    "zeros": "filler rows of zeros, taken as no data",
    "filler": "filler rows repeated by an idle device, taken as no data",
    "idle": "rows of idle sleep, taken as a still band",
    "frozen": "rows that repeat unchanged for over 10 s, as from a stuck or idle device",
}


class Recording:
    """Iterating reads the file afresh, as blocks of samples in UTC and mg. `source` holds what was found."""

    def __init__(self, path: Path, options: ReadOptions, site: str = "") -> None:
        self.path = path
        self.source = Source(path, options, site)
        self.on_progress: Callable[[int], None] = lambda size: None

    def __iter__(self) -> Iterator[Samples]:
        source = self.source = Source(self.path, self.source.options, self.source.site, self.on_progress)
        try:
            blocks = self._blocks(source)
            for step in (cleaning.spread_coarse_times, cleaning.in_order, cleaning.mark_filler, checks.checked):
                blocks = step(blocks, source)
            yield from blocks
            counts = source.counts
            if counts["unreadable"] > counts["rows"] / 2:
                raise InputError("most of its rows have an empty or unreadable cell; check its columns and separators")
            if counts["kept"] < max(counts["rows"] - counts["unreadable"], 1) / 2.5:
                raise InputError("most of its times are repeated or run backwards; sort its rows by time, or split it")
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}; check the path") from None

    def _blocks(self, source: Source) -> Iterator[Samples]:
        is_logger_file = loggers.is_logger_file(next(byte_chunks(self.path), b""))
        return loggers.logger_blocks(source) if is_logger_file else Table(source).blocks()

    def quality(self) -> list[str]:
        counts, notes = self.source.counts, self.source.notes
        lines = [", ".join([f"{counts['kept']:,} samples", *notes[:2]]), *notes[2:]]
        if counts["gaps"]:
            gap_s = counts["gap_us"] / US
            lines.append(
                f"{counts['gaps']:,} gaps, of {f'{gap_s:.1f} s' if gap_s < 60 else duration(gap_s / 60)} in all"
            )
        return lines + [f"{counts[key]:,} {words}" for key, words in _COUNTED.items() if counts[key]]
