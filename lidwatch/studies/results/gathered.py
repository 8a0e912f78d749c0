"""The findings of all visits, read one at a time, with the warnings that need them all to be seen."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from inference.recordings.joining.people import wearer_words
from lidwatch.studies import columns
from lidwatch.studies.finding.find import Found
from lidwatch.studies.findings import Findings, Row
from lidwatch.studies.labels import shown
from lidwatch.studies.out_folder import CHARTS
from lidwatch.studies.results.rows import joined
from lidwatch.studies.sorting import Use
from lidwatch.studies.visit import Visit


@dataclass(frozen=True)
class _Reading:
    """A visit that read some recording, and the time that it took from it."""

    visit: Visit
    file: str
    first_slot: int
    end_slot: int

    def overlaps(self, other: "_Reading") -> bool:
        return self.first_slot < other.end_slot and other.first_slot < self.end_slot


class Gathered:
    """A whole study's findings. Each pass over them reads them afresh, so memory does not grow with the study."""

    def __init__(self, found: Found, findings_of: Callable[[Visit], Findings]) -> None:
        self.found = found
        self._findings_of = findings_of
        self._participants = {wearer_words(visit.participant): visit.participant for visit in found.visits}
        self._readings: dict[str, list[_Reading]] = defaultdict(list)  # By the recording's digest
        for visit in found.visits:
            findings = findings_of(visit)
            for file in _recordings(findings):
                self._readings[file["sha256"]].append(
                    _Reading(visit, file["file"], findings.first_slot, findings.end_slot)
                )

    def __iter__(self) -> Iterator[tuple[Visit, Findings]]:
        for visit in self.found.visits:
            findings = self._findings_of(visit)
            of_whose = [*self._warnings_of_twins(visit, findings), *self._warnings_of_wearers(visit, findings)]
            yield visit, replace(findings, warnings=[*of_whose, *findings.warnings])

    def rows(self, table: columns.Table) -> Iterator[Row]:
        """The rows of one of the CSV tables."""
        for visit, findings in self:
            for row in _rows_of(table, visit, findings):
                yield {"participant": visit.participant, "visit": visit.name} | row
        if table is columns.FILES:
            for name in self.found.unclaimed:
                yield {"file": shown(name), "use": Use.NOT_USED.value, "notes": "no visit has it"}

    def _warnings_of_twins(self, visit: Visit, findings: Findings) -> Iterator[str]:
        """A device that is lent again may hold two people's wear, but never at the same time."""
        for file in _recordings(findings):
            own = _Reading(visit, file["file"], findings.first_slot, findings.end_slot)
            twins = (other for other in self._readings[file["sha256"]] if other.visit is not visit)
            twin = next(filter(own.overlaps, twins), None)
            if twin:
                cause = f"{own.file} is the same recording as {twin.file} of {twin.visit.title}, and both have its time"
                yield f"{cause}; remove one, or give each its dates of wear in a manifest"

    def _warnings_of_wearers(self, visit: Visit, findings: Findings) -> Iterator[str]:
        for file in _recordings(findings):
            stated = wearer_words(file["stated_wearer"] or "")
            other = self._participants.get(stated)
            if stated and other and stated != wearer_words(visit.participant):
                cause = f"{file['file']} states that {other} wore it, and was taken as {visit.participant}'s"
                yield f"{cause}; check whose it is"


def chart_path(visit: Visit, name: str) -> str:
    """Where one of a visit's charts lies, from the folder of results."""
    return f"{CHARTS}/{visit.slug}/{name}"


def _recordings(findings: Findings) -> Sequence[Row]:
    """The files that gave a visit's answer."""
    if not findings.answer:
        return []
    return [file for file in findings.files if file["use"] == Use.RECORDING]


def _rows_of(table: columns.Table, visit: Visit, findings: Findings) -> Sequence[Row]:
    if table is not columns.PARTICIPANTS:
        rows: list[Row] = getattr(findings, table.name)
        return rows
    row = findings.answer | {"problem": joined(findings.problems), "warnings": joined(findings.warnings)}
    if findings.charts:
        row["chart"] = chart_path(visit, findings.charts[0])
    return [row]
