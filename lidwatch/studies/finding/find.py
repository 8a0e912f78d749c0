"""Finds a study's visits, in whichever of the three ways was asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from inference.errors import InputError
from inference.printable import listed
from inference.reporting.wording import counted
from lidwatch.studies.finding.by_folder import claims_by_folder
from lidwatch.studies.finding.by_manifest import ManifestVisits
from lidwatch.studies.finding.by_pattern import claims_by_pattern
from lidwatch.studies.finding.claims import visits_of
from lidwatch.studies.finding.listing import Listing, list_folder
from lidwatch.studies.finding.manifest_sheet import read_manifest
from lidwatch.studies.finding.named_files import NamedFiles
from lidwatch.studies.labels import natural_order, shown
from lidwatch.studies.request import Request
from lidwatch.studies.sorting import size_of
from lidwatch.studies.visit import Visit

MANIFESTS = ("manifest.csv", "manifest.tsv", "manifest.xlsx")  # One of these in the study's folder is used unasked.


@dataclass(frozen=True)
class Found:
    """A study's visits in order, and what else lies in its folder."""

    visits: Sequence[Visit]
    way: str  # In words, such as "by subfolder"
    unclaimed: Sequence[str]
    warnings: Sequence[str]

    @property
    def counts(self) -> str:
        """Such as "2 participants and 3 visits"."""
        participants = {visit.participant for visit in self.visits}
        return f"{counted(len(participants), 'participant')} and {counted(len(self.visits), 'visit')}"


def find_visits(request: Request) -> Found:
    """The visits of a study. One that has none is refused."""
    listing = list_folder(request.folder)
    manifest_path = request.manifest or _manifest_in(request.folder, listing)
    listing = replace(listing, files=[name for name in listing.files if request.folder / name != manifest_path])
    if request.patterns:
        visits = visits_of(claims_by_pattern(listing, request), request)
        way = f"by the pattern {' or '.join(request.patterns)}"
    else:
        visits = visits_of(claims_by_folder(listing), request)
        way = "by subfolder"

    warnings: list[str] = []
    if manifest_path:
        manifest = read_manifest(manifest_path, request.options().date_order, warnings.append)
        files = NamedFiles(request.folder, listing, manifest_path)
        visits = ManifestVisits(manifest, files, visits, request).all()
        warnings += _warnings_of_zones(visits)
        way = f"from {manifest_path.name}"
    if not any(visit.files or visit.problems for visit in visits):
        raise _nobody(request, listing)

    claimed = {name for visit in visits for name in visit.file_names}
    unclaimed = [name for name in listing.files if name not in claimed]
    if unclaimed:
        warnings.append(_warning_of_unclaimed(unclaimed, request.folder))
    visits.sort(key=lambda visit: (natural_order(visit.participant), visit.participant, natural_order(visit.name)))
    return Found(visits, shown(way), unclaimed, list(map(shown, warnings)))


def _warnings_of_zones(visits: Sequence[Visit]) -> list[str]:
    """The warning that a manifest gives only some visits a zone."""
    good = [visit for visit in visits if not visit.problems]
    without = [visit.title for visit in good if not visit.options.zone]
    if len(without) in (0, len(good)):
        return []
    cause = f"the manifest gives no zone for {listed(without)}, so days and doses are by the device's clock or in UTC"
    return [f"{cause}; fill it in, or give --tz"]


def _warning_of_unclaimed(names: Sequence[str], folder: Path) -> str:
    """It names the largest first, which are likeliest to be recordings."""
    largest_first = sorted(names, key=lambda name: size_of(folder / name), reverse=True)
    cause = f"not read, since no visit has them: {listed(largest_first)}"
    return f"{cause}; to use one, move it to its participant's folder, or cover it with --pattern or a manifest"


def _manifest_in(folder: Path, listing: Listing) -> Path | None:
    names = [name for name in listing.files if name.lower() in MANIFESTS]
    if len(names) > 1:
        raise InputError(f"{folder} has {' and '.join(names)}; choose one with --manifest")
    if not names:
        return None
    return folder / names[0]


def _nobody(request: Request, listing: Listing) -> InputError:
    if not listing.files:
        return InputError(f"{request.folder} has no files; give the folder that holds the participants")
    example = shown(listing.files[0])
    if request.patterns:
        return InputError(f"no recording fits --pattern; write it for paths such as {example!r}")
    return InputError(
        f"{request.folder} has no subfolder for each participant; for files such as {example!r}, "
        'say whose they are with --pattern "{participant}_*" or "{participant}.*", or with --manifest'
    )
