"""Which labelled recordings were worn together, and so would be given to one `analyse`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from evolution.segments import by_recording
from inference.epoch import Site
from inference.recordings.reader import Recording
from inference.recordings.sheets.label_file import Label
from inference.recordings.source import ReadOptions

_OF_SITES = re.compile(r"left|right|head|trunk|wrist|leg|ankle")


@dataclass(frozen=True, eq=False)
class Worn:
    """One recording of one person."""

    recording: Recording
    site: Site
    span_us: tuple[int, int]
    labels: Sequence[Label]

    def clashes_with(self, other: "Worn") -> bool:
        """One band cannot have made both. A little overlap is one file running into the next."""
        (first, last), (other_first, other_last) = self.span_us, other.span_us
        shared_us = min(last, other_last) - max(first, other_first)
        return self.site == other.site and shared_us > min(last - first, other_last - other_first) / 4


def sessions_of(labels: Sequence[Label], options: ReadOptions) -> list[list[Worn]]:
    by_person: dict[tuple[str, bool], list[Worn]] = defaultdict(list)
    for (path, site), its_labels in by_recording(labels).items():
        recording = Recording(path, options, site)
        ends_us = [int(block.time_us[end]) for block in recording for end in (0, -1)]
        for person in dict.fromkeys(label.subject for label in its_labels):
            own = [label for label in its_labels if label.subject == person]
            by_person[person, recording.source.undated].append(Worn(recording, site, (ends_us[0], ends_us[-1]), own))
    return [session for each in by_person.values() for session in _sessions(each)]


def _sessions(recordings: Sequence[Worn]) -> list[list[Worn]]:
    """Recordings with no date all begin at one time. Where a site has several, only names can say which go together."""
    if not any(one.clashes_with(other) for place, one in enumerate(recordings) for other in recordings[:place]):
        return [list(recordings)]
    by_name: dict[str, list[list[Worn]]] = defaultdict(list)
    for worn in recordings:
        sessions = by_name[_without_site(worn.recording.path)]
        if room := next((each for each in sessions if not any(map(worn.clashes_with, each))), None):
            room.append(worn)
        else:
            sessions.append([worn])
    return [session for sessions in by_name.values() for session in sessions]


def _without_site(path: Path) -> str:
    return "/".join(re.findall(r"[^\W_]+", _OF_SITES.sub("", str(path).lower())))
