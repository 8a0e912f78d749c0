"""The findings of all visits, read one at a time, with the warnings that need them all to be seen."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from lidwatch.studies import columns
from lidwatch.studies.finding.find import Found
from lidwatch.studies.findings import Findings, Row
from lidwatch.studies.labels import shown
from lidwatch.studies.out_folder import CHARTS
from lidwatch.studies.results.cross_checks import CrossChecks
from lidwatch.studies.results.rows import joined
from lidwatch.studies.sorting import Use
from lidwatch.studies.visit import Visit


class Gathered:
    """A whole study's findings. Each pass over them reads them afresh, so memory does not grow with the study."""

    def __init__(self, found: Found, findings_of: Callable[[Visit], Findings]) -> None:
        self.found = found
        self._findings_of = findings_of
        self._checks = CrossChecks((visit, findings_of(visit)) for visit in found.visits)

    def __iter__(self) -> Iterator[tuple[Visit, Findings]]:
        for visit in self.found.visits:
            findings = self._findings_of(visit)
            of_whose = self._checks.warnings(visit, findings)
            yield visit, replace(findings, warnings=[*of_whose, *findings.warnings])

    def rows(self, table: columns.Table) -> Iterator[Row]:
        """The rows of one of the CSV tables."""
        for visit, findings in self:
            for row in _rows_of(table, visit, findings):
                yield {"participant": visit.participant, "visit": visit.name} | row
        if table is columns.FILES:
            for name in self.found.unclaimed:
                yield {"file": shown(name), "use": Use.NOT_USED.value, "notes": "no visit has it"}


def chart_path(visit: Visit, name: str) -> str:
    """Where one of a visit's charts lies, from the folder of results."""
    return f"{CHARTS}/{visit.slug}/{name}"


def _rows_of(table: columns.Table, visit: Visit, findings: Findings) -> Sequence[Row]:
    if table is not columns.PARTICIPANTS:
        rows: list[Row] = getattr(findings, table.name)
        return rows
    row = findings.answer | {"problem": joined(findings.problems), "warnings": joined(findings.warnings)}
    if findings.charts:
        row["chart"] = chart_path(visit, findings.charts[0])
    return [row]
