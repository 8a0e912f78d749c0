"""A manifest's rows to visits. A fault in a row is its visit's problem, and stops nobody else."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC

from inference.epoch import SITES, Site
from inference.errors import InputError
from inference.printable import listed
from inference.recordings.between.date_range import ANY_ZONE, DateRange
from inference.recordings.flag_names import renamed
from inference.recordings.sheets.doses.people import plain_code
from inference.recordings.source import ReadOptions
from inference.recordings.times.written import parse_time
from inference.recordings.typed_options import read_range
from inference.recordings.wearing.site_words import place_of
from lidwatch.studies.finding.manifest_sheet import Manifest, ManifestRow
from lidwatch.studies.finding.named_files import NamedFiles
from lidwatch.studies.labels import COLUMN_OF_FLAG, folded
from lidwatch.studies.request import Request
from lidwatch.studies.visit import ONLY_VISIT, Visit, VisitFile


class ManifestVisits:
    """The visits of a manifest. A row with no file takes those that were `found` by subfolder or by pattern."""

    def __init__(self, manifest: Manifest, files: NamedFiles, found: Sequence[Visit], request: Request) -> None:
        self._manifest = manifest
        self._files = files
        self._request = request
        self._found = defaultdict(list)
        for visit in found:
            self._found[plain_code(folded(visit.participant))].append(visit)

    def all(self) -> list[Visit]:
        by_participant = defaultdict(list)
        for row in self._manifest.rows:
            by_participant[folded(row.participant)].append(row)
        visits = []
        for rows in by_participant.values():
            visits += self._of_participant(rows)
        return visits

    def _of_participant(self, rows: Sequence[ManifestRow]) -> list[Visit]:
        participant = rows[0].participant
        by_visit = defaultdict(list)
        for row in rows:
            for each in self._for_each_found_visit(row):
                by_visit[folded(each.visit or ONLY_VISIT)].append(each)
        visits = []
        for own in by_visit.values():
            name = own[0].visit or ONLY_VISIT
            try:
                visits.append(self._visit(participant, name, own))
            except InputError as error:
                visits.append(Visit(participant, name, [], problems=[f"{self._manifest.path.name}: {error}"]))
        return visits

    def _for_each_found_visit(self, row: ManifestRow) -> list[ManifestRow]:
        """A row with neither a file nor a visit is about all the visits that its participant was found to have."""
        found = self._found_for(row.participant)
        if row.file or row.visit or not found:
            return [row]
        return [replace(row, visit=visit.name) for visit in found]

    def _found_for(self, participant: str) -> list[Visit]:
        """The visits that were found under this code, or else under the only one that differs in leading zeros."""
        alike = self._found[plain_code(folded(participant))]
        same = [visit for visit in alike if folded(visit.participant) == folded(participant)]
        if same or len({visit.participant for visit in alike}) > 1:
            return same
        return alike

    def _visit(self, participant: str, name: str, rows: Sequence[ManifestRow]) -> Visit:
        zone = _the_one("zones", [row.zone for row in rows])
        files = []
        dose_files = []
        for row in rows:
            try:
                files += self._files_of(row, self._options_of(row, zone))
                dose_files.append(self._dose_file_of(row))
            except InputError as error:
                raise InputError(f"line {row.line}: {renamed(str(error), COLUMN_OF_FLAG)}") from None

        options = self._request.options(zone)
        of_visit = _widest([file.options.between for file in files])
        files = [_with_dates(file, _completed(file.options.between or of_visit, options.between)) for file in files]
        options = replace(options, between=_completed(of_visit, options.between))
        dose_file = _the_one("files of doses", dose_files)
        return Visit(participant, name, files, options, dose_file, is_from_manifest=True)

    def _options_of(self, row: ManifestRow, zone: str | None) -> ReadOptions:
        """The options of a row's files. They have only that row's dates."""
        order = self._manifest.date_order
        options = self._request.options(zone)
        options = replace(options, between=read_range(row.since, row.until, options.zone, order))
        if not row.began:
            return options
        start = parse_time(row.began, options.utc_offset or options.zone or UTC, origin="began", order=order)
        return replace(options, start=start)

    def _files_of(self, row: ManifestRow, options: ReadOptions) -> list[VisitFile]:
        site = _site(row.site)
        if not row.file:
            return [replace(file, site=site or file.site, options=options) for file in self._found_visit(row).files]
        site = site or self._request.everyones_site
        is_named = self._files.one_file(row.file) is not None
        return [VisitFile(name, site, options, is_named) for name in self._files.files(row.file)]

    def _found_visit(self, row: ManifestRow) -> Visit:
        found = self._found_for(row.participant)
        if not found:
            raise InputError(f"no files were found for {row.participant}; name them in a column called file")
        if len(found) == 1 and (not row.visit or found[0].is_unnamed):
            return found[0]
        for visit in found:
            if folded(visit.name) == folded(row.visit):
                return visit
        names = listed([visit.name for visit in found])
        raise InputError(f"the visit {row.visit!r} is not among {names}; spell it so, or name its files")

    def _dose_file_of(self, row: ManifestRow) -> str:
        if not row.doses:
            return ""
        first, *others = self._files.files(row.doses)
        if others:
            raise InputError(f"{row.doses!r} is more than one file; name the one that holds the doses")
        return first


def _site(cell: str) -> Site | None:
    if not cell:
        return None
    place = place_of(cell)
    if not place:
        raise InputError(f"the site {cell!r} is no place on the body; use one of {', '.join(SITES)}")
    return place.site


def _the_one(things: str, cells: Iterable[str]) -> str | None:
    """What the rows of a visit state. It is enough that one does."""
    stated = list(dict.fromkeys(filter(None, cells)))
    if len(stated) > 1:
        raise InputError(f"the rows of this visit give different {things}, {listed(stated)}; give one")
    return next(iter(stated), None)


def _widest(ranges: Iterable[DateRange]) -> DateRange:
    """From the earliest to the latest of those that state any date."""
    stated = [each for each in ranges if each]
    if not stated:
        return DateRange()
    earliest = min(stated, key=lambda each: each.instants(ANY_ZONE)[0])
    latest = max(stated, key=lambda each: each.instants(ANY_ZONE)[1])
    return DateRange(earliest.since, latest.until)


def _completed(between: DateRange, default: DateRange) -> DateRange:
    """A range, with the end that it leaves open taken from another."""
    return DateRange(between.since or default.since, between.until or default.until)


def _with_dates(file: VisitFile, between: DateRange) -> VisitFile:
    return replace(file, options=replace(file.options, between=between))
