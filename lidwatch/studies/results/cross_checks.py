"""The signs that a file was given to the wrong participant, which show only beside the rest of the study."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from inference.recordings.joining.people import wearer_words
from lidwatch.studies.findings import Findings, Row
from lidwatch.studies.labels import folded
from lidwatch.studies.sorting import Use
from lidwatch.studies.visit import Visit

_CODE = re.compile(r"[a-z]+[-_]?\d+")
_SHORTEST_WHOLE_NAME = 3  # A folder called 1 or 02 is likelier a day's than a person's.


@dataclass(frozen=True)
class _Reading:
    """A visit that read some recording, and the time that it took from it."""

    visit: Visit
    file: str
    first_slot: int
    end_slot: int

    def overlaps(self, other: "_Reading") -> bool:
        return self.first_slot < other.end_slot and other.first_slot < self.end_slot


class CrossChecks:
    """Knows who the participants are, and who read which file."""

    def __init__(self, study: Iterable[tuple[Visit, Findings]]) -> None:
        self._by_name: dict[str, str] = {}
        self._by_wearer_words: dict[frozenset[str], str] = {}
        self._readings: dict[str, list[_Reading]] = defaultdict(list)  # By the recording's digest
        self._takers: dict[str, list[str]] = defaultdict(list)  # The participants of each file of doses
        for visit, findings in study:
            self._by_name[folded(visit.participant)] = visit.participant
            self._by_wearer_words[wearer_words(visit.participant)] = visit.participant
            for file in _used_as(Use.RECORDING, findings):
                self._readings[file["sha256"]].append(_reading(visit, findings, file))
            for file in _used_as(Use.DOSES, findings):
                self._takers[file["file"]].append(visit.participant)

    def warnings(self, visit: Visit, findings: Findings) -> Iterator[str]:
        recordings = _used_as(Use.RECORDING, findings)
        doses = _used_as(Use.DOSES, findings)
        for file in recordings:
            yield from self._of_twins(_reading(visit, findings, file), file["sha256"])
        for file in doses:
            yield from self._of_shared_doses(visit, file)
        for file in [*recordings, *doses]:
            yield from self._of_another_name(visit, file)

    def _of_twins(self, own: _Reading, digest: str) -> Iterator[str]:
        """The warning that two visits have the same time of one recording."""
        others = (other for other in self._readings[digest] if other.visit is not own.visit)
        twin = next(filter(own.overlaps, others), None)
        if twin:
            cause = f"{own.file} is the same recording as {twin.file} of {twin.visit.title}, and both have its time"
            yield f"{cause}; remove one, or give each its dates of wear in a manifest"

    def _of_shared_doses(self, visit: Visit, file: Row) -> Iterator[str]:
        other = next((each for each in self._takers[file["file"]] if each != visit.participant), None)
        if other and not file["stated_wearer"]:
            yield f"{file['file']} gives the same doses to {other}; if they differ, add a column called participant"

    def _of_another_name(self, visit: Visit, file: Row) -> Iterator[str]:
        remedy = f"but was taken as {visit.participant}'s; check whose it is"
        stated = wearer_words(file["stated_wearer"] or "")
        if stated and stated in self._by_wearer_words and stated != wearer_words(visit.participant):
            yield f"{file['file']} states that it is {self._by_wearer_words[stated]}'s, {remedy}"
        for part in file["file"].split("/"):
            named = sorted(self._by_name[code] for code in _codes_in(part) if code in self._by_name)
            if named and visit.participant not in named:
                yield f"{file['file']} is named for {named[0]}, {remedy}"
                return


def _reading(visit: Visit, findings: Findings, file: Row) -> _Reading:
    return _Reading(visit, file["file"], findings.first_slot, findings.end_slot)


def _used_as(use: Use, findings: Findings) -> Sequence[Row]:
    return [file for file in findings.files if file["use"] == use]


def _codes_in(name: str) -> set[str]:
    """What could be a participant in the name of a file or a folder."""
    codes = set(_CODE.findall(folded(name)))
    whole, _, _ = folded(name).partition(".")
    if len(whole) >= _SHORTEST_WHOLE_NAME:
        codes.add(whole)
    return codes
